// What opens a two-phase bid's commitment. It is secret, and has the form that `ampc job deliver` reads.

import { isHexString, toQuantity } from "ethers";
import type { Curve } from "@ampc/client/internal/crypto/curve.ts";
import type { Pair } from "@ampc/client/internal/crypto/seal.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { fields } from "@ampc/client/internal/problem.ts";
import { forget, keysAfter, recall, remember } from "../storage.ts";

export interface BidReceipt {
  job: Hex;
  commitment: Hex;
  opening: Pair;
}

export function formatReceipt({ job, commitment, opening }: BidReceipt): string {
  const value = toQuantity(opening.value);
  return JSON.stringify({
    version: 1,
    job,
    commitment,
    numbers: [value],
    openings: [value, toQuantity(opening.blind)],
  });
}

/** Null unless the text is a receipt whose opening is true. */
export function parseReceipt(curve: Curve, text: string): BidReceipt | null {
  try {
    const { version, job, commitment, openings } = fields(JSON.parse(text));
    const [value, blind] = openings as [string, string];
    const opening = { value: BigInt(value), blind: BigInt(blind) };
    const opened = curve.encode(curve.commit(opening.value, opening.blind));
    return version === 1 && isHexString(job, 32) && commitment === opened ? { job, commitment, opening } : null;
  } catch {
    return null;
  }
}

/** Returns whether the browser has stored it. */
export function keepReceipt(receipt: BidReceipt): boolean {
  return remember(folder(receipt.job) + receipt.commitment, formatReceipt(receipt));
}

/** The receipt's text, if this browser has it. */
export function keptReceipt(job: Hex, commitment: Hex): string | null {
  return recall(folder(job) + commitment);
}

export function forgetReceipts(job: Hex): void {
  for (const commitment of keysAfter(folder(job))) forget(folder(job) + commitment);
}

function folder(job: Hex): string {
  return `receipt/${job}/`;
}
