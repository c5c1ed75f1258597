// Turns a program's numbers into the input that the board takes: all at once, or in two phases.

import { ZeroHash } from "ethers";
import type { NamedJob } from "../chain/named.ts";
import type { Committee, Input } from "../chain/types.ts";
import type { Bases } from "../crypto/bases.ts";
import type { Curve } from "../crypto/curve.ts";
import { commitWords, sealWords, type Recipients } from "../crypto/seal.ts";
import { hash, word, type Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { basesOf, type Descriptor } from "../program/descriptor.ts";
import { pack, runs } from "../program/numbers.ts";
import type { InputReceipt } from "../program/receipt.ts";
import type { Posted } from "./progress.ts";

/** A job, with its program's descriptor. */
export interface DescribedJob extends Omit<NamedJob, "programId"> {
  descriptor: Descriptor;
}

export interface SealedInput {
  input: Input;
  receipt: InputReceipt;
}

/** In a job of two phases, this is only the commitment. `ownBound` is for a program with a bound for each input. */
export function sealInput(
  curve: Curve,
  described: DescribedJob,
  client: Hex,
  numbers: bigint[],
  ownBound?: bigint,
): SealedInput {
  const { job, terms, descriptor } = described;
  const number = terms.roster.length === 0 ? 0 : terms.roster.indexOf(client);
  if (number < 0) throw new Problem("This account is not on the job's roster. Use one that is.");
  const values = pack(descriptor.inputs, numbers);
  const binding = { job, client, number, bound: boundOf(described, values, ownBound) };

  const { bases, proved } = slotOf(curve, described, number);
  const openings = runs(values, bases.width - 1).map((own) => [...own, curve.randomScalar()]);
  const sealed =
    terms.deliverBy === 0n
      ? sealWords(bases, binding, recipientsOf(described), openings)
      : commitWords(bases, binding, openings);
  return {
    input: { ...binding, ...sealed, rosterPath: rosterPath(terms.roster, number), bases: proved },
    receipt: { job, commitment: sealed.commitment, numbers, openings: openings.flat() },
  };
}

/** The second phase: the envelope for a commitment that has been posted. */
export function sealDelivery(curve: Curve, described: DescribedJob, posted: Posted, receipt: InputReceipt): Input {
  const { client, number, bound } = posted;
  const { bases, proved } = slotOf(curve, described, number);
  const damaged = new Problem("This receipt is damaged: it does not open its input. Use another copy.");
  if (receipt.openings.length === 0 || receipt.openings.some((each) => each >= curve.r)) throw damaged;
  const binding = { job: described.job, client, number, bound };
  const sealed = sealWords(bases, binding, recipientsOf(described), runs(receipt.openings, bases.width));
  if (sealed.commitment !== posted.commitment) throw damaged;
  return { ...binding, ...sealed, rosterPath: [], bases: proved };
}

export function recipientsOf({ committee }: { committee: Committee }): Recipients {
  return { threshold: committee.threshold, nodeKeys: committee.entries.map((entry) => entry.encryptionKey) };
}

/** A value above its bound would be opened for all to see, so this goes by the chain's bounds, not the descriptor's. */
function boundOf({ program: { schema } }: DescribedJob, values: bigint[], own: bigint | undefined): bigint {
  if (values.length !== schema.bounds.length || values.some((value, i) => value > (schema.bounds[i] ?? 0n))) {
    throw new Problem("The descriptor does not fit the job's program. Export it again.");
  }
  if (!schema.boundPerInput) {
    if (own !== undefined) throw new Problem("This program's bounds are fixed, so give no bound.");
    return 0n;
  }
  const widest = schema.bounds[0] ?? 0n;
  const bound = own ?? widest;
  if (bound > widest || bound < (values[0] ?? 0n)) {
    throw new Problem(`The bound must lie between the input's first value and ${widest}.`);
  }
  return bound;
}

/** An input's bases, to commit over and as the board takes them. */
function slotOf(
  curve: Curve,
  { program, descriptor }: DescribedJob,
  number: number,
): { bases: Bases; proved: Input["bases"] } {
  const { batch, bounds } = program.schema;
  const slot = descriptor.slots[number % batch];
  return { bases: basesOf(curve, slot, bounds.length), proved: { data: slot?.data ?? "0x", path: slot?.path ?? [] } };
}

/** The siblings from the leaf at `place` up. */
function rosterPath(roster: Hex[], place: number): Hex[] {
  let level = roster.map((client, i) => hash(word(i), word(client)));
  while (level.length & (level.length - 1)) level.push(ZeroHash);
  const path: Hex[] = [];
  for (let index = place; level.length > 1; index >>= 1) {
    path.push(level[index ^ 1] ?? ZeroHash);
    level = runs(level, 2).map((pair) => hash(...pair));
  }
  return path;
}
