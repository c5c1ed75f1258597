// Takes whatever the user holds a key in. Each kind is known by its shape, so its library's version does not matter.

import { getAddress } from "ethers";
import type { Config } from "../chain/config.ts";
import type { Hex } from "../crypto/words.ts";
import { fields, Problem } from "../problem.ts";
import { networkFault, normalSignature, Wallet, WalletProblem, type Provider, type Sender } from "./wallet.ts";

/** An ethers signer, or a viem wallet client, or any EIP-1193 provider. */
export type Signer =
  | { getAddress(): Promise<string>; sendTransaction(transaction: never): Promise<unknown> }
  | { request(request: never): Promise<unknown> };

interface EthersSigner {
  getAddress(): Promise<string>;
  sendTransaction(transaction: object): Promise<{ hash: string }>;
  signTypedData(domain: object, types: object, message: object): Promise<string>;
}

/** Its `request` goes past its account, to a node or a wallet that may hold other keys. */
interface ViemClient {
  account: { address: string };
  chain?: object;
  getChainId(): Promise<number>;
  sendTransaction(transaction: object): Promise<string>;
  signTypedData(typed: object): Promise<string>;
}

export interface Holder {
  account: Hex;
  wallet: Sender;
}

export async function holderOf(signer: Signer, config: Config): Promise<Holder> {
  const has = (method: string): boolean => typeof fields(signer)[method] === "function";
  if (has("getAddress") && has("signTypedData")) return ofEthers(signer as EthersSigner, config);
  if (has("getChainId") && has("signTypedData") && fields(signer)["account"]) {
    return ofViem(signer as unknown as ViemClient, config);
  }
  if (!has("request")) throw new Problem("A signer is an ethers signer, a viem wallet client or an EIP-1193 provider.");
  const wallet = await Wallet.connect(signer as Provider, config);
  return { account: getAddress(wallet.account ?? ""), wallet };
}

async function ofEthers(signer: EthersSigner, { chainId }: Config): Promise<Holder> {
  const wallet: Sender = {
    async send(_, call, gasLimit) {
      // Given the chain's id, ethers and wallets refuse to send on another.
      const { hash } = await ask(signer.sendTransaction({ ...call, gasLimit, chainId }));
      return hash;
    },
    async sign(_, { domain, types, message }) {
      return normalSignature(await ask(signer.signTypedData(domain, types, message)));
    },
  };
  return { account: getAddress(await ask(signer.getAddress())), wallet };
}

function ofViem(client: ViemClient, { chainId }: Config): Holder {
  const wallet: Sender = {
    async send(_, call, gas) {
      const fault = networkFault(await ask(client.getChainId()), chainId);
      if (fault) throw new Problem(fault);
      return ask(client.sendTransaction({ ...call, gas, chain: client.chain ?? null }));
    },
    async sign(_, typed) {
      const [primaryType] = Object.keys(typed.types);
      return normalSignature(await ask(client.signTypedData({ ...typed, primaryType })));
    },
  };
  return { account: getAddress(client.account.address), wallet };
}

function ask<T>(answer: Promise<T>): Promise<T> {
  return answer.catch((error: unknown) => {
    throw new WalletProblem(error);
  });
}
