// ABI data to the plain objects of types.ts.

import { AbiCoder, ParamType, type Interface, type Result } from "ethers";
import type { Hex } from "../crypto/words.ts";

/** The same layout with every string as bytes, which round-trips even if it is not UTF-8. */
export function withRawStrings(type: ParamType | string): ParamType {
  return ParamType.from(
    ParamType.from(type)
      .format("full")
      .replace(/\bstring\b/g, "bytes"),
  );
}

/** A function's only return value, or an object of them by name. */
export function decodeReturn(abi: Interface, name: string, data: Hex): unknown {
  const outputs = abi.getFunction(name)?.outputs ?? [];
  const values = decodeFields(outputs, data);
  return outputs.length === 1 ? Object.values(values)[0] : values;
}

/** A log's name and its fields that are not indexed. Null for an event that the ABI lacks. */
export function decodeLog(abi: Interface, log: { topics: readonly Hex[]; data: Hex }): object | null {
  const event = abi.getEvent(log.topics[0] ?? "0x");
  if (!event) return null;
  const inputs = event.inputs.filter((input) => !input.indexed);
  return { ...decodeFields(inputs, log.data), name: event.name };
}

function decodeFields(declared: readonly ParamType[], data: Hex): Record<string, unknown> {
  const types = declared.map(withRawStrings);
  return byName(types, AbiCoder.defaultAbiCoder().decode(types, data));
}

function byName(types: readonly ParamType[], values: Result): Record<string, unknown> {
  return Object.fromEntries(types.map((type, i) => [type.name, plain(type, values[i])]));
}

function plain(type: ParamType, value: unknown): unknown {
  if (type.isTuple()) return byName(type.components, value as Result);
  if (type.isArray()) return Array.from(value as Result, (item) => plain(type.arrayChildren, item));
  return /^uint(8|16|32)$/.test(type.type) ? Number(value) : value;
}
