// Which of a job's nodes have signed to serve it.

import type { Hex } from "../crypto/words.ts";
import type { Chain } from "./chain.ts";

/** Bit i is set if node i signed. Zero until the job is accepted, and null on a board that records no acceptance. */
export type Signers = number | null;

export async function readSigners({ board, can }: Chain, job: Hex): Promise<Signers> {
  if (!can.acceptance) return null;
  const { signers } = await board.read<{ signers: number }>("service", [job]);
  return signers;
}

export function isAccepted(signers: Signers): boolean | null {
  return signers === null ? null : signers !== 0;
}

/** How many bits are set in a set of signers. */
export function countSigners(signers: number): number {
  return signers.toString(2).replaceAll("0", "").length;
}

export function hasSigned(signers: Signers, node: number): boolean {
  return signers !== null && ((signers >>> node) & 1) === 1;
}
