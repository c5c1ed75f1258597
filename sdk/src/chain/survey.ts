// One poll of the board: the chain's time, and where each of some jobs stands.

import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, JOB_TOPICS, topicOf } from "./abi.ts";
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
  /** The block's time. Whether a job is closed depends on it, never on the client's clock. */
  time: bigint;
  /** How many jobs the board has. Null if that takes another request, and was not asked for. */
  jobCount: number | null;
  jobs: Map<Hex, Progress>;
}

interface Options {
  /** Whether each survey must give the number of jobs. */
  counting?: boolean;
  staleMs?: number;
}

interface Changes {
  /** Those that have had a log. */
  jobs: Set<Hex | undefined>;
  anyOpened: boolean;
}

interface SurveyAnswer {
  blockNumber: bigint;
  time: bigint;
  jobCount: bigint;
  progress: { status: Status; lastLogBlock: bigint; roundsDigest: Hex }[];
}

export class Surveyor {
  /** The newest head so far, and when it was first seen. */
  private newest = { block: -1, seenAt: 0 };
  private previous: { head: Header; survey: Survey } | null = null;

  constructor(
    private readonly chain: Chain,
    private readonly options: Options = {},
  ) {}

  /** The pause between polls that makes them cost one request a block. */
  get pauseMs(): number {
    return paceMs(this.chain.config.chainId) * (this.chain.can.survey ? 1 : 2);
  }

  async poll(jobs: Hex[]): Promise<Survey> {
    const survey = await (this.chain.can.survey ? this.inOneCall(jobs) : this.jobByJob(jobs));
    const now = performance.now();
    const advanced = survey.block > this.newest.block;
    if (advanced || now - this.newest.seenAt >= (this.options.staleMs ?? STALE_MS)) {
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
      if (!progress) throw new Problem("The chain's provider gave only part of an answer.");
      found.set(job, { ...progress, lastLogBlock: height(progress.lastLogBlock) });
    }
    return { block: height(answer.blockNumber), time: answer.time, jobCount: Number(answer.jobCount), jobs: found };
  }

  private async jobByJob(jobs: Hex[]): Promise<Survey> {
    const { board, rpc } = this.chain;
    const head = await rpc.header("latest");
    const old = this.previous?.survey;
    const changes = await this.changesUpTo(head);
    const found = new Map<Hex, Progress>();
    for (const job of jobs) {
      const kept = changes && !changes.jobs.has(job) ? old?.jobs.get(job)?.status : undefined;
      const status = kept ?? (await board.read<Status>("status", [job], head.number));
      found.set(job, { status, lastLogBlock: head.number, roundsDigest: null });
    }
    let jobCount = old && changes && !changes.anyOpened ? old.jobCount : null;
    if (this.options.counting) jobCount ??= Number(await board.read<bigint>("jobCount", [], head.number));
    const survey = { block: head.number, time: head.time, jobCount, jobs: found };
    this.previous = { head, survey };
    return survey;
  }

  /** What has happened since the last poll, which one request tells for all jobs. Null if all must be read afresh. */
  private async changesUpTo(head: Header): Promise<Changes | null> {
    if (!this.previous) return null;
    const { head: old, survey } = this.previous;
    if (old.hash === head.hash) return { jobs: new Set(), anyOpened: false };
    const sameStretch = Math.floor(old.number / FRESH_BLOCKS) === Math.floor(head.number / FRESH_BLOCKS);
    const savesRequests = survey.jobs.size > 1 || this.options.counting;
    if (!savesRequests || head.number <= old.number || !sameStretch) return null;
    try {
      const filter = { addresses: [this.chain.board.address], events: JOB_TOPICS };
      const logs = await this.chain.rpc.logs(filter, { first: old.number + 1, last: head.number });
      const anyOpened = logs.some((log) => log.topics[0] === topicOf(boardAbi, "JobOpened"));
      return { jobs: new Set(logs.map((log) => log.topics[1])), anyOpened };
    } catch (error) {
      if (error instanceof Refused) return null;
      throw error;
    }
  }
}
