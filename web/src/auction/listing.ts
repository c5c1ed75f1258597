// The board's recent auctions that this page would open, kept up to date by one poll.

import type { Chain } from "../chain/chain.ts";
import { fetchProgram, fetchTerms, LogGone } from "../chain/named.ts";
import { Surveyor, type Survey } from "../chain/survey.ts";
import type { Status, Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { shorten } from "../text.ts";
import { hasKnownGate, isListed, titleOf } from "./auction.ts";
import { loadEscrow } from "./escrow.ts";
import { ruleOf, type Rule } from "./rules.ts";

const JOBS_PER_PAGE = 20;

export interface Listed {
  job: Hex;
  title: string;
  /** Null if the endpoint has pruned their logs. The auction is still listed, since it may hold money. */
  details: { rule: Rule; terms: Terms } | null;
  status: Status;
}

export class Listing {
  readonly surveyor: Surveyor;
  /** Newest first. */
  readonly auctions: Listed[] = [];
  /** The chain's head at the last poll. */
  block = 0;
  time = 0n;
  /** How many of the board's jobs, from its first, have not been looked at. */
  private unread: number | null = null;
  private readonly rules = new Map<Hex, Promise<Rule | null>>();

  constructor(private readonly chain: Chain) {
    this.surveyor = new Surveyor(chain);
  }

  get hasMore(): boolean {
    return this.unread !== 0;
  }

  /** Adds the auctions among the next older jobs. */
  async extend(): Promise<void> {
    const end = this.unread ?? Number(await this.chain.board.read<bigint>("jobCount"));
    const count = Math.min(end, JOBS_PER_PAGE);
    const jobs = (await this.jobsFrom(end - count, count)).slice(0, count).reverse();
    const survey = await this.survey(jobs);
    const found = await Promise.all([...survey.jobs].map(([job, { status }]) => this.describe(job, status)));
    this.unread = end - count;
    this.auctions.push(...found.filter((auction) => auction !== null));
  }

  /** Brings every listed auction's status up to date. */
  async refresh(): Promise<void> {
    const survey = await this.survey(this.auctions.map(({ job }) => job));
    for (const auction of this.auctions) auction.status = survey.jobs.get(auction.job)?.status ?? auction.status;
  }

  private async survey(jobs: Hex[]): Promise<Survey> {
    const survey = await this.surveyor.poll(jobs);
    this.block = survey.block;
    this.time = survey.time;
    return survey;
  }

  private jobsFrom(first: number, count: number): Promise<Hex[]> {
    const { board, can } = this.chain;
    if (can.survey) return board.read<Hex[]>("jobsFrom", [first, count]);
    return Promise.all(Array.from({ length: count }, (_, i) => board.read<Hex>("jobAt", [first + i])));
  }

  private async describe(job: Hex, status: Status): Promise<Listed | null> {
    const { config } = this.chain;
    try {
      const terms = await fetchTerms(this.chain, job, status.openedBlock);
      const program = terms.programs.find((id) => id === status.program) ?? terms.programs[0];
      if (!program || !isListed(config, terms) || !hasKnownGate(config, terms)) return null;
      const rule = await this.ruleOf(program);
      return rule && { job, title: titleOf(job, terms), details: { rule, terms }, status };
    } catch (error) {
      if (!(error instanceof LogGone)) throw error;
      return (await loadEscrow(this.chain, job)) && { job, title: `Auction ${shorten(job)}`, details: null, status };
    }
  }

  private ruleOf(program: Hex): Promise<Rule | null> {
    const rule = this.rules.get(program) ?? fetchProgram(this.chain, program).then(ruleOf);
    this.rules.set(program, rule);
    rule.catch(() => this.rules.delete(program));
    return rule;
  }
}
