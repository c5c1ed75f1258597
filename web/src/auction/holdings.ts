// What one account has in one listed auction: its bids, and anything that it has not collected.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Follower } from "@ampc/client/internal/chain/follower.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { isOver, stageOf } from "@ampc/client/internal/job/progress.ts";
import { findOutputs, findPayout, type Payout } from "../actions/payout.ts";
import type { Listed } from "./listing.ts";
import { bidsOf, type Bid } from "./bids.ts";

/** The chain's head. */
export interface Moment {
  block: number;
  time: bigint;
}

export interface Holding {
  listed: Listed;
  bids: Bid[];
  /** Null unless something is waiting to be collected. */
  payout: Payout | null;
  /** False if the endpoint lacks something, so that there may be more. */
  complete: boolean;
}

export async function holdingOf(chain: Chain, listed: Listed, account: Hex, now: Moment): Promise<Holding> {
  const { job, details, escrow, status } = listed;
  const snapshot = details && status.inputs > 0 ? await new Follower(chain, job).poll() : null;
  const bids = details && snapshot ? bidsOf(details.terms, snapshot).filter((bid) => bid.client === account) : [];
  const complete = status.inputs === 0 || snapshot?.coverage.kind === "whole";
  const running = details !== null && !isOver(stageOf(details.terms, status, now.time));
  if (!escrow || running) return { listed, bids, payout: null, complete };

  const logged = snapshot?.outputs.length ? snapshot.outputs : listed.outputs;
  const outputs = logged ?? (await findOutputs(chain, escrow, status, now.block));
  if (!outputs) return { listed, bids, payout: null, complete: false };
  const payout = await findPayout(chain, { escrow, inputs: status.inputs, outputs }, account);
  const waiting = payout.amount > 0n || payout.lot || payout.pay > 0n;
  return { listed, bids, payout: waiting ? payout : null, complete };
}
