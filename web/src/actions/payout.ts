// What the house owes an account once an auction is over, and the calls that collect it.

import { ZeroAddress } from "ethers";
import type { Auction, Escrow } from "../auction/auction.ts";
import { bidsOf } from "../auction/progress.ts";
import type { Snapshot } from "../chain/follower.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { transact, type Actor } from "./transact.ts";

/** The most bids in one withdrawal, which keeps it far below the gas cap. */
const BIDS_PER_WITHDRAWAL = 200;

export interface Payout {
  job: Hex;
  escrow: Escrow;
  outputs: bigint[];
  /** The bids that `amount` comes from. */
  numbers: number[];
  amount: bigint;
  /** The lot is waiting for this account. */
  lot: boolean;
}

/** An account with more bids than fit one withdrawal gets the next payout after collecting this one. */
export async function findPayout(auction: Auction, escrow: Escrow, snapshot: Snapshot, account: Hex): Promise<Payout> {
  const { job, terms, committee } = auction;
  const { outputs } = snapshot;
  const bids = bidsOf(terms, snapshot);
  const isSeller = account === escrow.seller;
  const isNode = committee.entries.some((entry) => entry.account === account);
  const relevant = bids.filter(
    (bid) =>
      bid.client === account || (isSeller && (bid.won || bid.rejected || !bid.delivered)) || (isNode && bid.rejected),
  );

  const lotOwner = bids.find((bid) => bid.won)?.client ?? escrow.seller;
  const lot = escrow.sale.lot !== ZeroAddress && account === lotOwner && !(await lotClaimed(escrow, job));
  for (let first = 0; first < relevant.length; first += BIDS_PER_WITHDRAWAL) {
    const numbers = relevant.slice(first, first + BIDS_PER_WITHDRAWAL).map((bid) => bid.number);
    const amount = await escrow.house.read<bigint>("owed", [job, outputs, numbers, account]);
    if (amount > 0n) return { job, escrow, outputs, numbers, amount, lot };
  }
  return { job, escrow, outputs, numbers: [], amount: 0n, lot };
}

export async function withdraw(actor: Actor, { job, escrow, outputs, numbers }: Payout): Promise<void> {
  const args = [job, outputs, numbers, actor.account];
  const paid = async (): Promise<boolean> => (await escrow.house.read<bigint>("owed", args)) === 0n;
  // The house would accept a second withdrawal, and pay nothing for its gas.
  if (await paid()) throw new Problem("This has been withdrawn already.");
  return transact(actor, escrow.house.call("withdraw", args), "withdrawal", paid);
}

export function claimLot(actor: Actor, { job, escrow, outputs }: Payout): Promise<void> {
  const call = escrow.house.call("claimLot", [job, outputs, actor.account]);
  return transact(actor, call, "claim", () => lotClaimed(escrow, job));
}

async function lotClaimed({ house }: Escrow, job: Hex): Promise<boolean> {
  return (await house.read<{ lotClaimed: boolean }>("auction", [job])).lotClaimed;
}
