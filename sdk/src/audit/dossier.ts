// All that an audit reads: a job's logs, and the storage that vouches for them. It is plain data.

import type { Chain } from "../chain/chain.ts";
import type { Snapshot } from "../chain/follower.ts";
import { fetchJob } from "../chain/named.ts";
import type { Committee, JobEvent, Program, Status, Terms } from "../chain/types.ts";
import type { CurveName } from "../crypto/curve.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { descriptorOf } from "../program/admission.ts";
import type { Slot } from "../program/descriptor.ts";

const DIGESTS_PER_CALL = 512;

export interface Dossier {
  chainId: number;
  board: Hex;
  curve: CurveName;
  tauG2: Hex;
  job: Hex;
  /** These three have been checked against their hashes. */
  terms: Terms;
  program: Program;
  committee: Committee;
  /** Under Lipmaa and Succ, each slot's bases, if the config has the program's descriptor. */
  slots: Slot[];
  events: JobEvent[];
  /** The block whose storage gave the rest. */
  block: number;
  status: Status;
  /** Each input number's record digest, or zero. */
  digests: Hex[];
  /** Null if the board keeps none. */
  roundsDigest: Hex | null;
}

export async function gatherDossier(chain: Chain, job: Hex, snapshot: Snapshot): Promise<Dossier> {
  const { block, status, events, roundsDigest } = snapshot;
  if (snapshot.coverage.kind !== "whole") throw new Problem("An audit needs the whole history, and some is missing.");
  const { terms, programId, program, committee } = await fetchJob(chain, job, status);
  const span = terms.roster.length || Math.min(status.inputs, events.length);
  const digests: Hex[] = [];
  for (let first = 0; first < span; first += DIGESTS_PER_CALL) {
    const count = Math.min(DIGESTS_PER_CALL, span - first);
    // Read at the head, since endpoints keep few states. A digest that has changed since is noticed.
    digests.push(...(await chain.board.read<Hex[]>("inputDigests", [job, first, count])).slice(0, count));
  }
  const { chainId, board } = chain.config;
  const venue = { chainId, board, curve: chain.curve.name, tauG2: chain.tauG2 };
  const slots = descriptorOf(chain.config, terms, programId)?.slots ?? [];
  return { ...venue, job, terms, program, committee, slots, events, block, status, digests, roundsDigest };
}
