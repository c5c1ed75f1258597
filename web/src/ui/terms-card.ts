// The cards with an auction's description and terms, which never change.

import { ZeroAddress } from "ethers";
import { formatAmount } from "@ampc/client/internal/amount.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { descriptionOf } from "../auction/note.ts";
import { h } from "./dom.ts";
import { card, facts, hex } from "./parts.ts";
import { formatTime } from "./time.ts";

export function descriptionCard({ terms }: Auction): HTMLElement | null {
  const lines = descriptionOf(terms).map((line) => h("p.prose", { dir: "auto" }, line));
  return lines.length > 0 ? card("The seller's description", ...lines) : null;
}

export function termsCard({ job, terms, escrow, currency, tick, widestBid, reserve, rule }: Auction): HTMLElement {
  const amount = (value: bigint): string => formatAmount(value, currency);
  const highest = rule?.name === "tender" ? reserve : widestBid;
  const sale = escrow?.sale;
  const entryFee = escrow?.entryFee ?? 0n;
  const bond = (sale?.bond ?? 0n) - entryFee;
  const hasLot = sale !== undefined && sale.lot !== ZeroAddress;
  return card(
    "Terms",
    facts(
      escrow ? ["Seller", hex(escrow.seller)] : ["Opened by", hex(terms.creator)],
      hasLot && ["Lot", h("span", {}, `Token ${sale.lotId} of `, hex(sale.lot), ", held in escrow")],
      escrow && !hasLot && ["Lot", "Not held in escrow: you rely on the seller to deliver"],
      escrow?.token ? ["Paid in the token", hex(escrow.token.address)] : null,
      terms.gate === ZeroAddress && ["Deposits", "None: payment is arranged outside this page"],
      rule && ["Bids", `In steps of ${amount(tick)}, up to ${amount(highest * tick)}`],
      rule && ["Ties", "Go to the earlier bid"],
      bond > 0n && ["Bond", `${amount(bond)}, lost only if a bid is proved malformed`],
      entryFee > 0n && ["Entry fee", `${amount(entryFee)} a bid, which pays the committee and never comes back`],
      ["Closes", `${formatTime(terms.closesAt)}, or after ${plural(terms.maxInputs, "bid")}`],
      terms.deliverBy > 0n && ["Deliver bids by", formatTime(terms.deliverBy)],
      terms.minInputs > 0 && ["Needs", `At least ${plural(terms.minInputs, "valid bid")}`],
      ["Result due", `${formatTime(terms.deadline)}${escrow ? ", or all deposits come back" : ""}`],
      ["Auction id", hex(job)],
    ),
  );
}
