// Follows one job, across reorganisations. Its status comes from storage, and never waits on its logs.

import type { Hex } from "../crypto/words.ts";
import { explain } from "../explain.ts";
import { Problem } from "../problem.ts";
import { BID_TOPIC, boardAbi, houseAbi } from "./abi.ts";
import { readSigners, type Signers } from "./acceptance.ts";
import type { Chain } from "./chain.ts";
import { decodeLog } from "./decode.ts";
import { History } from "./history.ts";
import { isOutcomeOf } from "./outputs.ts";
import { height, type Header, type Log } from "./rpc.ts";
import { Surveyor, type Progress } from "./survey.ts";
import { Phase, type JobEvent, type Status } from "./types.ts";

/** The most steps that one poll spends on logs. A longer search goes on in the next. */
const STEPS_PER_POLL = 60;
/** The last block read is checked again whenever its depth has doubled, up to this depth. */
const SAFE_DEPTH = 1024;
const TRIES_PER_READING = 3;
/** A bound on memory, far above what a job that a browser can show has. */
const MOST_EVENTS = 300_000;

/** Whether `events` is the job's whole history, or only its start. */
export type Coverage = { kind: "whole" } | { kind: "loading" } | { kind: "missing"; reason: string };

/** A job as of one block. */
export interface Snapshot {
  block: number;
  /** The block's time. Whether a job is closed depends on it, never on the client's clock. */
  time: bigint;
  status: Status;
  roundsDigest: Hex | null;
  signers: Signers;
  coverage: Coverage;
  events: JobEvent[];
  /** What the house took for each input number, without the bond. */
  deposits: Map<number, bigint>;
  /** Empty until the job is finished and its history is whole. */
  outputs: bigint[];
}

/** The job's history up to a block. */
interface Known {
  anchor: Header;
  /** How deep the anchor was when it was last seen to be on the chain. */
  checkedDepth: number;
  events: JobEvent[];
  deposits: Map<number, bigint>;
}

export class Follower {
  private readonly surveyor: Surveyor;
  private readonly history: History;
  private signers: Signers = 0;
  private known: Known | null = null;
  private reading: AsyncGenerator<void, void> | null = null;

  constructor(
    private readonly chain: Chain,
    private readonly job: Hex,
  ) {
    this.surveyor = new Surveyor(chain);
    this.history = new History(chain, job);
  }

  /** The pause between polls that makes them cost one request a block. Watching for acceptance takes a second one. */
  get pauseMs(): number {
    return this.surveyor.pauseMs * (this.signers === 0 ? 2 : 1);
  }

  async poll(): Promise<Snapshot> {
    const { block, time, jobs } = await this.surveyor.poll([this.job]);
    const progress = jobs.get(this.job);
    if (!progress || progress.status.phase === Phase.Unknown) {
      throw new Problem("The chain's provider no longer knows this id.");
    }
    const { status, roundsDigest } = progress;
    if (this.signers === 0) this.signers = await readSigners(this.chain, this.job);
    const coverage = await this.catchUp(progress, block);
    const events = this.known?.events ?? [];
    const deposits = this.known?.deposits ?? new Map<number, bigint>();
    const outputs = coverage.kind === "whole" ? finalOutputs(status, events) : [];
    return { block, time, status, roundsDigest, signers: this.signers, coverage, events, deposits, outputs };
  }

  private async catchUp(progress: Progress, head: number): Promise<Coverage> {
    try {
      this.reading ??= this.read(progress, head);
      for (let step = 0; step < STEPS_PER_POLL && this.reading; step++) {
        if ((await this.reading.next()).done) this.reading = null;
      }
      if (this.reading || this.known?.events.length !== progress.status.events) return { kind: "loading" };
      const { status } = progress;
      if (status.phase === Phase.Finished && !isOutcomeOf(status, finalOutputs(status, this.known.events))) {
        this.known = null;
        this.chain.rpc.endpoints.moveOn();
        throw new Problem("The result from the chain's provider is not the one that the chain has stored.");
      }
      return { kind: "whole" };
    } catch (error) {
      this.reading = null;
      return { kind: "missing", reason: explain(error) };
    }
  }

  /** Brings `known` up to `progress`. Logs count only if their last block is the same before and after. */
  private async *read({ status, lastLogBlock }: Progress, head: number): AsyncGenerator<void, void> {
    if (status.events > MOST_EVENTS)
      throw new Problem("The history is too long to hold in memory. Use the `ampc` command.");
    await this.recheck(status, head);
    if (this.known?.events.length === status.events) return;
    for (let attempt = 0; attempt < TRIES_PER_READING; attempt++) {
      const anchor = await this.chain.rpc.header(lastLogBlock);
      if (this.known && !(await this.isOnChain(this.known.anchor))) this.known = null;
      const first = this.known ? this.known.anchor.number + 1 : height(status.openedBlock);
      const eventsBefore = this.known?.events.length ?? 0;
      const span = { first, last: lastLogBlock };
      const logs = yield* this.history.search({ span, eventsBefore, eventsAfter: status.events });
      const forked = logs.some((log) => log.block === anchor.number && log.blockHash !== anchor.hash);
      if (forked || !(await this.isOnChain(anchor))) continue;
      // After a reorganisation the status is the old fork's, and the next poll will bring the new one.
      if (attempt > 0 && eventsBefore + this.history.counted(logs).length !== status.events) return;
      return this.extend(anchor, head, logs, status);
    }
    throw new Problem("The chain kept changing while the history was read.");
  }

  /** Forgets a history that the chain has left, even if the new one has as many logs. */
  private async recheck(status: Status, head: number): Promise<void> {
    const { known } = this;
    if (!known) return;
    const depth = head - known.anchor.number;
    if (depth < 0 || known.events.length > status.events) {
      this.known = null;
    } else if (known.checkedDepth < SAFE_DEPTH && depth > 2 * known.checkedDepth) {
      if (await this.isOnChain(known.anchor)) known.checkedDepth = depth;
      else this.known = null;
    }
  }

  private async isOnChain(block: Header): Promise<boolean> {
    return (await this.chain.rpc.header(block.number)).hash === block.hash;
  }

  private extend(anchor: Header, head: number, logs: Log[], status: Status): void {
    const added = this.history.counted(logs).map((log) => decodeLog(boardAbi, log) as JobEvent);
    const events = (this.known?.events ?? []).concat(added);
    if (events.length !== status.events) {
      this.known = null;
      this.chain.rpc.endpoints.moveOn();
      throw new Problem(`The chain's provider gave ${events.length} of the history's ${status.events} steps.`);
    }
    const deposits = new Map(this.known?.deposits);
    for (const log of logs) {
      if (log.address !== this.chain.config.house || log.topics[0] !== BID_TOPIC) continue;
      const { number, deposit } = decodeLog(houseAbi, log) as { number: number; deposit: bigint };
      deposits.set(number, deposit);
    }
    this.known = { anchor, checkedDepth: head - anchor.number, events, deposits };
  }
}

function finalOutputs(status: Status, events: JobEvent[]): bigint[] {
  if (status.phase !== Phase.Finished) return [];
  return events.findLast((event) => event.name === "RoundSettled")?.outputs ?? [];
}
