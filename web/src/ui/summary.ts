// The top of an auction's page: what it is, where it stands, and anything that should stop a bidder.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import { countSigners } from "@ampc/client/internal/chain/acceptance.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Stage } from "@ampc/client/internal/job/progress.ts";
import { waitOf } from "@ampc/client/internal/job/waiting.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { WARNINGS } from "../auction/findings.ts";
import { ruleSummary, ruleTitle } from "../auction/rules.ts";
import { h, type Child } from "./dom.ts";
import { notice, stagePill, type Tone } from "./parts.ts";
import { formatSpan } from "./time.ts";
import { COUNTDOWNS } from "./wait.ts";

export function headline({ title, rule }: Auction, stage: Stage): Child[] {
  return [
    h("div.eyebrow", {}, stagePill(stage), rule && ruleTitle(rule)),
    h("h1", { dir: "auto" }, title),
    rule && h("p.lead", {}, ruleSummary(rule)),
  ];
}

type Figure = [label: string, value: string];

export function figures(auction: Auction, snapshot: Snapshot, stage: Stage, now: bigint): Figure[] {
  const { terms, program, rule, reserve, tick, currency, committee } = auction;
  const { status, signers } = snapshot;
  const wait = waitOf(terms, program.schema.batch, snapshot);
  const closed: Figure = wait ? [COUNTDOWNS[wait.kind], formatSpan(wait.until - now)] : ["Bidding", "Closed"];
  const isTender = rule?.name === "tender";
  const limit = reserve === 0n && !isTender ? "None" : formatAmount(reserve * tick, currency);
  const nodes = plural(committee.entries.length, "node");
  return [
    stage === "open" ? ["Closes in", formatSpan(terms.closesAt - now)] : closed,
    ["Sealed bids", String(status.inputs)],
    [isTender ? "Ceiling" : "Reserve", rule ? limit : "Unknown"],
    signers === null ? ["Committee", nodes] : ["Agreed to run it", `${countSigners(signers)} of ${nodes}`],
  ];
}

export function warnings({ obstacle, warnings }: Auction): Child[] {
  const warning = (tone: Tone, title: string, text: string): HTMLElement =>
    notice(tone, h("strong", {}, title), ` ${text}`);
  return [
    obstacle?.kind === "refused" && warning("bad", "Do not bid on this auction.", obstacle.reason),
    ...warnings.map((name) => warning("warn", WARNINGS[name].title, WARNINGS[name].text)),
  ];
}
