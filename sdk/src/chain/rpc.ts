// The JSON-RPC methods that a client uses, each with a check of the form of its answer.

import { getAddress, isHexString, toQuantity } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";
import type { Endpoints } from "./endpoints.ts";
import { Refused, Unanswered } from "./failure.ts";

/** A transaction, before anyone has chosen its sender or gas. */
export interface Call {
  to: Hex;
  data: Hex;
  value: bigint;
}

export type BlockTag = number | "latest";

export interface Header {
  number: number;
  hash: Hex;
  time: bigint;
}

export interface Log {
  address: Hex;
  topics: Hex[];
  data: Hex;
  block: number;
  blockHash: Hex;
}

/** The blocks from `first` to `last`, both included. */
export interface Span {
  first: number;
  last: number;
}

export interface Filter {
  addresses: Hex[];
  /** The first topic is one of these. */
  events: Hex[];
  /** The second topic, if it matters. */
  subject?: Hex;
}

export interface Receipt {
  succeeded: boolean;
  logs: Log[];
}

export class Rpc {
  constructor(readonly endpoints: Endpoints) {}

  call(call: Call, block: BlockTag = "latest", from?: Hex): Promise<Hex> {
    return this.endpoints.ask("eth_call", [wire(call, from), tagOf(block)], bytes);
  }

  estimateGas(call: Call, from: Hex): Promise<bigint> {
    return this.endpoints.ask("eth_estimateGas", [wire(call, from)], quantity);
  }

  gasPrice(): Promise<bigint> {
    return this.endpoints.ask("eth_gasPrice", [], quantity);
  }

  balance(account: Hex): Promise<bigint> {
    return this.endpoints.ask("eth_getBalance", [account, "latest"], quantity);
  }

  code(address: Hex): Promise<Hex> {
    return this.endpoints.ask("eth_getCode", [address, "latest"], bytes);
  }

  header(block: BlockTag): Promise<Header> {
    return this.endpoints.ask("eth_getBlockByNumber", [tagOf(block), false], (result) => {
      if (result === null) throw new Refused(`the endpoint has no block ${block}`);
      const { number, hash, timestamp } = fields(result);
      return { number: height(number), hash: bytes(hash), time: quantity(timestamp) };
    });
  }

  /** Null while the transaction is in no block. */
  receipt(hash: Hex): Promise<Receipt | null> {
    return this.endpoints.ask("eth_getTransactionReceipt", [hash], (result) => {
      if (result === null) return null;
      const { status, logs } = fields(result);
      return { succeeded: quantity(status) === 1n, logs: list(logs).map(log) };
    });
  }

  /** Some endpoints answer for pruned blocks with an empty list. If `required`, that counts as a refusal. */
  logs(filter: Filter, span: Span, required = false): Promise<Log[]> {
    const topics = filter.subject === undefined ? [filter.events] : [filter.events, filter.subject];
    const query = { address: filter.addresses, topics, fromBlock: tagOf(span.first), toBlock: tagOf(span.last) };
    return this.endpoints.ask("eth_getLogs", [query], (result) => {
      const logs = list(result).map(log);
      if (!logs.every((each) => matches(each, filter, span))) throw malformed();
      if (required && logs.length === 0) throw new Refused("the endpoint has no such log");
      return logs;
    });
  }
}

function matches({ address, topics, block }: Log, filter: Filter, span: Span): boolean {
  const inSpan = span.first <= block && block <= span.last;
  const onSubject = filter.subject === undefined || topics[1] === filter.subject;
  return inSpan && onSubject && filter.addresses.includes(address) && filter.events.includes(topics[0] ?? "");
}

function wire({ to, data, value }: Call, from: Hex | undefined): object {
  return { from, to, data, value: value === 0n ? undefined : toQuantity(value) };
}

function tagOf(block: BlockTag): string {
  return block === "latest" ? block : toQuantity(block);
}

function log(value: unknown): Log {
  const { address, topics, data, blockNumber, blockHash } = fields(value);
  if (!isHexString(address, 20)) throw malformed();
  return {
    address: getAddress(address.toLowerCase()),
    topics: list(topics).map(bytes),
    data: bytes(data),
    block: height(blockNumber),
    blockHash: bytes(blockHash),
  };
}

function list(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw malformed();
  return value;
}

function bytes(value: unknown): Hex {
  if (!isHexString(value, true)) throw malformed();
  return value.toLowerCase();
}

function quantity(value: unknown): bigint {
  if (typeof value !== "string" || !/^0x[\da-f]{1,64}$/i.test(value)) throw malformed();
  return BigInt(value);
}

/** A block's number, from an answer or from a contract. */
export function height(value: unknown): number {
  const number = Number(typeof value === "bigint" ? value : quantity(value));
  if (!Number.isSafeInteger(number)) throw malformed();
  return number;
}

function malformed(): Unanswered {
  return new Unanswered("The chain's provider gave an answer that makes no sense.");
}
