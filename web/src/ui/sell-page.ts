// The seller's page: the form, then what the auction will cost, then the call that opens it.

import { ETH, formatAmount, formatRoughly } from "@ampc/client/internal/amount.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Contract } from "@ampc/client/internal/chain/contract.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { plural } from "@ampc/client/internal/text.ts";
import { formatsOf, openSale, planSale, type Format, type Plan } from "../actions/sell.ts";
import { WARNINGS } from "../auction/findings.ts";
import { Activity } from "./activity.ts";
import { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { facts, notice, shortHex } from "./parts.ts";
import { SellForm } from "./sell-form.ts";
import type { Shell } from "./shell.ts";
import { formatTime } from "./time.ts";

export async function showSell(shell: Shell, chain: Chain): Promise<void> {
  const [first, ...others] = await formatsOf(chain);
  if (!chain.house || !first)
    throw new Problem("This page has no auction with deposits to offer. Use `ampc auction create`.");
  new SellPage(shell, chain, chain.house, [first, ...others]).start();
}

class SellPage {
  private readonly form: SellForm;
  private readonly body = h("div.stack");
  private readonly activity = new Activity(() => this.render());
  private readonly connection: Connection;
  /** Dropped at any change to the form, so what is sent is what was shown. */
  private plan: Plan | null = null;

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
    private readonly house: Contract,
    formats: [Format, ...Format[]],
  ) {
    this.form = new SellForm(chain, formats);
    this.connection = new Connection(chain, this.activity, () => this.render());
  }

  start(): void {
    const lead = "Bids stay sealed, from you too. The terms cannot be changed once the auction is open.";
    const parts = [h("h2", {}, "Cost"), this.body, this.activity.element];
    this.shell.show(
      h("header.headline", {}, h("h1", {}, "Sell by sealed bids"), h("p.lead", {}, lead)),
      h("div.columns", {}, this.form.element, h("section.card.panel.stack.sticky", { "aria-label": "Cost" }, ...parts)),
    );
    this.form.element.addEventListener("input", () => {
      this.plan = null;
      this.activity.clear();
      this.render();
    });
    this.render();
  }

  private render(): void {
    const { account } = this.connection;
    const { busy } = this.activity;
    if (this.plan?.terms.creator !== account) this.plan = null;
    const next = this.plan
      ? button("primary", () => this.open(), "Open the auction")
      : button("primary", () => this.review(), "Review the cost");
    const hint = h("p.hint", {}, "Nothing is sent until you have seen what the auction costs.");
    this.shell.showAccount(account);
    this.form.element.disabled = busy;
    show(this.body, ...(this.plan ? this.summary(this.plan) : [hint]), !busy && (this.connection.prompt() ?? next));
  }

  private summary({ terms, sale, pay, pot, gas, currency, committee, warnings }: Plan): Child[] {
    const amount = (value: bigint): string => formatAmount(value, currency);
    const places = BigInt(terms.maxInputs);
    const leastDeposit = this.chain.can.guardedHouse ? (terms.publics[0] || 1n) * terms.tick : 0n;
    const locked = places * (leastDeposit + sale.bond - pay.entryFee);
    const fees = pay.entryFee > 0n ? `${amount(places * pay.entryFee)} and gas` : "only gas";
    const filling =
      `Taking all ${plural(places, "place")}, to shut other bidders out, would cost someone ` +
      `${fees}, and tie up ${amount(locked)}.`;
    const nodes = committee.entries.map((entry) => h("div", {}, shortHex(entry.account)));
    return [
      facts(
        ["Step", amount(terms.tick)],
        ["Reserve", amount((terms.publics[0] ?? 0n) * terms.tick)],
        ["Closes", formatTime(terms.closesAt)],
        ["Result due", formatTime(terms.deadline)],
        ["Nodes", h("div", {}, ...nodes)],
        ["Gas", gas === null ? "Two transactions: your wallet shows each" : `about ${formatRoughly(gas, ETH)}`],
        this.chain.can.pay && ["Nodes' pay, sent now", h("strong", {}, formatAmount(pot, ETH))],
      ),
      pot > 0n && h("p.hint", {}, "That covers a full auction. You take back what is not earned."),
      notice(pay.entryFee > 0n ? "info" : "warn", filling),
      ...warnings.map((name) => notice("warn", h("strong", {}, WARNINGS[name].title), ` ${WARNINGS[name].text}`)),
      this.chain.can.acceptance &&
        h("p.hint", {}, "The next page shows when the nodes have agreed. Bids wait for that."),
    ];
  }

  private review(): void {
    this.connection.act(async (actor) => {
      this.plan = await planSale(actor, this.house, this.form.format, this.form.typed);
      return null;
    });
  }

  private open(): void {
    const { plan } = this;
    if (!plan) return;
    this.connection.act(async (actor) => {
      location.assign(`?job=${await openSale(actor, this.house, plan)}`);
      return "The auction is open.";
    });
  }
}
