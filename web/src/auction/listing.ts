// The board's recent auctions that this page would open.

import type { Chain } from "../chain/chain.ts";
import { fetchProgram, fetchTerms } from "../chain/named.ts";
import type { Status, Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { hasKnownGate, isListed, titleOf } from "./auction.ts";
import { stageOf, type Stage } from "./progress.ts";
import { ruleOf, type Rule } from "./rules.ts";

const JOBS_PER_PAGE = 20;

export interface Listed {
  job: Hex;
  title: string;
  rule: Rule;
  terms: Terms;
  stage: Stage;
  bids: number;
}

export class Listing {
  /** How many of the board's jobs, from its first, have not been looked at. */
  private unread: number | null = null;
  private readonly rules = new Map<Hex, Rule | null>();

  constructor(private readonly chain: Chain) {}

  get hasMore(): boolean {
    return this.unread !== 0;
  }

  /** The auctions among the next older jobs, newest first. */
  async next(): Promise<Listed[]> {
    const end = this.unread ?? Number(await this.chain.board.read<bigint>("jobCount"));
    const now = BigInt((await this.chain.rpc.getBlock("latest"))?.timestamp ?? 0);
    const indexes = Array.from({ length: Math.min(end, JOBS_PER_PAGE) }, (_, i) => end - 1 - i);
    const found = await Promise.all(indexes.map((index) => this.describe(index, now)));
    this.unread = end - indexes.length;
    return found.filter((auction) => auction !== null);
  }

  private async describe(index: number, now: bigint): Promise<Listed | null> {
    const { board, config } = this.chain;
    const job = await board.read<Hex>("jobAt", [index]);
    const status = await board.read<Status>("status", [job]);
    const terms = await fetchTerms(this.chain, job, status.openedBlock);
    const program = terms.programs.find((id) => id === status.program) ?? terms.programs[0];
    if (!program || !isListed(config, terms) || !hasKnownGate(config, terms)) return null;
    if (!this.rules.has(program)) this.rules.set(program, ruleOf(await fetchProgram(this.chain, program)));
    const rule = this.rules.get(program);
    if (!rule) return null;
    return { job, title: titleOf(job, terms), rule, terms, stage: stageOf(terms, status, now), bids: status.inputs };
  }
}
