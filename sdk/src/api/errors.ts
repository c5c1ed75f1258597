// Makes every failure that leaves the package a `Problem`.

import { getAddress } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { explain } from "../explain.ts";
import { Problem } from "../problem.ts";

export function asProblem(error: unknown): Problem {
  return error instanceof Problem ? error : new Problem(explain(error), { cause: error });
}

export async function explained<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw asProblem(error);
  }
}

/** `what` names the argument in the message, which does not repeat it: it may be a key, given by mistake. */
export function readAddress(text: string, what: string): Hex {
  try {
    return getAddress(text);
  } catch {
    throw new Problem(`The ${what} must be an address: 0x and 40 hex digits, in lower case or with a right checksum.`);
  }
}
