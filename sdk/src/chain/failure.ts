// The ways in which a request to an endpoint fails, and how to tell them apart in its answer.

import { isHexString } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { fields } from "../problem.ts";
import { oneLine } from "../text.ts";

/** The call ran, and the contract refused. Every endpoint would say the same. */
export class Reverted extends Error {
  constructor(readonly data: Hex | null) {
    super("execution reverted");
  }
}

/** The endpoint will not serve this request, such as one for too many blocks or for pruned ones. */
export class Refused extends Error {}

/** The endpoint would serve this request a little later. */
export class Busy extends Error {}

/** The endpoint gave no answer, or none that can be used. */
export class Unanswered extends Error {}

const BUSY_CODES: unknown[] = [429, -32007, -32016];
const BUSY_WORDS =
  /rate.?limit|request limit|request (rate|count)|too many requests|per second|capacity|header not found/i;
/** A stranger's contract can end a call in any of these ways, and that is not the endpoint's failure. */
const REVERT_WORDS = /revert|invalid ?(fe)?opcode|invalid ?jump|out ?of ?gas|stack ?(under|over)flow|EVM error/i;
const WRAPPERS = ["data", "originalError", "error", "cause"];
const DEEPEST_NESTING = 4;

/** What the `error` of a JSON-RPC answer means. */
export function failureOf(error: unknown): Error {
  const layers = layersOf(error);
  const words = layers.map((layer) => (typeof layer === "string" ? layer : fields(layer)["message"]));
  const texts = words.filter((text) => typeof text === "string");
  const { code } = fields(error);
  // A token may revert with the words of a rate limit, so reverts come first.
  if (code === 3 || texts.some((text) => REVERT_WORDS.test(text))) return new Reverted(revertData(error));
  const message = oneLine((texts[0] ?? "no reason given").slice(0, 1000), 160);
  return BUSY_CODES.includes(code) || BUSY_WORDS.test(message) ? new Busy(message) : new Refused(message);
}

/** The bytes that a contract reverted with, wherever an endpoint or a wallet has put them. */
export function revertData(error: unknown): Hex | null {
  for (const layer of layersOf(error)) {
    const data = typeof layer === "string" ? layer.replace(/^revert(ed)?:? /i, "") : null;
    if (isHexString(data, true)) return data;
  }
  return null;
}

/** An error, and every error or text that it wraps. */
export function layersOf(error: unknown, depth = 0): unknown[] {
  if (error === undefined || error === null || depth > DEEPEST_NESTING) return [];
  return [error, ...WRAPPERS.flatMap((name) => layersOf(fields(error)[name], depth + 1))];
}
