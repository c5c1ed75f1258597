// A job's public terms and its outputs, by name. Follows "Descriptors" in docs/formats.md.

import type { JobEvent } from "../chain/types.ts";
import type { Descriptor, Field, Output } from "./descriptor.ts";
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
  number: number;
  /** The round that takes it. */
  round: number;
  numbers: bigint[];
}

interface Mask {
  field: Field;
  value: bigint;
  input: Own;
}

/** Where one value of an output stands. */
interface Position {
  output: Output;
  round: number;
  place: number;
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
    for (const output of last ? descriptor.finalize : descriptor.process) {
      const { name, count, decimals, mask } = output;
      const values = rest.splice(0, count).flatMap((word, place) => {
        if (mask === null) return [word > r / 2n ? word - r : word];
        const applies = ({ field, input }: Mask): boolean =>
          field.name === mask && mayOwn(descriptor, input, { output, round, place });
        return unmask(unused, applies, word);
      });
      const batch = last ? null : round;
      shown.push({ batch, name, values, decimals, isPrivate: mask !== null, masked: count - values.length });
    }
  }
  return shown;
}

function masksOf({ inputs }: Descriptor, input: Own): Mask[] {
  const rest = [...input.numbers];
  const masks: Mask[] = [];
  for (const field of inputs) {
    const [value] = rest.splice(0, field.count);
    if (field.kind === "mask" && value !== undefined) masks.push({ field, value, input });
  }
  return masks;
}

function mayOwn({ version }: Descriptor, input: Own, { output, round, place }: Position): boolean {
  if (version === 2 && output.owners === null) return round >= input.round;
  const owner = output.owners?.[place] ?? null;
  return owner === null ? round === input.round : owner === input.number;
}

/**
 * What `word` hides, if it is under a mask that applies, which is then spent. Else nothing. Only a mask's
 * first match counts: a client who has seen that word can choose a mask near it, and so pose as its owner.
 */
function unmask(unused: Set<Mask>, applies: (mask: Mask) => boolean, word: bigint): bigint[] {
  for (const mask of unused) {
    const value = word - mask.value;
    if (!applies(mask) || value < 0n || bitLength(value) + SLACK > bitLength(mask.field.max)) continue;
    unused.delete(mask);
    return [value];
  }
  return [];
}
