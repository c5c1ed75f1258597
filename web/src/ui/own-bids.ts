// The connected account's bids, and what became of each.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import type { Stage } from "@ampc/client/internal/job/progress.ts";
import type { Auction } from "../auction/auction.ts";
import type { Bid } from "../auction/bids.ts";
import { h } from "./dom.ts";

/** Bids go by the board's input numbers, as in the command line and the audit. */
export function bidName(number: number): string {
  return `Bid #${number}`;
}

export function ownBids({ currency }: Auction, stage: Stage, bids: Bid[]): HTMLElement {
  const row = (bid: Bid): HTMLElement =>
    h(
      "li",
      {},
      h("strong", {}, bidName(bid.number)),
      h("span.hint", {}, bid.deposit !== null && `Deposit ${formatAmount(bid.deposit, currency)}`),
      fate(stage, bid),
    );
  return h("div.own", {}, h("h3", {}, "Your bids"), h("ul", {}, ...bids.map(row)));
}

export function fate(stage: Stage, bid: Bid): HTMLElement {
  if (bid.rejected) return h("span.tag.bad", {}, "Rejected");
  if (bid.won) return h("span.tag.secret", {}, "Won");
  if (stage === "lapsed" || stage === "expired") return h("span.tag", {}, "Void");
  if (!bid.delivered)
    return h("span.tag", {}, stage === "open" || stage === "delivering" ? "To deliver" : "Not delivered");
  return stage === "finished" ? h("span.tag", {}, "Did not win") : h("span.tag.secret", {}, "Sealed");
}
