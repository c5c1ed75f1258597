// Keeps one job's page in step with the chain.

import type { Follower, Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { Poller } from "./poller.ts";

/** The pause between polls while a long history is still being read. */
const LOADING_PAUSE_MS = 1000;

export class Watch {
  /** When the snapshot's block was first seen, by the browser's steady clock. */
  seenAt = performance.now();
  /** Why the last poll failed. */
  failure: string | null = null;
  private poller: Poller | null = null;

  constructor(
    private readonly follower: Follower,
    public snapshot: Snapshot,
  ) {}

  /** After each poll it calls `loadMore`, which may fail as the poll may, and then `render`. */
  start(render: () => void, loadMore?: () => Promise<void>): void {
    this.poller = new Poller(
      () => this.pauseMs(),
      () => this.poll(loadMore).then(render),
    );
    void this.poller.run();
  }

  /** Polls as soon as it can. */
  wake(): void {
    this.poller?.wake();
  }

  private async poll(loadMore?: () => Promise<void>): Promise<void> {
    try {
      const snapshot = await this.follower.poll();
      if (snapshot.block !== this.snapshot.block) this.seenAt = performance.now();
      this.snapshot = snapshot;
      await loadMore?.();
      this.failure = null;
    } catch (error) {
      this.failure = explain(error);
    }
  }

  private pauseMs(): number {
    const loading = this.snapshot.coverage.kind === "loading" && this.failure === null;
    return loading ? LOADING_PAUSE_MS : this.follower.pauseMs;
  }
}
