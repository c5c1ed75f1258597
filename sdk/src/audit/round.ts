// Rebuilds a round's statement, and checks who signed it. Follows "Statements" in docs/formats.md.

import { concat, dataLength, dataSlice, getBytes, verifyMessage, zeroPadValue } from "ethers";
import { PED_SCHEME, type Committee, type RoundSettled } from "../chain/types.ts";
import type { Curve } from "../crypto/curve.ts";
import { ensure } from "../crypto/reader.ts";
import { hash, tag, word, type Hex } from "../crypto/words.ts";
import type { Statement } from "../proof/verify.ts";
import type { Dossier } from "./dossier.ts";

const FLAGS_PER_WORD = 128;
const SIGNATURE_BYTES = 65;

export type Setting = Pick<Dossier, "chainId" | "board" | "tauG2" | "job" | "terms" | "program">;

/** An input that counts in its round. */
export interface Slot {
  bound: bigint;
  commitment: Hex;
}

/** What the job's earlier logs put into a round's statement. */
export interface Before {
  state: Hex;
  /** The batch, with null where an input does not count. Empty for the last round. */
  slots: (Slot | null)[];
  liveInputs: number;
}

type Result = Pick<RoundSettled, "round" | "last" | "outputs" | "newState">;

export function infinities(curve: Curve, count: number): Hex {
  return zeroPadValue("0x", count * curve.pointBytes);
}

export function statementOf(curve: Curve, setting: Setting, before: Before, result: Result): Statement {
  const { chainId, board, tauG2, job, terms, program } = setting;
  const { schema } = program;
  const procedure = result.last ? program.finalize : program.process;
  ensure(result.outputs.length === procedure.outputs, "it has the wrong number of outputs");
  const stateBytes = procedure.writesState ? dataLength(before.state) : 0;
  ensure(dataLength(result.newState) === stateBytes, "its state has the wrong size");

  const bounds = schema.boundPerInput ? before.slots.map((slot) => slot?.bound ?? 0n) : [];
  const middle = result.last
    ? [BigInt(before.liveInputs)]
    : [BigInt(result.round * schema.batch), ...presenceFlags(before.slots), ...bounds];
  const isPed = schema.scheme === PED_SCHEME;
  const inputs = isPed ? before.slots.map((slot) => slot?.commitment ?? infinities(curve, schema.bounds.length)) : [];
  const roster = before.slots.flatMap((slot) => (slot && !isPed ? [curve.decode(slot.commitment)] : []));
  return {
    tauG2,
    context: hash(tag("ampc/round"), word(chainId), word(board), job, word(result.round)),
    key: procedure.key,
    publics: [...terms.publics, ...middle, ...result.outputs],
    commitments: concat([before.state, result.newState, ...inputs]),
    rosterSum: curve.encode(roster.reduce((sum, point) => sum.add(point), curve.sum([]))),
  };
}

function presenceFlags(slots: (Slot | null)[]): bigint[] {
  const words: bigint[] = [];
  for (let first = 0; first < slots.length; first += FLAGS_PER_WORD) {
    let flags = 0n;
    for (const [i, slot] of slots.slice(first, first + FLAGS_PER_WORD).entries()) if (slot) flags |= 1n << BigInt(i);
    words.push(flags);
  }
  return words;
}

export function settlementDigest(job: Hex, result: Result, rejected: number[]): Hex {
  const parts = [hash(...result.outputs.map(word)), hash(result.newState), hash(...rejected.map(word))];
  return hash(tag("ampc/settlement"), job, word(result.round), ...parts);
}

export function checkSignatures(job: Hex, { entries, threshold }: Committee, settled: RoundSettled): void {
  const rejected = settled.openings.map((opening) => opening.number);
  const digest = getBytes(settlementDigest(job, settled, rejected));
  const signers = entries.filter((_, node) => (settled.signers >>> node) & 1);
  ensure(signers.length >= entries.length - threshold, "too few nodes signed it");
  ensure(dataLength(settled.signatures) === signers.length * SIGNATURE_BYTES, "its signatures have the wrong length");
  for (const [i, { account }] of signers.entries()) {
    const signature = dataSlice(settled.signatures, i * SIGNATURE_BYTES, (i + 1) * SIGNATURE_BYTES);
    ensure(signerOf(digest, signature) === account, "a node's signature does not hold");
  }
}

function signerOf(digest: Uint8Array, signature: Hex): Hex | null {
  try {
    return verifyMessage(digest, signature);
  } catch {
    return null;
  }
}
