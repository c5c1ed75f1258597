// One poll of the board: the chain's time, and where each of some jobs stands.

import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { JOB_TOPICS } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { Refused } from "./failure.ts";
import { paceMs } from "./networks.ts";
import { height, type Header } from "./rpc.ts";
import type { Status } from "./types.ts";

/** An endpoint whose head stands still for this long makes way for the next. */
const STALE_MS = 120_000;
/** Logs do not show what a reorganisation took away, so statuses are all read afresh this often. */
const FRESH_BLOCKS = 64;

export interface Progress {
  status: Status;
  /** No log of the job is in a later block. With linked logs, this block has one. */
  lastLogBlock: number;
  /** Covers every settled round's outputs and proof. Null if the board keeps none. */
  roundsDigest: Hex | null;
}

export interface Survey {
  block: number;
  /** The block's time. Whether a job is closed depends on it, never on the bidder's clock. */
  time: bigint;
  jobs: Map<Hex, Progress>;
}

interface SurveyAnswer {
  blockNumber: bigint;
  time: bigint;
  progress: { status: Status; lastLogBlock: bigint; roundsDigest: Hex }[];
}

export class Surveyor {
  /** The newest head so far, and when it was first seen. */
  private newest = { block: -1, seenAt: 0 };
  private previous: { head: Header; jobs: Map<Hex, Progress> } | null = null;

  constructor(
    private readonly chain: Chain,
    private readonly staleMs = STALE_MS,
  ) {}

  /** The pause between polls that makes them cost one request a block. */
  get pauseMs(): number {
    return paceMs(this.chain.config.chainId) * (this.chain.can.survey ? 1 : 2);
  }

  async poll(jobs: Hex[]): Promise<Survey> {
    const survey = await (this.chain.can.survey ? this.inOneCall(jobs) : this.jobByJob(jobs));
    const now = performance.now();
    const advanced = survey.block > this.newest.block;
    if (advanced || now - this.newest.seenAt >= this.staleMs) {
      if (!advanced) this.chain.rpc.endpoints.moveOn();
      this.newest = { block: survey.block, seenAt: now };
    }
    return survey;
  }

  private async inOneCall(jobs: Hex[]): Promise<Survey> {
    const answer = await this.chain.board.read<SurveyAnswer>("survey", [jobs]);
    const found = new Map<Hex, Progress>();
    for (const [i, job] of jobs.entries()) {
      const progress = answer.progress[i];
      if (!progress) throw new Problem("This page's provider left an auction out of its answer.");
      found.set(job, { ...progress, lastLogBlock: height(progress.lastLogBlock) });
    }
    return { block: height(answer.blockNumber), time: answer.time, jobs: found };
  }

  private async jobByJob(jobs: Hex[]): Promise<Survey> {
    const head = await this.chain.rpc.header("latest");
    const kept = await this.unchanged(head);
    const found = new Map<Hex, Progress>();
    for (const job of jobs) {
      const status = kept.get(job)?.status ?? (await this.chain.board.read<Status>("status", [job], head.number));
      found.set(job, { status, lastLogBlock: head.number, roundsDigest: null });
    }
    this.previous = { head, jobs: found };
    return { block: head.number, time: head.time, jobs: found };
  }

  /** The jobs of the last poll that have had no log since. One request tells that for all of them. */
  private async unchanged(head: Header): Promise<Map<Hex, Progress>> {
    if (!this.previous) return new Map();
    const { head: old, jobs } = this.previous;
    if (old.hash === head.hash) return jobs;
    const sameStretch = Math.floor(old.number / FRESH_BLOCKS) === Math.floor(head.number / FRESH_BLOCKS);
    if (jobs.size < 2 || head.number <= old.number || !sameStretch) return new Map();
    try {
      const filter = { addresses: [this.chain.board.address], events: JOB_TOPICS };
      const logs = await this.chain.rpc.logs(filter, { first: old.number + 1, last: head.number });
      const touched = new Set(logs.map((log) => log.topics[1]));
      return new Map([...jobs].filter(([job]) => !touched.has(job)));
    } catch (error) {
      if (error instanceof Refused) return new Map();
      throw error;
    }
  }
}
