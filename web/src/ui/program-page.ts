// The page of a job that is no auction: lays it out, and keeps it in step with the chain.

import { roundsMatch } from "@ampc/client/internal/audit/vouch.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { waitOf } from "@ampc/client/internal/job/waiting.ts";
import type { Descriptor } from "@ampc/client/internal/program/descriptor.ts";
import { outputsOf, type Own, type Shown } from "@ampc/client/internal/program/outputs.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { WARNINGS } from "../auction/findings.ts";
import { ruleTitle } from "../auction/rules.ts";
import { keptReceipt } from "../program/kept.ts";
import { forAnyJob } from "../wording.ts";
import { AuditCard } from "./audit-card.ts";
import { committeeCard } from "./committee.ts";
import { h, show, type Child } from "./dom.ts";
import { notice, stagePill } from "./parts.ts";
import { jobTermsCard, outputsCard } from "./program-cards.ts";
import { ProgramPanel } from "./program-panel.ts";
import type { Shell } from "./shell.ts";
import { codeNotice, troubleNotice } from "./trouble.ts";
import { waitNotice } from "./wait.ts";
import type { Watch } from "./watch.ts";

const ALTERED = "The outputs from this page's provider are not what the chain has stored, so they are not shown.";

export class ProgramPage {
  private readonly headline = h("header.headline");
  private readonly code = h("div");
  private readonly news = h("div.stack", { role: "status" });
  private readonly outputs = h("div.outcome");
  private readonly committee = h("div");
  private readonly panel: ProgramPanel;
  private readonly audit: AuditCard;

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly job: Auction,
    private readonly descriptor: Descriptor,
    private readonly watch: Watch,
  ) {
    const latest = (): Snapshot => watch.snapshot;
    this.panel = new ProgramPanel(chain, { job, descriptor, latest }, () => {
      this.render();
      watch.wake();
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
    this.watch.start(() => this.render());
  }

  private warnings(): Child[] {
    const { obstacle, warnings } = this.job;
    const all = warnings.map((name) => WARNINGS[name]);
    return [
      obstacle && notice("bad", h("strong", {}, "This page sends nothing to this job. "), obstacle.reason),
      ...all.map(({ title, text }) => notice("warn", h("strong", {}, forAnyJob(title)), ` ${forAnyJob(text)}`)),
    ];
  }

  /** They are named by the program that was chosen, which may have been after the page loaded. */
  private shown(): Shown[] {
    const { snapshot } = this.watch;
    const { status, events } = snapshot;
    const chosen = this.chain.config.descriptors.find(({ program }) => program === status.program);
    const own = this.panel.own.flatMap(({ number, commitment }): Own[] => {
      const receipt = keptReceipt(this.job.job, commitment);
      const round = Math.floor(number / this.job.program.schema.batch);
      return receipt ? [{ number, round, numbers: receipt.numbers }] : [];
    });
    return chosen && roundsMatch(snapshot) ? outputsOf(chosen, events, own, this.chain.curve.r) : [];
  }

  private render(): void {
    const { job } = this;
    const { snapshot, failure } = this.watch;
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
    show(this.news, troubleNotice(snapshot, failure ?? altered, "job"), wait && waitNotice(wait, forAnyJob));
    show(this.outputs, outputsCard(this.shown()));
    show(this.committee, committeeCard(job, snapshot.signers));
    this.panel.render(stage);
    this.audit.render(this.panel.account);
  }
}
