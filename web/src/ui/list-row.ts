// One auction in a list: a link with its title, its prices and where it stands.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Listed } from "../auction/listing.ts";
import { winningNumbers } from "../auction/bids.ts";
import { ruleTitle } from "../auction/rules.ts";
import { h, type Child } from "./dom.ts";
import { stagePill } from "./parts.ts";
import { formatTime } from "./time.ts";

export function listRow(listed: Listed, now: bigint, ...more: Child[]): HTMLElement {
  const { job, title, details, status } = listed;
  const stage = details && stageOf(details.terms, status, now);
  const parts = [
    details ? ruleTitle(details.rule) : "Open only for withdrawals",
    price(listed),
    plural(status.inputs, details && !details.rule ? "input" : "bid"),
    details && stage === "open" && `closes ${formatTime(details.terms.closesAt)}`,
  ];
  const line = h("p.hint", {}, parts.filter(Boolean).join(" · "));
  const text = h("div.about", {}, h("h2", { dir: "auto" }, title), line, ...more);
  return h("li", {}, h("a.card", { href: `?job=${job}` }, text, stage && stagePill(stage, details.rule !== null)));
}

function price({ details, outputs }: Listed): string | null {
  if (!details?.rule) return null;
  const { terms, rule, currency } = details;
  const amount = (ticks = 0n): string => formatAmount(ticks * (terms.tick || 1n), currency);
  const isTender = rule.name === "tender";
  if (outputs && winningNumbers(outputs).size === 0) return "no winner";
  if (outputs) return `${isTender ? "awarded at" : "sold for"} ${amount(outputs[0])}`;
  if (isTender) return `ceiling ${amount(terms.publics[0])}`;
  return terms.publics[0] ? `reserve ${amount(terms.publics[0])}` : "no reserve";
}
