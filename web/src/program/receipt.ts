// What a client keeps of an input, to deliver it or to read its own outputs. It is secret, and has the form
// that `ampc job deliver` and `ampc job status` read.

import { toQuantity } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";
import { recall, remember } from "../storage.ts";

export interface InputReceipt {
  job: Hex;
  commitment: Hex;
  numbers: bigint[];
  /** Each commitment's values, and then its blind. */
  openings: bigint[];
}

export function formatReceipt({ job, commitment, numbers, openings }: InputReceipt): string {
  const quantities = (words: bigint[]): string[] => words.map((word) => toQuantity(word));
  return JSON.stringify({ version: 1, job, commitment, numbers: quantities(numbers), openings: quantities(openings) });
}

/** Returns whether the browser has stored it. */
export function keepReceipt(receipt: InputReceipt): boolean {
  return remember(keyOf(receipt.job, receipt.commitment), formatReceipt(receipt));
}

export function keptReceipt(job: Hex, commitment: Hex): InputReceipt | null {
  try {
    const { numbers, openings } = fields(JSON.parse(recall(keyOf(job, commitment)) ?? ""));
    return {
      job,
      commitment,
      numbers: (numbers as string[]).map(BigInt),
      openings: (openings as string[]).map(BigInt),
    };
  } catch {
    return null;
  }
}

function keyOf(job: Hex, commitment: Hex): string {
  return `input/${job}/${commitment}`;
}
