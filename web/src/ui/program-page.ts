// The page of a job that is no auction: lays it out, and keeps it in step with the chain.

import type { Auction } from "../auction/auction.ts";
import { WARNINGS } from "../auction/findings.ts";
import { stageOf } from "../auction/progress.ts";
import { ruleTitle } from "../auction/rules.ts";
import { waitOf } from "../auction/waiting.ts";
import { roundsMatch } from "../audit/vouch.ts";
import type { Chain } from "../chain/chain.ts";
import type { Follower, Snapshot } from "../chain/follower.ts";
import { explain } from "../explain.ts";
import type { Descriptor } from "../program/descriptor.ts";
import { outputsOf, type Own, type Shown } from "../program/numbers.ts";
import { keptReceipt } from "../program/receipt.ts";
import { forAnyJob, plural } from "../text.ts";
import { AuditCard } from "./audit-card.ts";
import { committeeCard } from "./committee.ts";
import { h, show, type Child } from "./dom.ts";
import { notice, stagePill } from "./parts.ts";
import { Poller } from "./poller.ts";
import { jobTermsCard, outputsCard } from "./program-cards.ts";
import { ProgramPanel } from "./program-panel.ts";
import type { Shell } from "./shell.ts";
import { codeNotice, troubleNotice } from "./trouble.ts";
import { waitNotice } from "./wait.ts";

const ALTERED = "The outputs from this page's provider are not what the chain has stored, so they are not shown.";

export class ProgramPage {
  private readonly headline = h("header.headline");
  private readonly code = h("div");
  private readonly news = h("div.stack", { role: "status" });
  private readonly outputs = h("div.outcome");
  private readonly committee = h("div");
  private readonly panel: ProgramPanel;
  private readonly audit: AuditCard;
  /** Why the last poll failed. */
  private failure: string | null = null;
  private readonly poller = new Poller(
    () => this.follower.pauseMs,
    () => this.poll(),
  );

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly job: Auction,
    private readonly descriptor: Descriptor,
    private readonly follower: Follower,
    private snapshot: Snapshot,
  ) {
    const latest = (): Snapshot => this.snapshot;
    this.panel = new ProgramPanel(chain, { job, descriptor, latest }, () => {
      this.render();
      this.poller.wake();
    });
    this.audit = new AuditCard(chain, job, latest, () => this.render());
  }

  start(): void {
    const cards = h("div.cards", {}, jobTermsCard(this.job, this.descriptor), this.committee, this.audit.element);
    document.title = `${this.job.title} · ampc`;
    this.shell.show(
      this.headline,
      this.code,
      h("div.stack", {}, ...this.warnings()),
      this.news,
      h("div.columns", {}, this.outputs, this.panel.element, cards),
    );
    this.render();
    void codeNotice(this.chain).then((warning) => show(this.code, warning));
    void this.poller.run();
  }

  private warnings(): Child[] {
    const { obstacle, warnings } = this.job;
    const all = warnings.map((name) => WARNINGS[name]);
    return [
      obstacle && notice("bad", h("strong", {}, "This page sends nothing to this job. "), obstacle.reason),
      ...all.map(({ title, text }) => notice("warn", h("strong", {}, forAnyJob(title)), ` ${forAnyJob(text)}`)),
    ];
  }

  private async poll(): Promise<void> {
    try {
      this.snapshot = await this.follower.poll();
      this.failure = null;
    } catch (error) {
      this.failure = explain(error);
    }
    this.render();
  }

  /** They are named by the program that was chosen, which may have been after the page loaded. */
  private shown(): Shown[] {
    const { status, events } = this.snapshot;
    const chosen = this.chain.config.descriptors.find(({ program }) => program === status.program);
    const own = this.panel.own.flatMap(({ number, commitment }): Own[] => {
      const receipt = keptReceipt(this.job.job, commitment);
      return receipt ? [{ round: Math.floor(number / this.job.program.schema.batch), numbers: receipt.numbers }] : [];
    });
    return chosen && roundsMatch(this.snapshot) ? outputsOf(chosen, events, own, this.chain.curve.r) : [];
  }

  private render(): void {
    const { job, snapshot } = this;
    const stage = stageOf(job.terms, snapshot.status, snapshot.time);
    const wait = waitOf(job.terms, job.program.schema.batch, snapshot);
    this.shell.showAccount(this.panel.account);
    show(
      this.headline,
      h("div.eyebrow", {}, stagePill(stage, false), ruleTitle(null)),
      h("h1", { dir: "auto" }, job.title),
      h("p.lead", {}, `${plural(snapshot.status.inputs, "sealed input")}. Only the program's outputs are revealed.`),
    );
    const altered = snapshot.coverage.kind === "whole" && !roundsMatch(snapshot) ? ALTERED : null;
    show(this.news, troubleNotice(snapshot, this.failure ?? altered, "job"), wait && waitNotice(wait, forAnyJob));
    show(this.outputs, outputsCard(this.shown()));
    show(this.committee, committeeCard(job, snapshot.signers));
    this.panel.render(stage);
    this.audit.render(this.panel.account);
  }
}
