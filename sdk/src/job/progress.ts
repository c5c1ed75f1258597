// Where a job stands, and what became of each input. Follows "Life of a job" in docs/formats.md.

import { Phase, type JobEvent, type Status, type Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";

/** A lapsed job can no longer finish, but nobody has called `expire` yet. */
export type Stage = "open" | "delivering" | "computing" | "finished" | "lapsed" | "expired";

export function stageOf(terms: Terms, status: Status, now: bigint): Stage {
  if (status.phase === Phase.Finished) return "finished";
  if (status.phase === Phase.Expired) return "expired";
  if (now > terms.deadline) return "lapsed";
  if (now < terms.closesAt && status.inputs < terms.maxInputs) return "open";
  if (now < terms.deliverBy && status.delivered < status.inputs) return "delivering";
  return status.delivered - status.rejected < terms.minInputs ? "lapsed" : "computing";
}

export function isOver(stage: Stage): boolean {
  return stage === "finished" || stage === "lapsed" || stage === "expired";
}

/** One input, as the job's logs show it. */
export interface Posted {
  number: number;
  client: Hex;
  bound: bigint;
  commitment: Hex;
  delivered: boolean;
  rejected: boolean;
}

/** The job's inputs, in rising order of number. */
export function inputsOf(terms: Terms, events: JobEvent[]): Posted[] {
  const delivered = new Set<number>();
  const rejected = new Set<number>();
  for (const event of events) {
    if (event.name === "EnvelopeDelivered") delivered.add(event.number);
    if (event.name === "ComplaintUpheld") rejected.add(event.number);
    if (event.name === "RoundSettled") for (const opening of event.openings) rejected.add(opening.number);
  }
  return events
    .filter((event) => event.name === "InputSubmitted")
    .map(({ number, client, bound, commitment }) => ({
      number,
      client,
      bound,
      commitment,
      delivered: terms.deliverBy === 0n || delivered.has(number),
      rejected: rejected.has(number),
    }))
    .sort((a, b) => a.number - b.number);
}
