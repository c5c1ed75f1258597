// The card from which anyone audits an auction, in the browser or on the command line.

import { gatherDossier } from "@ampc/client/internal/audit/dossier.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { foreignContracts } from "@ampc/client/internal/chain/code.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { decodeText } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { auditInWorker } from "../audit/worker.ts";
import { Activity } from "./activity.ts";
import { auditReport, type Audited } from "./audit-report.ts";
import { button, h, show } from "./dom.ts";
import { card, command } from "./parts.ts";

export class AuditCard {
  readonly element: HTMLElement;
  private readonly start = button("secondary", () => this.run(), "Audit in this browser");
  private readonly progress = h("progress", { "aria-label": "The audit's progress" });
  private readonly report = h("div.stack");
  private readonly activity = new Activity(() => this.onChange());
  private audited: Audited | null = null;

  /** `onChange` must lead to `render`. */
  constructor(
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly latest: () => Snapshot,
    private readonly onChange: () => void,
  ) {
    const { rpcs, board } = chain.config;
    const { program, job } = auction;
    const source = `${decodeText(program.params)}\n\n${decodeText(program.source)}`;
    this.element = card(
      "Check it yourself",
      h("p.hint", {}, "An audit rechecks every input, rejection and proof from the chain alone. It needs no wallet."),
      this.start,
      this.activity.element,
      this.progress,
      this.report,
      h("p.hint", {}, "This command does the same, and also recomputes the program's keys from its source."),
      command(["ampc", "audit", "--rpc", rpcs[0] ?? "", "--board", board, "--job", job]),
      h("details", {}, h("summary", {}, "Read the program"), h("pre", { tabindex: "0" }, source)),
    );
  }

  render(account: Hex | null): void {
    const { audited } = this;
    this.start.hidden = this.activity.busy;
    this.progress.hidden = !this.activity.busy;
    show(this.report, ...(audited ? auditReport(this.auction, audited, this.latest(), account) : []));
  }

  private run(): void {
    this.audited = null;
    this.progress.removeAttribute("value");
    this.activity.run(async (say) => {
      const dossier = await gatherDossier(this.chain, this.auction.job, this.latest());
      const foreign = await foreignContracts(this.chain);
      say("Checking every input and proof.");
      this.progress.max = dossier.events.length;
      const report = await auditInWorker(dossier, (done) => (this.progress.value = done));
      this.audited = { report, status: dossier.status, foreign };
      return null;
    });
  }
}
