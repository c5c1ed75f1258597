// What an audit found, what it checked, and what still has to be trusted.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import type { Passed, Report } from "@ampc/client/internal/audit/audit.ts";
import type { Fate } from "@ampc/client/internal/audit/replay.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { Phase, type Status } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { winningNumbers } from "../auction/bids.ts";
import { ruleTitle } from "../auction/rules.ts";
import { forAnyJob, forAuction } from "../wording.ts";
import { h, type Child } from "./dom.ts";
import { icon, type IconName } from "./icons.ts";
import { bidName } from "./own-bids.ts";
import { facts, hex, notice, type Row } from "./parts.ts";
import { formatTime } from "./time.ts";

export interface Audited {
  report: Report;
  /** The job's status when the audit began. */
  status: Status;
  /** The contracts whose code the page does not know. */
  foreign: string[];
}

export function auditReport(auction: Auction, audited: Audited, latest: Snapshot, account: Hex | null): Child[] {
  const { report, foreign } = audited;
  const told = (reason: string): string => (auction.descriptor ? reason : forAuction(reason));
  if (report.verdict === "incomplete") {
    return [notice("warn", h("strong", {}, "The audit could not finish. "), told(report.reason))];
  }
  if (report.verdict !== "pass") {
    // Storage does not vouch for every byte of a log, and the known contracts refuse what the audit refuses.
    const cause = "The contracts have accepted what they must not, or this page's provider has altered the record.";
    const advice = "Run the command below through another provider to tell which.";
    return [notice("bad", h("strong", {}, "The audit failed. "), `${told(report.reason)} ${cause} ${advice}`)];
  }
  const outdated = JSON.stringify(essence(audited.status)) !== JSON.stringify(essence(latest.status));
  const own = report.fates.filter((fate) => fate.client === account);
  const reword = (sentence: string): string => (auction.descriptor ? forAnyJob(sentence) : sentence);
  return [
    notice("good", h("strong", {}, "The audit passed. "), `Everything up to block ${report.block} is right.`),
    outdated && notice("info", reword("The auction has moved on since. Audit again to cover that.")),
    facts(
      [auction.descriptor ? "Job" : "Auction", h("bdi", {}, auction.title)],
      auction.rule && ["Rule", ruleTitle(auction.rule)],
      ...result(auction, report),
      ...own.map((fate): Row => [reword(`Your ${bidName(fate.number).toLowerCase()}`), story(auction, fate, report)]),
    ),
    h("h3", {}, "Checked"),
    list(
      "check",
      checked(report, foreign).map((line) => line && reword(line)),
    ),
    h("h3", {}, "Still trusted"),
    list("info", trusted(auction, foreign)),
  ];
}

function essence({ events, stateDigest, outputsDigest }: Status): unknown[] {
  return [events, stateDigest, outputsDigest];
}

function result({ rule, descriptor, tick, currency }: Auction, { phase, outputs, fates }: Passed): Row[] {
  if (phase !== Phase.Finished) return [["Result", phase === Phase.Expired ? "None: it expired" : "None yet"]];
  if (descriptor) return [["Result", "The outputs that this page shows"]];
  if (!rule) return [["Outputs", hex(outputs.join(", "))]];
  const numbers = winningNumbers(outputs);
  const winners = fates.filter((fate) => numbers.has(fate.number));
  if (winners.length === 0) return [["Winner", "None"]];
  return [
    ...winners.map(({ number, client }): Row => ["Winner", h("span", {}, hex(client), ` (${bidName(number)})`)]),
    ["Price", formatAmount((outputs[0] ?? 0n) * tick, currency)],
  ];
}

function story({ rule }: Auction, fate: Fate, { phase, outputs }: Passed): string {
  const landed = `Landed ${formatTime(fate.submittedAt)}.`;
  if (fate.rejection?.kind === "complaint") {
    return `${landed} Rejected: node ${fate.rejection.node} proved that its share was bad.`;
  }
  if (fate.rejection) return `${landed} Rejected: it was opened, and was higher than allowed.`;
  if (fate.deliveredAt === null) return `${landed} Not delivered.`;
  if (fate.countedIn === null) return `${landed} No proof covers it so far.`;
  const counted = `${landed} Counted in proof ${fate.countedIn + 1}.`;
  if (phase !== Phase.Finished || !rule) return counted;
  return `${counted} ${winningNumbers(outputs).has(fate.number) ? "It won." : "It did not win."}`;
}

function checked({ fates, proofs }: Passed, foreign: string[]): (string | false)[] {
  const rejected = fates.filter((fate) => fate.rejection).length;
  return [
    "The terms, the program and the committee's keys match their hashes",
    `${plural(fates.length, "sealed bid")}, against what the chain has stored`,
    `The evidence for ${plural(rejected, "rejection")}`,
    `${plural(proofs, "proof")}, each with its timing and the nodes' signatures`,
    foreign.length === 0 && "The contracts' code is that of a release that this page knows",
  ];
}

function trusted(
  { rule, descriptor, committee, facts: { insecureSetup } }: Auction,
  foreign: string[],
): (string | false)[] {
  return [
    foreign.length > 0 && `The code of ${foreign.join(", ")}, which this page does not know`,
    (rule ?? descriptor)
      ? "That the program's index keys match its source. This rests on the page's list of pinned programs"
      : "The program and its index keys: it is not an auction on this page's list",
    insecureSetup
      ? "That nobody forged a proof, as anyone could: the setup's secret is public"
      : "That one contributor to the setup was honest",
    `For secrecy alone, that no ${committee.threshold + 1} of the nodes collude`,
    "That this page is genuine, and that its provider shows the real chain",
  ];
}

function list(mark: IconName, lines: (string | false)[]): HTMLElement {
  return h(`ul.checks.${mark}`, {}, ...lines.map((line) => line && h("li", {}, icon(mark), line)));
}
