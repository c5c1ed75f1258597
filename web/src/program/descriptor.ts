// What the page knows of a program that it cannot compile. Follows "Descriptors" in docs/formats.md.

import { isHexString } from "ethers";
import { Bases } from "../crypto/bases.ts";
import type { Curve } from "../crypto/curve.ts";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";

const KINDS = ["single", "list", "packed", "mask"] as const;

export interface Field {
  name: string;
  kind: (typeof KINDS)[number];
  count: number;
  max: bigint;
}

export interface Output {
  name: string;
  count: number;
  /** For an output to single clients: the input field that holds their masks. */
  mask: string | null;
}

export interface Slot {
  data: Hex;
  path: Hex[];
  quotients: Hex | null;
}

export interface Descriptor {
  program: Hex;
  inputs: Field[];
  terms: Field[];
  process: Output[];
  finalize: Output[];
  /** Empty under Ped. */
  slots: Slot[];
}

/** The bases of an input of this many values. Without a slot, they are Pedersen's. */
export function basesOf(curve: Curve, slot: Slot | undefined, values: number): Bases {
  return slot ? Bases.ofSlot(curve, values, slot.data, slot.quotients) : Bases.pedersen(curve);
}

/** Throws if `json` is no descriptor. */
export function parseDescriptor(json: unknown): Descriptor {
  const { version, program, inputs, terms, process, finalize, slots } = fields(json);
  if (version !== 1) throw new RangeError("another version");
  return {
    program: bytes(program),
    inputs: list(inputs, field),
    terms: list(terms, field),
    process: list(process, output),
    finalize: list(finalize, output),
    slots: list(slots, slot),
  };
}

function field(json: unknown): Field {
  const { name, kind, count, max } = fields(json);
  const known = KINDS.find((each) => each === kind);
  if (!known) throw new RangeError("an unknown kind of field");
  return { name: text(name), kind: known, count: whole(count), max: BigInt(text(max)) };
}

function output(json: unknown): Output {
  const { name, count, mask } = fields(json);
  return { name: text(name), count: whole(count), mask: mask == null ? null : text(mask) };
}

function slot(json: unknown): Slot {
  const { data, path, quotients } = fields(json);
  return { data: bytes(data), path: list(path, bytes), quotients: quotients == null ? null : bytes(quotients) };
}

function list<T>(json: unknown, item: (json: unknown) => T): T[] {
  if (!Array.isArray(json)) throw new TypeError("not a list");
  return json.map(item);
}

function text(json: unknown): string {
  if (typeof json !== "string") throw new TypeError("not text");
  return json;
}

function whole(json: unknown): number {
  if (typeof json !== "number" || !Number.isSafeInteger(json) || json < 0) throw new TypeError("not a count");
  return json;
}

function bytes(json: unknown): Hex {
  if (!isHexString(json, true)) throw new TypeError("not bytes");
  return json.toLowerCase();
}
