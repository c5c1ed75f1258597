// The second phase of a bid: sends the nodes their shares of what was committed to.

import { isDelivered, sendDelivery } from "@ampc/client/internal/actions/submit.ts";
import type { Actor } from "@ampc/client/internal/actions/transact.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import type { Auction } from "../auction/auction.ts";
import type { Bid } from "../auction/bids.ts";
import { keptReceipt, parseReceipt } from "../auction/receipt.ts";
import { deliveryInput } from "./input.ts";

/** Without a `relayer`, the bidder pays the gas. */
export async function deliver(actor: Actor, auction: Auction, bid: Bid, relayer: string | null): Promise<void> {
  const { curve } = actor.chain;
  if (await isDelivered(actor.chain, auction.job, bid.number)) return;
  const receipt = parseReceipt(curve, keptReceipt(auction.job, bid.commitment) ?? "");
  if (!receipt) throw new Problem("This browser's copy of the bid is damaged. Use the receipt that you saved.");
  const input = deliveryInput(curve, auction, bid, receipt.opening);
  await sendDelivery(actor, input, relayer, "bid");
}
