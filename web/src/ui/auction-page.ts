// One auction's page: lays it out, and keeps it in step with the chain.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Follower } from "@ampc/client/internal/chain/follower.ts";
import { LogGone } from "@ampc/client/internal/chain/named.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { waitOf } from "@ampc/client/internal/job/waiting.ts";
import { loadAuction, type Auction } from "../auction/auction.ts";
import { loadEscrow } from "../auction/escrow.ts";
import { acceptanceNotice } from "./acceptance.ts";
import { AuditCard } from "./audit-card.ts";
import { committeeCard } from "./committee.ts";
import { descriptionCard, termsCard } from "./terms-card.ts";
import { h, show } from "./dom.ts";
import { outcome } from "./outcome.ts";
import { Panel } from "./panel.ts";
import { ProgramPage } from "./program-page.ts";
import { RescuePage } from "./rescue-page.ts";
import type { Shell } from "./shell.ts";
import { figures, headline, warnings } from "./summary.ts";
import { Timeline } from "./timeline.ts";
import { codeNotice, troubleNotice } from "./trouble.ts";
import { waitNotice } from "./wait.ts";
import { Watch } from "./watch.ts";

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
  const watch = new Watch(follower, await follower.poll());
  if (auction.descriptor) new ProgramPage(shell, chain, auction, auction.descriptor, watch).start();
  else new AuctionPage(shell, chain, auction, watch).start();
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

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly watch: Watch,
  ) {
    this.timeline = new Timeline(auction);
    const onChange = (): void => {
      this.render();
      watch.wake();
    };
    this.panel = new Panel(chain, auction, () => watch.snapshot, onChange);
    this.audit = new AuditCard(
      chain,
      auction,
      () => watch.snapshot,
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
    this.watch.start(
      () => this.render(),
      () => this.panel.loadFunds(),
    );
  }

  private render(): void {
    const { auction } = this;
    const { snapshot, failure } = this.watch;
    const { account } = this.panel;
    const stage = stageOf(auction.terms, snapshot.status, snapshot.time);
    this.shell.showAccount(account);
    show(this.trouble, troubleNotice(snapshot, failure));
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
    const { snapshot, seenAt } = this.watch;
    const { status, time } = snapshot;
    const now = time + BigInt(Math.floor((performance.now() - seenAt) / 1000));
    const all = figures(this.auction, snapshot, stageOf(this.auction.terms, status, time), now);
    show(this.figures, ...all.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
  }
}
