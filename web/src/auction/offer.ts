// Checks what the bidder typed against the terms, so that a bid that would not count costs nothing.

import { MaxUint256 } from "ethers";
import { formatAmount, parseAmount } from "@ampc/client/internal/amount.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import type { Auction } from "./auction.ts";

export interface Offer {
  /** The secret. It goes to `seal` and nowhere else. */
  ticks: bigint;
  /** Public, like everything below. Zero without a house. */
  deposit: bigint;
  /** The deposit and the bond. */
  total: bigint;
  bound: bigint;
}

/** The bid in ticks. */
export function readBid(auction: Auction, text: string): bigint {
  const { tick, reserve, widestBid, currency } = auction;
  const show = (ticks: bigint): string => formatAmount(ticks * tick, currency);
  const amount = parseAmount(text, currency, "bid");
  const ticks = amount / tick;
  if (amount === 0n) throw new Problem("A bid of zero does not count.");
  if (amount % tick !== 0n)
    throw new Problem(`Bids go in steps of ${show(1n)}. The next one up is ${show(ticks + 1n)}.`);
  if (ticks > widestBid) throw new Problem(`This auction takes bids of at most ${show(widestBid)}.`);
  if (auction.rule?.name === "tender") {
    if (ticks > reserve) throw new Problem(`An offer above the ceiling of ${show(reserve)} does not count.`);
  } else if (ticks < reserve) {
    throw new Problem(`A bid under the reserve of ${show(reserve)} does not count.`);
  }
  return ticks;
}

export function readOffer(auction: Auction, bidText: string, depositText: string): Offer {
  const { escrow, tick, widestBid } = auction;
  const ticks = readBid(auction, bidText);
  const { boundPerInput } = auction.program.schema;
  if (!escrow) return { ticks, deposit: 0n, total: 0n, bound: boundPerInput ? widestBid : 0n };

  const deposit = parseAmount(depositText, auction.currency, "deposit");
  const total = deposit + escrow.sale.bond;
  if (deposit < ticks * tick) throw new Problem("The deposit must be at least your bid.");
  if (deposit < escrow.leastDeposit) {
    throw new Problem(`The deposit must be at least ${formatAmount(escrow.leastDeposit, auction.currency)}.`);
  }
  if (total > MaxUint256) throw new Problem("That deposit is more than can exist.");
  const covered = deposit / tick < widestBid ? deposit / tick : widestBid;
  return { ticks, deposit, total, bound: boundPerInput ? covered : 0n };
}

/**
 * The three next amounts above `bid` in the series 1, 2, 5, 10, 20… Many bids share each of them,
 * whereas a fixed multiple of the bid would give it away.
 */
export function roundDeposits(bid: bigint): bigint[] {
  const deposits: bigint[] = [];
  for (let power = 1n; deposits.length < 3; power *= 10n) {
    deposits.push(...[power, 2n * power, 5n * power].filter((deposit) => deposit > bid));
  }
  return deposits.slice(0, 3);
}
