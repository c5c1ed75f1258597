// What a client knows of a program that it cannot compile. Follows "Descriptors" in docs/formats.md.

import { isHexString } from "ethers";
import { MOST_DECIMALS } from "../amount.ts";
import { Bases } from "../crypto/bases.ts";
import type { Curve } from "../crypto/curve.ts";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";

const KINDS = ["single", "list", "packed", "mask", "seed"] as const;

export interface Field {
  name: string;
  kind: (typeof KINDS)[number];
  count: number;
  /** What is committed lies from 0 to `max`, and is the typed number × 10^decimals + offset. */
  max: bigint;
  offset: bigint;
  decimals: number;
}

export interface Output {
  name: string;
  count: number;
  decimals: number;
  /** For an output to single clients: the input field that holds their masks. */
  mask: string | null;
  /** If given: for each value, the number of the input that it is for, or null for one of the round's batch. */
  owners: (number | null)[] | null;
}

export interface Slot {
  data: Hex;
  path: Hex[];
  quotients: Hex | null;
}

export interface Descriptor {
  version: 1 | 2;
  program: Hex;
  inputs: Field[];
  terms: Field[];
  process: Output[];
  finalize: Output[];
  /** Empty under Ped. */
  slots: Slot[];
}

/** Whether a client's tool draws the field at random, and never asks for it. */
export function isDrawn({ kind }: Field): boolean {
  return kind === "mask" || kind === "seed";
}

/** The bases of an input of this many values. Without a slot, they are Pedersen's. */
export function basesOf(curve: Curve, slot: Slot | undefined, values: number): Bases {
  return slot ? Bases.ofSlot(curve, values, slot.data, slot.quotients) : Bases.pedersen(curve);
}

/** Throws if `json` is no descriptor. */
export function parseDescriptor(json: unknown): Descriptor {
  const { version, program, inputs, terms, process, finalize, slots } = fields(json);
  if (version !== 1 && version !== 2) throw new RangeError("a version other than 1 and 2");
  return {
    version,
    program: bytes(program),
    inputs: list(inputs, field),
    terms: list(terms, field),
    process: list(process, output),
    finalize: list(finalize, output),
    slots: list(slots, slot),
  };
}

function field(json: unknown): Field {
  const { name, kind, count, max, offset, decimals } = fields(json);
  const known = KINDS.find((each) => each === kind);
  if (!known) throw new RangeError("an unknown kind of field");
  return {
    name: text(name),
    kind: known,
    count: whole(count),
    max: natural(max),
    offset: natural(offset ?? "0"),
    decimals: places(decimals),
  };
}

function output(json: unknown): Output {
  const { name, count, mask, decimals, owners } = fields(json);
  return {
    name: text(name),
    count: whole(count),
    decimals: places(decimals),
    mask: mask == null ? null : text(mask),
    owners: owners == null ? null : list(owners, (owner) => (owner === null ? null : whole(owner))),
  };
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

function natural(json: unknown): bigint {
  if (!/^(0x[\da-f]{1,64}|\d{1,78})$/i.test(text(json))) throw new TypeError("not a word");
  return BigInt(text(json));
}

function places(json: unknown): number {
  const decimals = whole(json ?? 0);
  if (decimals > MOST_DECIMALS) throw new RangeError("too many decimals");
  return decimals;
}

function bytes(json: unknown): Hex {
  if (!isHexString(json, true)) throw new TypeError("not bytes");
  return json.toLowerCase();
}
