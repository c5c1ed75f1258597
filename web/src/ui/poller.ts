// Polls at a steady pace, and never while the tab is hidden.

import { sleep } from "@ampc/client/internal/http.ts";

/** Resolves after `ms`, or later, once the tab is visible. */
export async function pauseVisibly(ms: number): Promise<void> {
  await sleep(ms);
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
}

export class Poller {
  private woken = false;
  private cutShort: (() => void) | null = null;

  /** `poll` must not throw. */
  constructor(
    private readonly pauseMs: () => number,
    private readonly poll: () => Promise<void>,
  ) {}

  async run(): Promise<never> {
    for (;;) {
      if (!this.woken) {
        await new Promise<void>((resolve) => {
          this.cutShort = resolve;
          setTimeout(resolve, this.pauseMs());
        });
      }
      await pauseVisibly(0);
      this.woken = false;
      await this.poll();
    }
  }

  /** Polls now, or right after the poll that is under way. */
  wake(): void {
    this.woken = true;
    this.cutShort?.();
  }
}
