// The second phase of a bid: sends the nodes their shares of what was committed to.

import type { Auction } from "../auction/auction.ts";
import type { Bid } from "../auction/progress.ts";
import { keptReceipt, parseReceipt } from "../auction/receipt.ts";
import { Problem } from "../problem.ts";
import { deliveryInput } from "./input.ts";
import { relay } from "./relay.ts";
import { transact, type Actor } from "./transact.ts";

/** Without a `relayer`, the bidder pays the gas. */
export async function deliver(actor: Actor, auction: Auction, bid: Bid, relayer: string | null): Promise<void> {
  const { board, curve } = actor.chain;
  const hasLanded = async (): Promise<boolean> =>
    (await board.read<{ delivered: boolean }>("inputFate", [auction.job, bid.number])).delivered;
  if (await hasLanded()) return;
  const receipt = parseReceipt(curve, keptReceipt(auction.job, bid.commitment) ?? "");
  if (!receipt) throw new Problem("This browser's copy of the bid is damaged. Use the receipt that you saved.");
  const input = deliveryInput(curve, auction, bid, receipt.opening);
  if (relayer) await relay(actor, relayer, { kind: "deliver", contract: board, input });
  else await transact(actor, board.call("deliver", [input, "0x"]), "delivery", hasLanded);
}
