// Signs an input and hands it to the relayer, which pays the gas. Only the chain says that it landed.

import { isHexString, toQuantity, TypedDataEncoder } from "ethers";
import type { Contract } from "../chain/contract.ts";
import type { Receipt } from "../chain/rpc.ts";
import type { Input, Permit } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { fetchJson } from "../http.ts";
import { fields, Problem } from "../problem.ts";
import { oneLine } from "../text.ts";
import type { TypedData } from "../wallet/wallet.ts";
import { waitUntil, type Actor } from "./transact.ts";

const TIMEOUT_MS = 30_000;

const INPUT_FIELDS = [
  { name: "job", type: "bytes32" },
  { name: "client", type: "address" },
  { name: "number", type: "uint32" },
  { name: "bound", type: "uint256" },
  { name: "commitment", type: "bytes" },
  { name: "envelope", type: "bytes" },
];

/** An input for the board, or a bid for the house. */
export type Relayed =
  | { kind: "submit" | "deliver"; contract: Contract; input: Input }
  | { kind: "bid"; contract: Contract; input: Input; deposit: bigint; permit: Permit };

/** Keeps track of signatures that are out, by their EIP-712 digests. */
export interface Ledger {
  signed(digest: Hex): void;
  landed(digest: Hex): void;
}

/**
 * `what` names the input in messages.
 * Returns the receipt of the transaction that the relayer names, if it names one that has landed.
 */
export async function relay(
  actor: Actor,
  relayer: string,
  relayed: Relayed,
  what: string,
  ledger?: Ledger,
): Promise<Receipt | null> {
  actor.report(`Sign the sealed ${what} in your wallet. It costs no gas.`);
  const typed = typedData(actor.chain.config.chainId, relayed);
  const signature = await actor.wallet.sign(actor.account, typed);
  const { kind, input } = relayed;
  const payment = relayed.kind === "bid" ? { deposit: relayed.deposit, permit: relayed.permit } : {};
  const body = JSON.stringify({ kind, input, signature, ...payment }, (_, value: unknown) =>
    typeof value === "bigint" ? toQuantity(value) : value,
  );

  actor.report(`Waiting for the relayer to send your ${what}.`);
  const digest = TypedDataEncoder.hash(typed.domain, typed.types, typed.message);
  ledger?.signed(digest);
  const id = await post(`${relayer}v1/inputs`, body, what);
  let transaction: unknown = null;
  await waitUntil(actor, `The relayer has not sent your ${what} yet. ${stillValid(what)}`, async () => {
    const answer = fields((await fetchJson(`${relayer}v1/inputs/${id}`, TIMEOUT_MS).catch(() => null))?.json);
    transaction = answer["transaction"];
    if (await relayed.contract.read<boolean>("signatureUsed", [digest])) return true;
    if (answer["status"] !== "failed") return false;
    throw new Problem(`The relayer could not send your ${what}: ${reason(answer)}. ${stillValid(what)}`);
  });
  ledger?.landed(digest);
  // The input has landed, so nothing that goes wrong now may look like its failure.
  return isHexString(transaction, 32) ? actor.chain.rpc.receipt(transaction).catch(() => null) : null;
}

function typedData(chainId: number, relayed: Relayed): TypedData {
  const domain = { version: "1", chainId, verifyingContract: relayed.contract.address };
  if (relayed.kind !== "bid") {
    return { domain: { name: "ampc Board", ...domain }, types: { Input: INPUT_FIELDS }, message: { ...relayed.input } };
  }
  return {
    domain: { name: "ampc AuctionHouse", ...domain },
    types: { Bid: [...INPUT_FIELDS, { name: "deposit", type: "uint256" }] },
    message: { ...relayed.input, deposit: relayed.deposit },
  };
}

/** Returns the relayer's id for the request. */
async function post(url: string, body: string, what: string): Promise<string> {
  const { status, json } = await fetchJson(url, TIMEOUT_MS, body).catch(() => {
    throw new Problem(`The relayer did not answer. You can pay the gas yourself instead. ${stillValid(what)}`);
  });
  const answer = fields(json);
  const { id } = answer;
  if (status < 300 && isHexString(id)) return id;
  throw new Problem(`The relayer refused your ${what}: ${reason(answer)}. ${stillValid(what)}`);
}

function stillValid(what: string): string {
  return `Your signed ${what} stays valid, so if you send another, both could land.`;
}

function reason({ error }: Record<string, unknown>): string {
  return typeof error === "string" ? oneLine(error, 200).replace(/\.$/, "") : "it gave no reason";
}
