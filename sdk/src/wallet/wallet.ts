// A connected wallet. It is asked for its account, its network and signatures, and nothing else.

import { getAddress, isAddress, isHexString, Signature, toQuantity, TypedDataEncoder } from "ethers";
import type { TypedDataDomain, TypedDataField } from "ethers";
import { layersOf, revertData } from "../chain/failure.ts";
import { networkName } from "../chain/networks.ts";
import { revertMessage } from "../chain/revert.ts";
import type { Call } from "../chain/rpc.ts";
import type { Config } from "../chain/config.ts";
import type { Hex } from "../crypto/words.ts";
import { fields, Problem } from "../problem.ts";
import { oneLine } from "../text.ts";

const USER_REFUSED = 4001;
const USER_REFUSED_IN_ETHERS = "ACTION_REJECTED";
const UNKNOWN_CHAIN = 4902;
const ALREADY_ASKING = -32002;

export interface TypedData {
  domain: TypedDataDomain;
  types: Record<string, TypedDataField[]>;
  message: Record<string, unknown>;
}

/** A wallet's EIP-1193 interface. */
export interface Provider {
  request(request: { method: string; params?: unknown[] }): Promise<unknown>;
  on?(event: string, listener: (value: unknown) => void): void;
}

/** Whatever holds an account's key. */
export interface Sender {
  /** Returns the transaction's hash. */
  send(from: Hex, call: Call, gas: bigint): Promise<Hex>;
  sign(from: Hex, typed: TypedData): Promise<Hex>;
}

/** What a wallet threw, in words for its user. */
export class WalletProblem extends Problem {
  readonly codes: unknown[];

  constructor(cause: unknown) {
    // MetaMask Mobile, for one, wraps the error that matters in a general one.
    const codes = layersOf(cause).map((layer) => fields(layer)["code"]);
    super(describeRefusal(cause, codes), { cause });
    this.codes = codes;
  }
}

export class Wallet implements Sender {
  /** Null once the wallet is locked, or has disconnected this page. */
  account: Hex | null = null;
  chainId = 0;

  private constructor(
    private readonly provider: Provider,
    private readonly config: Config,
  ) {}

  /** Without `onChange`, it leaves no listener on the provider. */
  static async connect(provider: Provider, config: Config, onChange?: () => void): Promise<Wallet> {
    const wallet = new Wallet(provider, config);
    wallet.account = firstAccount(await wallet.ask("eth_requestAccounts"));
    if (!wallet.account) throw new Problem("Your wallet shared no account. Unlock it, and connect again.");
    if (onChange) await wallet.follow(onChange);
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

  /** What to tell the user, if the wallet is on another network than the board. */
  get wrongNetwork(): string | null {
    return networkFault(this.chainId, this.config.chainId);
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
    return normalSignature(signature);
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
      throw new WalletProblem(error);
    }
  }
}

export function networkFault(actual: number, wanted: number): string | null {
  if (actual === wanted) return null;
  return `Your wallet is on ${networkName(actual)}, but needs to be on ${networkName(wanted)}.`;
}

export function normalSignature(signature: unknown): Hex {
  if (!isHexString(signature)) throw new Problem("Your wallet returned no signature.");
  // Some hardware wallets write v as 0 or 1. Other lengths belong to contract accounts.
  return signature.length === 2 + 2 * 65 ? Signature.from(signature).serialized : signature;
}

function describeRefusal(error: unknown, codes: unknown[]): string {
  const words = fields(error)["shortMessage"] ?? fields(error)["message"];
  const message = typeof words === "string" ? words : "no reason given";
  const reverted = revertData(error);
  if (codes.includes(USER_REFUSED) || codes.includes(USER_REFUSED_IN_ETHERS))
    return "You declined the request in your wallet, so it was not sent.";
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
