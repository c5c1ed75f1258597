// What a job that has closed is waiting for, and until when. Follows "Life of a job" in docs/formats.md.

import { ZeroHash } from "ethers";
import type { Snapshot } from "../chain/follower.ts";
import type { Terms } from "../chain/types.ts";
import { stageOf } from "./progress.ts";

/** `until` is when the wait ends at the latest. */
export type Wait =
  | { kind: "deliveries"; until: bigint; missing: number }
  | { kind: "acceptance"; until: bigint }
  | { kind: "choice"; until: bigint }
  | { kind: "complaints"; until: bigint }
  | { kind: "proofs"; until: bigint; done: number; needed: number };

/** Null while the job is open, and once it is over. */
export function waitOf(terms: Terms, batch: number, snapshot: Snapshot): Wait | null {
  const { status, time, signers } = snapshot;
  const stage = stageOf(terms, status, time);
  if (stage === "delivering") {
    return { kind: "deliveries", until: terms.deliverBy, missing: status.inputs - status.delivered };
  }
  if (stage !== "computing") return null;
  if (signers === 0 && status.rounds === 0) return { kind: "acceptance", until: terms.deadline };
  if (status.program === ZeroHash) return { kind: "choice", until: terms.deadline };
  const windowEnd = lastArrival(snapshot) + BigInt(terms.window);
  if (time <= windowEnd) return { kind: "complaints", until: windowEnd };
  const batches = Math.ceil((terms.roster.length || status.inputs) / batch);
  return { kind: "proofs", until: terms.deadline, done: status.rounds, needed: batches + 1 };
}

/** When the last envelope came. Zero if none is known. */
function lastArrival({ events }: Snapshot): bigint {
  const arrivals = events.filter((event) => "envelope" in event).filter((event) => event.envelope !== "0x");
  return arrivals.at(-1)?.time ?? 0n;
}
