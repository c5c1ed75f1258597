// The 32-byte words that every hash in docs/formats.md is made of.

import { concat, id, keccak256, toBeHex } from "ethers";

/** Bytes, written as 0x and an even number of hex digits. */
export type Hex = string;

/** A number or an address as one big-endian word. */
export function word(value: bigint | number | Hex): Hex {
  return toBeHex(BigInt(value), 32);
}

/** The word that stands for a quoted tag. */
export function tag(text: string): Hex {
  return id(text);
}

/** Keccak-256 of the parts, joined. */
export function hash(...parts: Hex[]): Hex {
  return keccak256(concat(parts));
}
