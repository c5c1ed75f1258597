// What became of each bid of an auction.

import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Terms } from "@ampc/client/internal/chain/types.ts";
import { inputsOf, type Posted } from "@ampc/client/internal/job/progress.ts";

export interface Bid extends Posted {
  /** Null without a house. */
  deposit: bigint | null;
  won: boolean;
}

/** After the price, each output is a winning bid's number plus one, or zero for an unsold item. */
export function winningNumbers(outputs: bigint[]): Set<number> {
  const sold = outputs.slice(1).filter((output) => output !== 0n);
  return new Set(sold.map((output) => Number(output) - 1));
}

/** In rising order of number. */
export function bidsOf(terms: Terms, { events, deposits, outputs }: Snapshot): Bid[] {
  const winners = winningNumbers(outputs);
  return inputsOf(terms, events).map((input) => ({
    ...input,
    deposit: deposits.get(input.number) ?? null,
    won: winners.has(input.number),
  }));
}
