// The top of an auction's page: what it is, where it stands, and anything that should stop a bidder.

import { formatAmount } from "../auction/amount.ts";
import type { Auction } from "../auction/auction.ts";
import type { Stage } from "../auction/progress.ts";
import { ruleSummary, ruleTitle } from "../auction/rules.ts";
import type { Chain } from "../chain/chain.ts";
import type { Status } from "../chain/types.ts";
import { plural, shorten } from "../text.ts";
import { h, type Child } from "./dom.ts";
import { notice, stagePill } from "./parts.ts";
import { formatSpan } from "./time.ts";

export function headline({ title, rule }: Auction, stage: Stage): Child[] {
  return [
    h("div.eyebrow", {}, stagePill(stage), rule && ruleTitle(rule)),
    h("h1", { dir: "auto" }, title),
    rule && h("p.lead", {}, ruleSummary(rule)),
  ];
}

/** The label and value of each headline figure. */
export function figures(auction: Auction, status: Status, stage: Stage, now: bigint): [string, string][] {
  const { terms, rule, reserve, tick, currency, committee } = auction;
  const isTender = rule?.name === "tender";
  const limit = reserve === 0n && !isTender ? "None" : formatAmount(reserve * tick, currency);
  return [
    stage === "open" ? ["Closes in", formatSpan(terms.closesAt - now)] : ["Bidding", "Closed"],
    ["Sealed bids", String(status.inputs)],
    [isTender ? "Ceiling" : "Reserve", rule ? limit : "Unknown"],
    ["Committee", plural(committee.entries.length, "node")],
  ];
}

export function warnings(chain: Chain, { obstacle, terms }: Auction): Child[] {
  const warning = (tone: "warn" | "bad", title: string, text: string): HTMLElement =>
    notice(tone, h("strong", {}, title), ` ${text}`);
  return [
    obstacle?.kind === "refused" && warning("bad", "Do not bid on this job.", obstacle.reason),
    chain.insecureSetup &&
      warning("warn", "Insecure test setup.", "Its secret is public, so proofs can be forged. Do not use real money."),
    terms.successors.length > 0 &&
      warning(
        "warn",
        "This auction can be continued.",
        `${shorten(terms.continuer)} may feed its leading bids into a later job, whose result could reveal them.`,
      ),
  ];
}
