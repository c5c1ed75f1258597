// What a client keeps of an input, to deliver it or to read its own outputs. It is secret, and has the form
// that `ampc job deliver` and `ampc job status` read.

import { isHexString, toQuantity } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";

const VERSION = 1;

export interface InputReceipt {
  job: Hex;
  commitment: Hex;
  numbers: bigint[];
  /** Each commitment's values, and then its blind. */
  openings: bigint[];
}

/** An input's receipt, as JSON. It holds the input in the clear. */
export interface Receipt {
  version: number;
  job: Hex;
  commitment: Hex;
  numbers: string[];
  openings: string[];
}

export function encodeReceipt({ job, commitment, numbers, openings }: InputReceipt): Receipt {
  const quantities = (words: bigint[]): string[] => words.map((word) => toQuantity(word));
  return { version: VERSION, job, commitment, numbers: quantities(numbers), openings: quantities(openings) };
}

export function formatReceipt(receipt: InputReceipt): string {
  return JSON.stringify(encodeReceipt(receipt));
}

/** Null if `json` is no receipt. */
export function decodeReceipt(json: unknown): InputReceipt | null {
  const { version, job, commitment, numbers, openings } = fields(json);
  if (version !== VERSION || !isHexString(job, 32) || !isHexString(commitment, true)) return null;
  if (!areWords(numbers) || !areWords(openings)) return null;
  return {
    job: job.toLowerCase(),
    commitment: commitment.toLowerCase(),
    numbers: numbers.map(BigInt),
    openings: openings.map(BigInt),
  };
}

function areWords(json: unknown): json is string[] {
  return Array.isArray(json) && json.every((word) => typeof word === "string" && /^0x[\da-f]{1,64}$/i.test(word));
}
