// A connected wallet. It is asked for its account, its network and signatures, and nothing else.

import { getAddress, isAddress, isHexString, Signature, toQuantity, TypedDataEncoder } from "ethers";
import type { TypedDataDomain, TypedDataField } from "ethers";
import { layersOf, revertData } from "../chain/failure.ts";
import { networkName } from "../chain/networks.ts";
import { revertMessage } from "../chain/revert.ts";
import type { Call } from "../chain/rpc.ts";
import type { Config } from "../config.ts";
import type { Hex } from "../crypto/words.ts";
import { fields, Problem } from "../problem.ts";
import { oneLine } from "../text.ts";
import type { Provider } from "./discover.ts";

const USER_REFUSED = 4001;
const UNKNOWN_CHAIN = 4902;
const ALREADY_ASKING = -32002;

export interface TypedData {
  domain: TypedDataDomain;
  types: Record<string, TypedDataField[]>;
  message: Record<string, unknown>;
}

class WalletProblem extends Problem {
  constructor(
    message: string,
    readonly codes: unknown[],
  ) {
    super(message);
  }
}

export class Wallet {
  /** Null once the wallet is locked, or has disconnected this page. */
  account: Hex | null = null;
  chainId = 0;

  private constructor(
    private readonly provider: Provider,
    private readonly config: Config,
  ) {}

  static async connect(provider: Provider, config: Config, onChange: () => void): Promise<Wallet> {
    const wallet = new Wallet(provider, config);
    wallet.account = firstAccount(await wallet.ask("eth_requestAccounts"));
    if (!wallet.account) throw new Problem("Your wallet shared no account. Unlock it, and connect again.");
    await wallet.follow(onChange);
    return wallet;
  }

  /** Connects without a prompt. Null unless the wallet is unlocked, and still shares an account with this page. */
  static async resume(provider: Provider, config: Config, onChange: () => void): Promise<Wallet | null> {
    const wallet = new Wallet(provider, config);
    wallet.account = firstAccount(await wallet.ask("eth_accounts"));
    if (!wallet.account) return null;
    await wallet.follow(onChange);
    return wallet;
  }

  /** What to tell the bidder, if the wallet is on another network than the board. */
  get wrongNetwork(): string | null {
    if (this.chainId === this.config.chainId) return null;
    return `Your wallet is on ${networkName(this.chainId)}, but this auction is on ${networkName(this.config.chainId)}.`;
  }

  async switchNetwork(): Promise<void> {
    const chainId = toQuantity(this.config.chainId);
    try {
      await this.ask("wallet_switchEthereumChain", { chainId });
    } catch (error) {
      if (!(error instanceof WalletProblem && error.codes.includes(UNKNOWN_CHAIN))) throw error;
      await this.ask("wallet_addEthereumChain", {
        chainId,
        chainName: networkName(this.config.chainId),
        rpcUrls: this.config.rpcs,
        nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
      });
    }
    await this.readNetwork();
  }

  /** Returns the transaction's hash. */
  async send(from: Hex, { to, data, value }: Call, gas: bigint): Promise<Hex> {
    await this.requireNetwork();
    const numbers = { value: toQuantity(value), gas: toQuantity(gas), chainId: toQuantity(this.config.chainId) };
    const hash = await this.ask("eth_sendTransaction", { from, to, data, ...numbers });
    if (!isHexString(hash, 32))
      throw new Problem("Your wallet returned no transaction. Check it before you try again.");
    return hash;
  }

  async sign(from: Hex, { domain, types, message }: TypedData): Promise<Hex> {
    await this.requireNetwork();
    const payload = JSON.stringify(TypedDataEncoder.getPayload(domain, types, message));
    const signature = await this.ask("eth_signTypedData_v4", from, payload);
    if (!isHexString(signature)) throw new Problem("Your wallet returned no signature.");
    // Some hardware wallets write v as 0 or 1. Other lengths belong to contract accounts.
    return signature.length === 2 + 2 * 65 ? Signature.from(signature).serialized : signature;
  }

  private async follow(onChange: () => void): Promise<void> {
    await this.readNetwork();
    this.provider.on?.("accountsChanged", (accounts) => {
      this.account = firstAccount(accounts);
      onChange();
    });
    this.provider.on?.("chainChanged", (chainId) => {
      this.chainId = Number(chainId);
      onChange();
    });
  }

  private async readNetwork(): Promise<void> {
    this.chainId = Number(await this.ask("eth_chainId"));
  }

  /** Asks afresh: not every wallet reports a change, and ETH sent on another chain would be lost. */
  private async requireNetwork(): Promise<void> {
    await this.readNetwork();
    if (this.wrongNetwork) throw new Problem(this.wrongNetwork);
  }

  private async ask(method: string, ...params: unknown[]): Promise<unknown> {
    try {
      return await this.provider.request({ method, params });
    } catch (error) {
      // MetaMask Mobile, for one, wraps the error that matters in a general one.
      const codes = layersOf(error).map((layer) => fields(layer)["code"]);
      throw new WalletProblem(describeRefusal(error, codes), codes);
    }
  }
}

function describeRefusal(error: unknown, codes: unknown[]): string {
  const { message: words } = fields(error);
  const message = typeof words === "string" ? words : "no reason given";
  const reverted = revertData(error);
  if (codes.includes(USER_REFUSED)) return "You declined the request in your wallet, so it was not sent.";
  if (codes.includes(ALREADY_ASKING))
    return "Your wallet is already asking you something. Open it, and answer that first.";
  if (reverted) return revertMessage(reverted);
  if (/insufficient funds/i.test(message)) return "Your balance is too low to pay for this and its gas.";
  return `Your wallet reported an error: ${oneLine(message, 200)}`;
}

function firstAccount(accounts: unknown): Hex | null {
  const first: unknown = Array.isArray(accounts) ? accounts[0] : null;
  return isAddress(first) ? getAddress(first) : null;
}
