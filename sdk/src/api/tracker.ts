// Reads one job's state for any number of callers at once, and waits for it to change.

import type { Chain } from "../chain/chain.ts";
import { Follower, type Snapshot } from "../chain/follower.ts";
import type { NamedJob } from "../chain/named.ts";
import { sleep } from "../http.ts";
import { inputsOf, isOver, stageOf } from "../job/progress.ts";
import { waitOf } from "../job/waiting.ts";
import { Problem } from "../problem.ts";
import { asProblem } from "./errors.ts";
import type { Progress } from "./types.ts";

/** The pause between polls while a long history is still being read. */
const LOADING_PAUSE_MS = 200;
/** A wait gives up after this many polls in a row have failed. */
const MOST_FAILURES = 10;

export class Tracker {
  private readonly follower: Follower;
  /** A follower takes one poll at a time. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    chain: Chain,
    private readonly named: Pick<NamedJob, "job" | "terms" | "program">,
  ) {
    this.follower = new Follower(chain, named.job);
  }

  /** The job now, with its whole history. */
  async snapshot(signal?: AbortSignal): Promise<Snapshot> {
    for (;;) {
      const polled = this.queue.then(() => this.follower.poll());
      this.queue = polled.catch(() => null);
      const snapshot = await polled;
      if (snapshot.coverage.kind === "whole") return snapshot;
      if (snapshot.coverage.kind === "missing") throw new Problem(snapshot.coverage.reason);
      await sleep(LOADING_PAUSE_MS, signal);
    }
  }

  async progress(signal?: AbortSignal): Promise<Progress> {
    const { terms, program } = this.named;
    const snapshot = await this.snapshot(signal);
    const { status, signers, events, block, time } = snapshot;
    return {
      stage: stageOf(terms, status, time),
      accepted: signers !== 0,
      inputs: inputsOf(terms, events),
      rounds: status.rounds,
      waitingFor: waitOf(terms, program.schema.batch, snapshot),
      block,
      time,
    };
  }

  /** The progress at every poll, until the job is over. */
  async *polls(signal?: AbortSignal): AsyncGenerator<Progress, void> {
    for (let failures = 0; ; await sleep(this.follower.pauseMs, signal)) {
      signal?.throwIfAborted();
      const progress = await this.progress(signal).catch((error: unknown) => {
        signal?.throwIfAborted();
        if (++failures < MOST_FAILURES) return null;
        throw asProblem(error);
      });
      if (!progress) continue;
      failures = 0;
      yield progress;
      if (isOver(progress.stage)) return;
    }
  }

  /** As `polls`, but for those in which only the chain's head has moved. */
  async *changes(signal?: AbortSignal): AsyncGenerator<Progress, void> {
    let previous = "";
    for await (const progress of this.polls(signal)) {
      const { stage, accepted, inputs, rounds, waitingFor } = progress;
      const fates = inputs.map(({ commitment, delivered, rejected }) => [commitment, delivered, rejected]);
      const essence = JSON.stringify([stage, accepted, fates, rounds, waitingFor?.kind]);
      if (essence !== previous) yield progress;
      previous = essence;
    }
  }
}
