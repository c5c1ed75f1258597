// A program's numbers: as they are typed, and as they are committed to.

import { randomBytes, toBigInt } from "ethers";
import { Problem } from "../problem.ts";
import { plural } from "../text.ts";
import { isDrawn, type Field } from "./descriptor.ts";

const COMMITTED_BITS = 192;

/** A field's numbers, from what was typed into one box. */
export function readField(field: Field, typed: string): bigint[] {
  const text = typed.normalize("NFKC").trim();
  if (field.kind === "single") return readNumbers(field, [text]);
  return readNumbers(field, text === "" ? [] : text.split(/\s*[,;]\s*|\s+/));
}

/** A field's numbers, from the text of each. A mask or a seed is drawn. No message repeats what was typed. */
export function readNumbers(field: Field, parts: string[]): bigint[] {
  const { name, count, max, offset, decimals } = field;
  if (isDrawn(field)) return Array.from({ length: count }, () => toBigInt(randomBytes(32)) & max);
  if (parts.length !== count) throw new Problem(`"${name}" takes ${plural(count, "number")}, and has ${parts.length}.`);
  return parts.map((part) => {
    const scaled = parseScaled(part, decimals);
    if (scaled !== null && -offset <= scaled && scaled <= max - offset) return scaled + offset;
    throw new Problem(`"${name}" takes ${rangeOf(field, "numbers")}, without thousands separators.`);
  });
}

/** What a field takes, as in "whole numbers from 0 to 9". */
export function rangeOf({ max, offset, decimals }: Field, noun: "number" | "numbers"): string {
  const range = `${noun} from ${formatScaled(-offset, decimals)} to ${formatScaled(max - offset, decimals)}`;
  return decimals === 0 ? `whole ${range}` : `${range} with at most ${plural(decimals, "decimal place")}`;
}

/** The number × 10^decimals. Null if the text is no number, or has more places: "1.000" may mean a thousand. */
function parseScaled(text: string, decimals: number): bigint | null {
  const match = /^([-−+]?)(?=\.?\d)(\d{0,80})(?:\.(\d+))?$/.exec(text);
  if (!match) return null;
  const [, sign = "", whole = "", fraction = ""] = match;
  if (fraction.length > decimals) return null;
  const size = BigInt(whole + fraction.padEnd(decimals, "0"));
  return sign === "" || sign === "+" ? size : -size;
}

/** `scaled` / 10^decimals, with all its places. */
export function formatScaled(scaled: bigint, decimals: number): string {
  if (scaled < 0n) return `-${formatScaled(-scaled, decimals)}`;
  const digits = scaled.toString().padStart(decimals + 1, "0");
  return decimals === 0 ? digits : `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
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

export function bitLength(number: bigint): number {
  return number === 0n ? 0 : number.toString(2).length;
}
