// A program's inputs, terms and outputs as JavaScript objects. `ampc program export --types` declares these shapes.

import { fields, Problem } from "../problem.ts";
import { isDrawn, type Descriptor, type Field } from "../program/descriptor.ts";
import { formatScaled, readNumbers } from "../program/numbers.ts";
import { termsOf, type Named, type Shown } from "../program/outputs.ts";
import { oneLine } from "../text.ts";
import type { Value } from "./types.ts";

export type Values = Record<string, Value | Value[]>;

/** An input's numbers, field after field. */
export function readValues(inputs: Field[], values: object): bigint[] {
  const given = new Map(Object.entries(fields(values)));
  const asked = inputs.filter((field) => !isDrawn(field)).map(({ name }) => name);
  const names = asked.map((name) => `"${name}"`).join(", ");
  const extra = [...given.keys()].find((name) => !asked.includes(name));
  if (extra !== undefined)
    throw new Problem(`The program does not ask for "${oneLine(extra, 80)}". It takes ${names}.`);
  const missing = asked.find((name) => given.get(name) == null);
  if (missing !== undefined) throw new Problem(`"${missing}" is missing. The program takes ${names}.`);
  return inputs.flatMap((field) => readNumbers(field, [given.get(field.name)].flat().map(textOf)));
}

/** Empty for what is no number, and for a `number` so large that it may have been rounded. */
function textOf(value: unknown): string {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : "";
  return typeof value === "bigint" || typeof value === "string" ? String(value).trim() : "";
}

export function termValues(descriptor: Descriptor, publics: bigint[]): Values {
  const entries = termsOf(descriptor, publics).map((term, i): [string, Value | Value[]] => {
    return [term.name, shaped(valuesOf(term), descriptor.terms[i]?.kind === "single")];
  });
  return Object.fromEntries(entries);
}

/** One round's outputs. A name that is revealed several times has all its values in one list. */
export function outputValues(outputs: Shown[]): Values {
  const names = new Set(outputs.map(({ name }) => name));
  const entries = [...names].map((name): [string, Value | Value[]] => {
    const own = outputs.filter((output) => output.name === name);
    const isPublic = own.every(({ isPrivate }) => !isPrivate);
    return [name, shaped(own.flatMap(valuesOf), isPublic)];
  });
  return Object.fromEntries(entries);
}

function valuesOf({ values, decimals }: Named): Value[] {
  return decimals === 0 ? values : values.map((value) => formatScaled(value, decimals));
}

function shaped(values: Value[], mayStandAlone: boolean): Value | Value[] {
  const [first] = values;
  return mayStandAlone && values.length === 1 && first !== undefined ? first : values;
}
