// Where a job stands, and what became of each bid. Follows "Life of a job" in docs/formats.md.

import type { Snapshot } from "../chain/follower.ts";
import { Phase, type Status, type Terms } from "../chain/types.ts";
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

export interface Bid {
  number: number;
  client: Hex;
  bound: bigint;
  commitment: Hex;
  /** Null without a house. */
  deposit: bigint | null;
  delivered: boolean;
  rejected: boolean;
  won: boolean;
}

/** After the price, each output is a winning bid's number plus one, or zero for an unsold item. */
export function winningNumbers(outputs: bigint[]): Set<number> {
  const sold = outputs.slice(1).filter((output) => output !== 0n);
  return new Set(sold.map((output) => Number(output) - 1));
}

/** The job's inputs, in rising order of number. */
export function bidsOf(terms: Terms, { events, deposits, outputs }: Snapshot): Bid[] {
  const delivered = new Set<number>();
  const rejected = new Set<number>();
  for (const event of events) {
    if (event.name === "EnvelopeDelivered") delivered.add(event.number);
    if (event.name === "ComplaintUpheld") rejected.add(event.number);
    if (event.name === "RoundSettled") for (const opening of event.openings) rejected.add(opening.number);
  }
  const winners = winningNumbers(outputs);
  return events
    .filter((event) => event.name === "InputSubmitted")
    .map(({ number, client, bound, commitment }) => ({
      number,
      client,
      bound,
      commitment,
      deposit: deposits.get(number) ?? null,
      delivered: terms.deliverBy === 0n || delivered.has(number),
      rejected: rejected.has(number),
      won: winners.has(number),
    }))
    .sort((a, b) => a.number - b.number);
}
