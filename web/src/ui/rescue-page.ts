// The page of an auction whose terms the endpoint has pruned. It takes no bids, but pays out.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Surveyor } from "@ampc/client/internal/chain/survey.ts";
import { Phase } from "@ampc/client/internal/chain/types.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { shorten } from "@ampc/client/internal/text.ts";
import type { Escrow } from "../auction/escrow.ts";
import { Activity } from "./activity.ts";
import { Connection } from "./connection.ts";
import { h, show } from "./dom.ts";
import { Money } from "./money.ts";
import { card, facts, hex, notice } from "./parts.ts";
import { Poller } from "./poller.ts";
import type { Shell } from "./shell.ts";

export class RescuePage {
  private readonly trouble = h("div", { role: "alert" });
  private readonly body = h("div.stack");
  private readonly prompt = h("div");
  private readonly activity = new Activity(() => this.onChange());
  private readonly surveyor: Surveyor;
  private readonly poller: Poller;
  private readonly connection: Connection;
  private readonly money: Money;
  private ended = false;

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly escrow: Escrow,
  ) {
    const onChange = (): void => this.onChange();
    this.surveyor = new Surveyor(chain);
    this.poller = new Poller(
      () => this.surveyor.pauseMs,
      () => this.poll(),
    );
    this.connection = new Connection(chain, this.activity, onChange);
    this.money = new Money(chain, escrow, this.connection, this.activity, onChange);
  }

  async start(reason: string): Promise<void> {
    const { job, seller } = this.escrow;
    await this.poll();
    const parts = [h("h2", {}, "Your money"), this.body, this.money.rescue(), this.prompt, this.activity.element];
    this.shell.show(
      h("header.headline", {}, h("h1", {}, `Auction ${shorten(job)}`)),
      notice("warn", h("strong", {}, "No bids can be placed here, but money can be withdrawn. "), reason),
      this.trouble,
      h(
        "div.columns",
        {},
        h("section.card.panel.stack", { "aria-label": "Your money" }, ...parts),
        h("div.cards", {}, card("Terms", facts(["Seller", hex(seller)], ["Id", hex(job)]))),
      ),
    );
    void this.poller.run();
  }

  private onChange(): void {
    this.render();
    this.poller.wake();
  }

  private async poll(): Promise<void> {
    const { job } = this.escrow;
    try {
      const { block, jobs } = await this.surveyor.poll([job]);
      const status = jobs.get(job)?.status;
      // The deadline is in the terms, so the board is asked whether it has passed.
      this.ended = status?.phase !== Phase.Running || (await this.chain.board.read<boolean>("canExpire", [job]));
      if (status && this.ended) await this.money.load({ block, status, outputs: [] });
      show(this.trouble);
    } catch (error) {
      show(this.trouble, notice("bad", h("strong", {}, "This page may be out of date. "), explain(error)));
    }
    this.render();
  }

  private render(): void {
    const running = h("p.hint", {}, "This auction has not ended yet. Come back when it has.");
    this.shell.showAccount(this.connection.account);
    this.money.rescue();
    show(this.body, ...(this.ended ? this.money.controls() : [running]));
    show(this.prompt, this.ended && !this.activity.busy && this.connection.prompt());
  }
}
