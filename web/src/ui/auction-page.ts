// One auction's page: lays it out, and keeps it in step with the chain.

import { loadAuction, type Auction } from "../auction/auction.ts";
import { stageOf } from "../auction/progress.ts";
import type { Chain } from "../chain/chain.ts";
import { Follower, type Snapshot } from "../chain/follower.ts";
import type { Hex } from "../crypto/words.ts";
import { explain } from "../explain.ts";
import { auditCard, committeeCard, termsCard } from "./details.ts";
import { h, show } from "./dom.ts";
import { outcome } from "./outcome.ts";
import { Panel } from "./panel.ts";
import { notice } from "./parts.ts";
import type { Shell } from "./shell.ts";
import { figures, headline, warnings } from "./summary.ts";
import { Timeline } from "./timeline.ts";

const POLL_MS = 2000;

export async function showAuction(shell: Shell, chain: Chain, job: Hex): Promise<void> {
  const auction = await loadAuction(chain, job);
  const follower = new Follower(chain, job);
  new AuctionPage(shell, chain, auction, follower, await follower.poll()).start();
}

class AuctionPage {
  private readonly headline = h("header.headline");
  private readonly figures = h("dl.figures");
  private readonly trouble = h("div", { role: "alert" });
  private readonly outcome = h("div.outcome");
  private readonly timeline: Timeline;
  private readonly panel: Panel;
  /** When the snapshot's block was first seen, by the browser's steady clock. */
  private seenAt = performance.now();
  /** Cuts short the wait before the next poll. */
  private wake: (() => void) | null = null;

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly follower: Follower,
    private snapshot: Snapshot,
  ) {
    this.timeline = new Timeline(auction);
    const onChange = (): void => {
      this.render();
      this.wake?.();
    };
    this.panel = new Panel(chain, auction, () => this.snapshot, onChange);
  }

  start(): void {
    const { chain, auction } = this;
    const cards = [this.timeline.element, termsCard(auction), committeeCard(auction), auditCard(chain, auction)];
    document.title = `${auction.title} · ampc`;
    this.shell.show(
      this.headline,
      this.figures,
      h("div.stack", {}, ...warnings(chain, auction)),
      this.trouble,
      h("div.columns", {}, this.outcome, this.panel.element, h("div.cards", {}, ...cards)),
    );
    this.render();
    setInterval(() => this.renderFigures(), 1000);
    void this.follow();
  }

  private async follow(): Promise<never> {
    for (;;) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        setTimeout(resolve, POLL_MS);
      });
      try {
        const snapshot = await this.follower.poll();
        if (snapshot.block !== this.snapshot.block) this.seenAt = performance.now();
        this.snapshot = snapshot;
        await this.panel.loadFunds();
        show(this.trouble);
      } catch (error) {
        show(this.trouble, notice("bad", h("strong", {}, "This page may be out of date. "), explain(error)));
      }
      this.render();
    }
  }

  private render(): void {
    const { auction, snapshot } = this;
    const { account } = this.panel;
    const stage = stageOf(auction.terms, snapshot.status, snapshot.time);
    this.shell.showAccount(account);
    show(this.headline, ...headline(auction, stage));
    show(this.outcome, outcome(auction, snapshot, stage, account));
    this.timeline.render(snapshot, stage, account);
    this.panel.render();
    this.renderFigures();
  }

  private renderFigures(): void {
    const { status, time } = this.snapshot;
    const now = time + BigInt(Math.floor((performance.now() - this.seenAt) / 1000));
    const all = figures(this.auction, status, stageOf(this.auction.terms, status, time), now);
    show(this.figures, ...all.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
  }
}
