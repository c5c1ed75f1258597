// One auction's page: lays it out, and keeps it in step with the chain.

import { loadAuction, type Auction } from "../auction/auction.ts";
import { loadEscrow } from "../auction/escrow.ts";
import { stageOf } from "../auction/progress.ts";
import { waitOf } from "../auction/waiting.ts";
import type { Chain } from "../chain/chain.ts";
import { Follower, type Snapshot } from "../chain/follower.ts";
import { LogGone } from "../chain/named.ts";
import type { Hex } from "../crypto/words.ts";
import { explain } from "../explain.ts";
import { acceptanceNotice } from "./acceptance.ts";
import { AuditCard } from "./audit-card.ts";
import { committeeCard } from "./committee.ts";
import { descriptionCard, termsCard } from "./terms-card.ts";
import { h, show } from "./dom.ts";
import { outcome } from "./outcome.ts";
import { Panel } from "./panel.ts";
import { Poller } from "./poller.ts";
import { ProgramPage } from "./program-page.ts";
import { RescuePage } from "./rescue-page.ts";
import type { Shell } from "./shell.ts";
import { figures, headline, warnings } from "./summary.ts";
import { Timeline } from "./timeline.ts";
import { codeNotice, troubleNotice } from "./trouble.ts";
import { waitNotice } from "./wait.ts";

/** The pause between polls while a long history is still being read. */
const LOADING_PAUSE_MS = 1000;

export async function showAuction(shell: Shell, chain: Chain, job: Hex): Promise<void> {
  let auction: Auction;
  try {
    auction = await loadAuction(chain, job);
  } catch (error) {
    const escrow = error instanceof LogGone && (await loadEscrow(chain, job));
    if (!escrow) throw error;
    return new RescuePage(shell, chain, escrow).start(explain(error));
  }
  const follower = new Follower(chain, job);
  const snapshot = await follower.poll();
  if (auction.descriptor) new ProgramPage(shell, chain, auction, auction.descriptor, follower, snapshot).start();
  else new AuctionPage(shell, chain, auction, follower, snapshot).start();
}

class AuctionPage {
  private readonly headline = h("header.headline");
  private readonly figures = h("dl.figures");
  private readonly trouble = h("div", { role: "alert" });
  private readonly outcome = h("div.outcome");
  private readonly committee = h("div");
  private readonly timeline: Timeline;
  private readonly panel: Panel;
  private readonly audit: AuditCard;
  private readonly wait = h("div");
  private readonly code = h("div");
  /** When the snapshot's block was first seen, by the browser's steady clock. */
  private seenAt = performance.now();
  /** Why the last poll failed. */
  private failure: string | null = null;
  private readonly poller = new Poller(
    () => this.pauseMs(),
    () => this.poll(),
  );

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
      this.poller.wake();
    };
    this.panel = new Panel(chain, auction, () => this.snapshot, onChange);
    this.audit = new AuditCard(
      chain,
      auction,
      () => this.snapshot,
      () => this.render(),
    );
  }

  start(): void {
    const { auction } = this;
    const cards = [
      descriptionCard(auction),
      this.timeline.element,
      termsCard(auction),
      this.committee,
      this.audit.element,
    ];
    document.title = `${auction.title} · ampc`;
    this.shell.show(
      this.headline,
      this.figures,
      this.code,
      h("div.stack", {}, ...warnings(auction)),
      this.trouble,
      this.wait,
      h("div.columns", {}, this.outcome, this.panel.element, h("div.cards", {}, ...cards)),
    );
    this.render();
    setInterval(() => this.renderFigures(), 1000);
    void codeNotice(this.chain).then((warning) => show(this.code, warning));
    void this.poller.run();
  }

  private async poll(): Promise<void> {
    try {
      const snapshot = await this.follower.poll();
      if (snapshot.block !== this.snapshot.block) this.seenAt = performance.now();
      this.snapshot = snapshot;
      await this.panel.loadFunds();
      this.failure = null;
    } catch (error) {
      this.failure = explain(error);
    }
    this.render();
  }

  private pauseMs(): number {
    const loading = this.snapshot.coverage.kind === "loading" && this.failure === null;
    return loading ? LOADING_PAUSE_MS : this.follower.pauseMs;
  }

  private render(): void {
    const { auction, snapshot } = this;
    const { account } = this.panel;
    const stage = stageOf(auction.terms, snapshot.status, snapshot.time);
    this.shell.showAccount(account);
    show(this.trouble, troubleNotice(snapshot, this.failure));
    const wait = waitOf(auction.terms, auction.program.schema.batch, snapshot);
    const selling = stage === "open" && account === auction.escrow?.seller;
    show(this.wait, wait ? waitNotice(wait) : selling && acceptanceNotice(snapshot.signers));
    show(this.headline, ...headline(auction, stage));
    show(this.outcome, outcome(auction, snapshot, stage, account));
    show(this.committee, committeeCard(auction, snapshot.signers));
    this.timeline.render(snapshot, stage, account);
    this.panel.render();
    this.audit.render(account);
    this.renderFigures();
  }

  private renderFigures(): void {
    const { status, time } = this.snapshot;
    const now = time + BigInt(Math.floor((performance.now() - this.seenAt) / 1000));
    const all = figures(this.auction, this.snapshot, stageOf(this.auction.terms, status, time), now);
    show(this.figures, ...all.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
  }
}
