// The board's recent auctions that this page would open, kept up to date by one poll.

import type { Currency } from "@ampc/client/internal/amount.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { fetchProgram, fetchTerms, LogGone } from "@ampc/client/internal/chain/named.ts";
import { searchOutputs } from "@ampc/client/internal/chain/outputs.ts";
import { Surveyor, type Progress, type Survey } from "@ampc/client/internal/chain/survey.ts";
import { Phase, type Status, type Terms } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { descriptorOf } from "@ampc/client/internal/program/admission.ts";
import { shorten } from "@ampc/client/internal/text.ts";
import { hasKnownGate, isHouseJob, isListed } from "./auction.ts";
import { loadEscrow, type Escrow } from "./escrow.ts";
import { descriptionOf, noteCurrency, titleOf } from "./note.ts";
import { ruleOf, type Rule } from "./rules.ts";

const JOBS_PER_PAGE = 20;

export interface Details {
  /** Null for a job of another program than an auction. */
  rule: Rule | null;
  terms: Terms;
  description: string[];
  currency: Currency;
}

export interface Listed {
  job: Hex;
  title: string;
  /** Null if the endpoint has pruned their logs. The auction is still listed, since it may hold money. */
  details: Details | null;
  escrow: Escrow | null;
  status: Status;
  /** Null until the auction is finished, and if one request does not find them. */
  outputs: bigint[] | null;
}

export class Listing {
  readonly surveyor: Surveyor;
  /** Newest first. */
  readonly auctions: Listed[] = [];
  /** The chain's head at the last poll. */
  block = 0;
  time = 0n;
  /** The jobs that have been looked at, by their place on the board. `end` is not among them. */
  private seen: { first: number; end: number } | null = null;
  private readonly rules = new Map<Hex, Promise<Rule | null>>();

  constructor(private readonly chain: Chain) {
    this.surveyor = new Surveyor(chain, { counting: true });
  }

  get hasMore(): boolean {
    return this.seen?.first !== 0;
  }

  /** Adds the auctions among the next older jobs. */
  async extend(): Promise<void> {
    const end = this.seen?.first ?? Number(await this.chain.board.read<bigint>("jobCount"));
    const first = Math.max(0, end - JOBS_PER_PAGE);
    this.auctions.push(...(await this.read(first, end)));
    this.seen = { first, end: this.seen?.end ?? end };
  }

  /** Brings every listed auction up to date, and adds those that have opened since. */
  async refresh(): Promise<void> {
    const { jobs, jobCount } = await this.survey(this.auctions.map(({ job }) => job));
    for (const auction of this.auctions) {
      const progress = jobs.get(auction.job);
      if (!progress) continue;
      if (progress.status.outputsDigest !== auction.status.outputsDigest) {
        auction.outputs = await this.outputsOf(auction.job, progress);
      }
      auction.status = progress.status;
    }
    if (!this.seen || jobCount === null) return;
    // After a reorganisation there may be fewer jobs, and others then take their places.
    const first = Math.min(this.seen.end, jobCount);
    const end = Math.min(jobCount, first + JOBS_PER_PAGE);
    const opened = first < end ? await this.read(first, end) : [];
    const kept = this.auctions.filter(
      ({ job, status }) => status.phase !== Phase.Unknown && !opened.some((each) => each.job === job),
    );
    this.auctions.splice(0, Infinity, ...opened, ...kept);
    this.seen.end = end;
  }

  private async read(first: number, end: number): Promise<Listed[]> {
    const jobs = (await this.jobsFrom(first, end - first)).slice(0, end - first).reverse();
    const survey = await this.survey(jobs);
    const found = await Promise.all([...survey.jobs].map(([job, progress]) => this.describe(job, progress)));
    return found.filter((auction) => auction !== null);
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

  private async describe(job: Hex, progress: Progress): Promise<Listed | null> {
    const { config } = this.chain;
    const { status } = progress;
    try {
      const terms = await fetchTerms(this.chain, job, status.openedBlock);
      const program = terms.programs.find((id) => id === status.program) ?? terms.programs[0];
      if (!program || !isListed(config, terms) || !hasKnownGate(config, terms)) return null;
      const rule = await this.ruleOf(program);
      if (!rule && !descriptorOf(config, terms, program)) return null;
      const escrow = isHouseJob(config, terms) ? await loadEscrow(this.chain, job) : null;
      const currency = escrow?.currency ?? noteCurrency(terms);
      const details = { rule, terms, description: descriptionOf(terms), currency };
      const title = titleOf(job, terms, rule ? "Auction" : "Job");
      return { job, title, details, escrow, status, outputs: await this.outputsOf(job, progress) };
    } catch (error) {
      if (!(error instanceof LogGone)) throw error;
      const escrow = await loadEscrow(this.chain, job);
      return escrow && { job, title: `Auction ${shorten(job)}`, details: null, escrow, status, outputs: null };
    }
  }

  private async outputsOf(job: Hex, { status, lastLogBlock }: Progress): Promise<bigint[] | null> {
    return status.phase === Phase.Finished ? searchOutputs(this.chain, job, status, lastLogBlock, 1) : null;
  }

  private ruleOf(program: Hex): Promise<Rule | null> {
    const rule = this.rules.get(program) ?? fetchProgram(this.chain, program).then(ruleOf);
    this.rules.set(program, rule);
    rule.catch(() => this.rules.delete(program));
    return rule;
  }
}
