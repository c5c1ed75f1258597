// The sum behind a withdrawal. The total is the house's, and the lines always add up to it.

import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import type { Escrow } from "./escrow.ts";
import type { Bid } from "./bids.ts";

export interface Line {
  label: string;
  /** Negative for what is taken off. */
  amount: bigint;
}

export interface Withdrawal {
  account: Hex;
  /** The bids that `total` comes from, whoever placed them. */
  bids: Bid[];
  /** What a winner pays. */
  price: bigint;
  total: bigint;
}

export function breakdown({ seller, sale, entryFee }: Escrow, { account, bids, price, total }: Withdrawal): Line[] {
  const own = bids.filter((bid) => bid.client === account);
  const winners = (among: Bid[]): bigint => BigInt(among.filter((bid) => bid.won).length);
  const lines: Line[] = [
    { label: "Deposited", amount: own.reduce((sum, bid) => sum + (bid.deposit ?? 0n), 0n) },
    { label: "Bond", amount: BigInt(own.length) * (sale.bond - entryFee) },
    { label: "The price that you pay", amount: -winners(own) * price },
    { label: "The price of the sale", amount: account === seller ? winners(bids) * price : 0n },
  ];
  // The versions of the house differ in who gets what is forfeited, so that is not worked out here.
  const rest = lines.reduce((left, line) => left - line.amount, total);
  lines.push({ label: rest < 0n ? "Lost with a rejected or undelivered bid" : "Forfeited by others", amount: rest });
  return lines.filter((line) => line.amount !== 0n);
}
