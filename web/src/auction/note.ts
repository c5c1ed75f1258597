// What a seller wrote into the terms' note. None of it is trusted.

import { MOST_DECIMALS, type Currency } from "@ampc/client/internal/amount.ts";
import type { Terms } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { decodeJson, oneLine, shorten } from "@ampc/client/internal/text.ts";

export const LONGEST_TITLE = 140;
export const LONGEST_DESCRIPTION = 2000;
export const MOST_PARAGRAPHS = 20;

export function titleOf(job: Hex, terms: Terms, kind = "Auction"): string {
  const { title } = decodeJson(terms.note);
  return (typeof title === "string" && oneLine(title, LONGEST_TITLE)) || `${kind} ${shorten(job)}`;
}

/** Its paragraphs. */
export function descriptionOf(terms: Terms): string[] {
  const { description } = decodeJson(terms.note);
  return typeof description === "string" ? paragraphs(description).slice(0, MOST_PARAGRAPHS) : [];
}

export function paragraphs(text: string): string[] {
  const lines = text.split("\n").map((line) => oneLine(line, LONGEST_DESCRIPTION));
  return lines.filter((line) => line !== "");
}

/** The currency of a job without deposits. */
export function noteCurrency(terms: Terms): Currency {
  const { unit, decimals } = decodeJson(terms.note);
  const usable = typeof decimals === "number" && Number.isInteger(decimals) && decimals >= 0;
  return {
    symbol: typeof unit === "string" ? oneLine(unit, 12) : "",
    decimals: usable && decimals <= MOST_DECIMALS ? decimals : 0,
  };
}
