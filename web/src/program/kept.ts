// The receipts that this browser keeps, of inputs to jobs that are no auctions.

import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { decodeReceipt, formatReceipt, type InputReceipt } from "@ampc/client/internal/program/receipt.ts";
import { recall, remember } from "../storage.ts";

/** Returns whether the browser has stored it. */
export function keepReceipt(receipt: InputReceipt): boolean {
  return remember(keyOf(receipt.job, receipt.commitment), formatReceipt(receipt));
}

export function keptReceipt(job: Hex, commitment: Hex): InputReceipt | null {
  try {
    return decodeReceipt(JSON.parse(recall(keyOf(job, commitment)) ?? ""));
  } catch {
    return null;
  }
}

function keyOf(job: Hex, commitment: Hex): string {
  return `input/${job}/${commitment}`;
}
