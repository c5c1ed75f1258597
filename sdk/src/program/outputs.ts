// A job's public terms and its outputs, by name. Follows "Descriptors" in docs/formats.md.

import type { JobEvent } from "../chain/types.ts";
import type { Descriptor, Field } from "./descriptor.ts";
import { bitLength } from "./numbers.ts";

/** A mask has this many bits more than what it hides. */
const SLACK = 40;

export interface Named {
  name: string;
  /** Each times 10^decimals. */
  values: bigint[];
  decimals: number;
}

/** One output of one round. */
export interface Shown extends Named {
  /** Null for the final round. */
  batch: number | null;
  isPrivate: boolean;
  /** How many more values are masked for other clients. */
  masked: number;
}

/** An input whose private outputs are wanted. */
export interface Own {
  /** The round that takes it. */
  round: number;
  numbers: bigint[];
}

interface Mask {
  field: Field;
  value: bigint;
  /** The rounds whose outputs it may hide. */
  firstRound: number;
  lastRound: number;
}

export function termsOf({ terms }: Descriptor, publics: bigint[]): Named[] {
  const rest = [...publics];
  return terms.map(({ name, count, offset, decimals }) => {
    return { name, decimals, values: rest.splice(0, count).map((word) => word - offset) };
  });
}

/** `r` is the scalars' modulus. */
export function outputsOf(descriptor: Descriptor, events: JobEvent[], own: Own[], r: bigint): Shown[] {
  const unused = new Set(own.flatMap((input) => masksOf(descriptor, input)));
  const shown: Shown[] = [];
  for (const { round, last, outputs } of events.filter((event) => event.name === "RoundSettled")) {
    const rest = [...outputs];
    for (const { name, count, decimals, mask } of last ? descriptor.finalize : descriptor.process) {
      const words = rest.splice(0, count);
      const values =
        mask === null
          ? words.map((word) => (word > r / 2n ? word - r : word))
          : words.flatMap((word) => unmask(unused, mask, round, word));
      const batch = last ? null : round;
      shown.push({ batch, name, values, decimals, isPrivate: mask !== null, masked: count - values.length });
    }
  }
  return shown;
}

function masksOf({ version, inputs }: Descriptor, { round, numbers }: Own): Mask[] {
  const rest = [...numbers];
  const masks: Mask[] = [];
  for (const field of inputs) {
    const values = rest.splice(0, field.count);
    if (field.kind !== "mask") continue;
    for (const value of values)
      masks.push({ field, value, firstRound: round, lastRound: version === 1 ? round : Infinity });
  }
  return masks;
}

/**
 * What `word` hides, if it is under one of these masks, which is then spent. Else nothing. Only a mask's
 * first match counts: a client who has seen that word can choose a mask near it, and so pose as its owner.
 */
function unmask(unused: Set<Mask>, name: string, round: number, word: bigint): bigint[] {
  for (const mask of unused) {
    const applies = mask.field.name === name && mask.firstRound <= round && round <= mask.lastRound;
    const value = word - mask.value;
    if (!applies || value < 0n || bitLength(value) + SLACK > bitLength(mask.field.max)) continue;
    unused.delete(mask);
    return [value];
  }
  return [];
}
