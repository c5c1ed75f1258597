// A program's numbers: as they are typed, as they are committed to, and as they come out.

import { randomBytes, toBigInt } from "ethers";
import type { JobEvent } from "../chain/types.ts";
import { Problem } from "../problem.ts";
import type { Descriptor, Field } from "./descriptor.ts";

const COMMITTED_BITS = 192;
/** A mask has this many bits more than what it hides. */
const SLACK = 40;

/** A field's numbers, from what was typed for it. A mask is drawn. */
export function readField(field: Field, typed: string): bigint[] {
  const { name, kind, count, max } = field;
  if (kind === "mask") return [toBigInt(randomBytes(32)) & max];
  const text = typed.normalize("NFKC").trim();
  const parts = kind === "single" ? [text] : text.split(/\s*[,;]\s*|\s+/);
  if (parts.length !== count)
    throw new Problem(`"${name}" takes ${count} numbers, and has ${text ? parts.length : 0}.`);
  if (!parts.every((part) => /^\d{1,80}$/.test(part) && BigInt(part) <= max)) {
    throw new Problem(`"${name}" takes whole numbers from 0 to ${max}, without thousands separators.`);
  }
  return parts.map(BigInt);
}

/** The committed values of an input's numbers, which are given field after field. */
export function pack(fields: Field[], numbers: bigint[]): bigint[] {
  const rest = [...numbers];
  return fields.flatMap(({ kind, count, max }) => {
    const own = rest.splice(0, count);
    if (kind !== "packed") return own;
    const width = bitLength(max);
    const packed = (run: bigint[]): bigint => run.reduceRight((sum, number) => (sum << BigInt(width)) | number, 0n);
    return runs(own, Math.floor(COMMITTED_BITS / width)).map(packed);
  });
}

export function runs<T>(items: T[], length: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / length) }, (_, i) => items.slice(i * length, (i + 1) * length));
}

/** One output of one round. */
export interface Shown {
  /** Null for the final round. */
  batch: number | null;
  name: string;
  values: bigint[];
  isPrivate: boolean;
  /** How many more values are masked for other clients. */
  masked: number;
}

/** An input whose private outputs are wanted. */
export interface Own {
  /** The round that takes it. In a later one, another client could pose as it, with a mask near its output. */
  round: number;
  numbers: bigint[];
}

/** `r` is the scalars' modulus. */
export function outputsOf(descriptor: Descriptor, events: JobEvent[], own: Own[], r: bigint): Shown[] {
  const rounds = events.filter((event) => event.name === "RoundSettled");
  return rounds.flatMap(({ round, last, outputs }) => {
    const rest = [...outputs];
    const mine = own.filter((input) => input.round === round);
    return (last ? descriptor.finalize : descriptor.process).map(({ name, count, mask }): Shown => {
      const words = rest.splice(0, count);
      const values =
        mask === null
          ? words.map((word) => (word > r / 2n ? word - r : word))
          : words.flatMap((word) => mine.flatMap(({ numbers }) => unmask(descriptor.inputs, mask, numbers, word)));
      return { batch: last ? null : round, name, values, isPrivate: mask !== null, masked: count - values.length };
    });
  });
}

/** What `word` hides, if it is under this input's mask. Else nothing. */
function unmask(fields: Field[], name: string, numbers: bigint[], word: bigint): bigint[] {
  const place = fields.findIndex((field) => field.name === name);
  const mask = numbers[fields.slice(0, place).reduce((sum, field) => sum + field.count, 0)];
  const field = fields[place];
  if (mask === undefined || !field || word < mask) return [];
  return bitLength(word - mask) + SLACK <= bitLength(field.max) ? [word - mask] : [];
}

function bitLength(number: bigint): number {
  return number === 0n ? 0 : number.toString(2).length;
}
