// Everything about a job that never changes, checked, and the decision whether the page takes bids for it.

import { ZeroAddress, ZeroHash } from "ethers";
import type { Currency } from "@ampc/client/internal/amount.ts";
import { isAccepted, readSigners } from "@ampc/client/internal/chain/acceptance.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Config } from "@ampc/client/internal/chain/config.ts";
import { fetchJob } from "@ampc/client/internal/chain/named.ts";
import { Surveyor } from "@ampc/client/internal/chain/survey.ts";
import { PED_SCHEME, Phase } from "@ampc/client/internal/chain/types.ts";
import type { Committee, Program, Terms } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { termFacts } from "@ampc/client/internal/job/facts.ts";
import { findingOf, findMismatches } from "@ampc/client/internal/job/findings.ts";
import { isOver, stageOf } from "@ampc/client/internal/job/progress.ts";
import { reviewTerms, type Facts, type Refusal, type Warning } from "@ampc/client/internal/job/review.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { descriptorOf } from "@ampc/client/internal/program/admission.ts";
import type { Descriptor } from "@ampc/client/internal/program/descriptor.ts";
import { shorten } from "@ampc/client/internal/text.ts";
import { isLotStuck, loadEscrow, type Escrow } from "./escrow.ts";
import { REFUSALS } from "./findings.ts";
import { noteCurrency, titleOf } from "./note.ts";
import { ruleOf, type Rule } from "./rules.ts";

export interface Auction {
  job: Hex;
  title: string;
  terms: Terms;
  program: Program;
  committee: Committee;
  /** Null unless the program is a listed auction. */
  rule: Rule | null;
  /** Set if it is another listed program, whose inputs and outputs the config describes. */
  descriptor: Descriptor | null;
  escrow: Escrow | null;
  currency: Currency;
  /** One step of a bid, in the currency's smallest unit. */
  tick: bigint;
  /** In ticks. A tender's reserve is its ceiling. */
  reserve: bigint;
  /** The most ticks that a bid can hold. */
  widestBid: bigint;
  /** What the check of the terms read, when the page loaded. It runs again before each bid. */
  facts: Facts;
  obstacle: Obstacle | null;
  warnings: Warning[];
}

/** Why the page takes no bids: it does not trust the job, or the job needs the command line. */
export interface Obstacle {
  kind: "refused" | "command-line";
  reason: string;
}

export async function loadAuction(chain: Chain, job: Hex): Promise<Auction> {
  const { jobs, time } = await new Surveyor(chain).poll([job]);
  const status = jobs.get(job)?.status;
  if (!status || status.phase === Phase.Unknown)
    throw new Problem(`There is no auction ${shorten(job)} here. Check the link.`);
  const { terms, programId, program, committee } = await fetchJob(chain, job, status);
  const [escrow, signers] = await Promise.all([
    isHouseJob(chain.config, terms) ? loadEscrow(chain, job) : null,
    readSigners(chain, job),
  ]);
  // Once the auction is over, the lot may rightly have left.
  const stuck = escrow !== null && !isOver(stageOf(terms, status, time)) && (await isLotStuck(chain, escrow));
  const facts: Facts = {
    ...termFacts(chain, terms, committee, time),
    accepted: isAccepted(signers),
    house: escrow && { guarded: chain.can.guardedHouse, inToken: escrow.token !== null, lotStuck: stuck },
  };
  const { refusals, warnings } = reviewTerms(facts);
  // Acceptance may still come, so the page follows it apart.
  const lasting = refusals.filter((refusal) => refusal !== "unaccepted");
  const rule = isListed(chain.config, terms) ? ruleOf(program) : null;
  const descriptor = rule ? null : descriptorOf(chain.config, terms, programId);
  return {
    job,
    title: titleOf(job, terms, descriptor ? "Job" : "Auction"),
    terms,
    program,
    committee,
    rule,
    descriptor,
    escrow,
    currency: escrow?.currency ?? noteCurrency(terms),
    tick: terms.tick || 1n,
    reserve: terms.publics[0] ?? 0n,
    widestBid: program.schema.bounds[0] ?? 0n,
    facts,
    obstacle: descriptor
      ? findHindrance(chain.config, terms, lasting)
      : findObstacle(chain.config, terms, program, lasting),
    warnings,
  };
}

/** In the words of the job's kind. */
export function refusalOf({ descriptor }: Pick<Auction, "descriptor">, refusal: Refusal): string {
  return descriptor ? findingOf(refusal).message : REFUSALS[refusal];
}

export function isListed(config: Config, terms: Terms): boolean {
  return terms.programs.every((id) => config.programs.includes(id));
}

export function hasKnownGate(config: Config, terms: Terms): boolean {
  return terms.gate === ZeroAddress || isHouseJob(config, terms);
}

/** Anyone can open a job and name the house as its gate, so the house must also be its creator. */
export function isHouseJob(config: Config, terms: Terms): boolean {
  return terms.gate === config.house && terms.creator === config.house;
}

/** As `findObstacle`, for a job of a pinned program that is no auction. */
function findHindrance(config: Config, terms: Terms, refusals: Refusal[]): Obstacle | null {
  const descriptors = terms.programs.map((id) => descriptorOf(config, terms, id));
  const findings = [...refusals.map(findingOf), ...findMismatches(terms, descriptors, ZeroAddress)];
  if (findings.length === 0) return null;
  return { kind: "refused", reason: findings.map(({ message }) => message).join(" ") };
}

export function findObstacle(config: Config, terms: Terms, program: Program, refusals: Refusal[]): Obstacle | null {
  const refused = (reason: string): Obstacle => ({ kind: "refused", reason });
  const elsewhere = (reason: string): Obstacle => ({ kind: "command-line", reason });
  if (!isListed(config, terms)) {
    return refused("Its program is not on this page's list, so it might reveal bids or pick any winner.");
  }
  if (!hasKnownGate(config, terms)) {
    return refused(
      `It was not opened by the contract that this page trusts with deposits, and its bids go through ${terms.gate}.`,
    );
  }
  if (!ruleOf(program)) return refused("Its program is not an auction.");
  if (refusals.length > 0) return refused(refusals.map((refusal) => REFUSALS[refusal]).join(" "));
  if (terms.roster.length > 0 || program.schema.scheme !== PED_SCHEME) {
    return elsewhere("Only the bidders on this auction's roster may take part.");
  }
  if (terms.programs.length > 1) return elsewhere("This auction's rule is chosen from a list, after it opens.");
  if (terms.predecessor !== ZeroHash) return elsewhere("This auction continues from the bids of an earlier one.");
  return null;
}
