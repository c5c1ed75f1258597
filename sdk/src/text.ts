// Turns bytes and strings that strangers wrote into text that is safe to lay out.

import { getBytes } from "ethers";
import type { Hex } from "./crypto/words.ts";
import { fields } from "./problem.ts";

/** Solidity strings need not be UTF-8, so bad sequences become U+FFFD instead of an error. */
export function decodeText(bytes: Hex): string {
  return new TextDecoder().decode(getBytes(bytes));
}

/** The fields of a JSON object. Anything else has none. */
export function decodeJson(bytes: Hex): Record<string, unknown> {
  try {
    return fields(JSON.parse(decodeText(bytes)));
  } catch {
    return {};
  }
}

/** One line of at most `limit` characters, without the controls that could reorder the text around it. */
export function oneLine(text: string, limit: number): string {
  const characters = [
    ...text
      .replace(/\p{Bidi_Control}/gu, "")
      .replace(/[\p{Cc}\s]+/gu, " ")
      .trim(),
  ];
  return characters.length > limit ? characters.slice(0, limit - 1).join("") + "…" : characters.join("");
}

/** An address or hash by its two ends. */
export function shorten(hex: Hex): string {
  return `${hex.slice(0, 8)}…${hex.slice(-6)}`;
}

export function plural(count: number | bigint, noun: string): string {
  return `${count} ${noun}${BigInt(count) === 1n ? "" : "s"}`;
}
