// How an auction ended.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { isOver, type Stage } from "@ampc/client/internal/job/progress.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { bidsOf, type Bid } from "../auction/bids.ts";
import { h } from "./dom.ts";
import { icon } from "./icons.ts";
import { bidName } from "./own-bids.ts";
import { card, facts, hex } from "./parts.ts";

export function outcome(auction: Auction, snapshot: Snapshot, stage: Stage, account: Hex | null): HTMLElement | null {
  const { terms, rule, escrow, tick, currency } = auction;
  if (!isOver(stage)) return null;
  const refunds = escrow ? " Every deposit can be withdrawn in full." : "";
  if (stage !== "finished") {
    const { delivered, rejected } = snapshot.status;
    const reason =
      delivered - rejected < terms.minInputs
        ? `It needed at least ${plural(terms.minInputs, "valid bid")}.`
        : "No result was proved by the deadline.";
    return card("Outcome", h("p.result", {}, "Expired"), h("p.hint", {}, reason + refunds));
  }

  const proved = h("p.proved", {}, icon("shield"), "A proof of this result was checked on the chain.");
  if (snapshot.coverage.kind !== "whole") {
    return card("Outcome", h("p.hint", {}, "The result will show once this auction's history has been read."), proved);
  }
  if (!rule) return card("Outcome", facts(["Outputs", hex(snapshot.outputs.join(", "))]), proved);
  const bids = bidsOf(terms, snapshot);
  const winners = bids.filter((bid) => bid.won);
  if (winners.length === 0) {
    return card("Outcome", h("p.result", {}, "No winner"), h("p.hint", {}, `No bid counted.${refunds}`), proved);
  }
  const price = formatAmount((snapshot.outputs[0] ?? 0n) * tick, currency);
  const rows = winners.map(({ number, client }): [string, Node] => [
    `${bidName(number)} won${client === account ? " (you)" : ""}`,
    hex(client),
  ]);
  const verb = rule.name === "tender" ? "Awarded at" : "Sold for";
  return card(
    "Outcome",
    verdict(bids.filter((bid) => bid.client === account)),
    h("p.result", {}, `${verb} ${price}${winners.length > 1 ? " each" : ""}`),
    facts(...rows),
    proved,
  );
}

function verdict(own: Bid[]): HTMLElement | null {
  if (own.length === 0) return null;
  const won = own.filter((bid) => bid.won).length;
  if (won === 0) return h("p.verdict", {}, "You did not win");
  return h("p.verdict.won", {}, icon("flag"), won === 1 ? "You won" : `You won ${won} items`);
}
