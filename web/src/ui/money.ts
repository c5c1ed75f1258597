// What an account can take out of an auction that has ended, and the buttons that do it.

import { ETH, formatAmount } from "@ampc/client/internal/amount.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { isOutcomeOf } from "@ampc/client/internal/chain/outputs.ts";
import type { Status } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { claimLot, collectPay, findOutputs, findPayout, withdraw, type Payout } from "../actions/payout.ts";
import type { Line } from "../auction/breakdown.ts";
import type { Escrow } from "../auction/escrow.ts";
import type { Activity } from "./activity.ts";
import type { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { facts, notice, type Row } from "./parts.ts";

/** What the page has seen of an auction that has ended. */
export interface Ended {
  block: number;
  status: Status;
  /** Empty if no log has given them. */
  outputs: bigint[];
}

interface Found {
  account: Hex;
  status: Status;
  /** Null while the outputs are unknown. */
  payout: Payout | null;
}

export class Money {
  private readonly typed = h("input", { id: "outputs", type: "text", maxlength: "4000", autocomplete: "off" });
  private readonly mismatch = h("div", { "aria-live": "polite" });
  private readonly askOutputs: HTMLElement;
  /** Only an action or a new status changes what is owed, so it is not polled. */
  private found: Found | null = null;
  private typedOutputs: bigint[] = [];

  constructor(
    private readonly chain: Chain,
    private readonly escrow: Escrow,
    private readonly connection: Connection,
    private readonly activity: Activity,
    private readonly onChange: () => void,
  ) {
    const why =
      "A withdrawal has to state this auction's result, which this page's provider no longer has. Ask the seller for it, " +
      "or copy the outputs from a block explorer: the price in steps, then each winning bid's number plus one.";
    const field = h("div.field", {}, h("label", { for: "outputs" }, "The result"), h("div.amount", {}, this.typed));
    this.askOutputs = h("div.stack", {}, notice("warn", why), field, this.mismatch);
    this.typed.addEventListener("input", () => this.readTyped());
  }

  /** The payout of the connected account, once it is known. */
  get payout(): Payout | null {
    return this.found?.account === this.connection.account ? this.found.payout : null;
  }

  async load({ block, status, outputs: logged }: Ended): Promise<void> {
    const { chain, escrow, found } = this;
    const { account } = this.connection;
    const given = [logged, this.typedOutputs].find((outputs) => isOutcomeOf(status, outputs));
    const current = found?.account === account && found.status.events === status.events;
    if (!account || (current && (found.payout || !given))) return;
    const outputs = given ?? (await findOutputs(chain, escrow, status, block));
    const payout = outputs && (await findPayout(chain, { escrow, inputs: status.inputs, outputs }, account));
    this.found = { account, status, payout };
  }

  /** Looks again at the next `load`. */
  forget(): void {
    this.found = null;
  }

  /** An element that is shown only while the outputs must be typed. It is never rebuilt, so typing goes on. */
  rescue(): HTMLElement {
    this.askOutputs.hidden = this.found?.account !== this.connection.account || this.found.payout !== null;
    return this.askOutputs;
  }

  /** `sum` explains the amount, if the caller can. */
  controls(sum: Line[] = []): Child[] {
    const { payout } = this;
    if (!this.connection.account) return [h("p.hint", {}, "Connect your wallet to withdraw what is yours.")];
    if (!payout) return [this.rescue().hidden && h("p.hint", {}, "Looking up what you are owed.")];
    const amount = formatAmount(payout.amount, this.escrow.currency);
    const pay = formatAmount(payout.pay, ETH);
    const enabled = this.connection.ready && !this.activity.busy;
    return [
      payout.amount > 0n
        ? facts(...sum.map((line) => this.row(line)), ["Yours to withdraw", h("strong", {}, amount)])
        : payout.pay === 0n && h("p.hint", {}, "This account has nothing left to withdraw."),
      enabled &&
        payout.amount > 0n &&
        button("primary", () => this.collect(withdraw, `You withdrew ${amount}.`), `Withdraw ${amount}`),
      enabled &&
        payout.lot &&
        button("secondary", () => this.collect(claimLot, "The lot is now in your wallet."), "Claim the lot"),
      enabled &&
        payout.pay > 0n &&
        button(
          "secondary",
          () => this.collect(collectPay, `You collected ${pay}.`),
          `Collect ${pay} from the nodes' pay`,
        ),
    ];
  }

  private row({ label, amount }: Line): Row {
    const sign = amount < 0n ? "−" : "";
    return [label, sign + formatAmount(amount < 0n ? -amount : amount, this.escrow.currency)];
  }

  private readTyped(): void {
    const outputs = (this.typed.value.match(/\d{1,70}/g) ?? []).map(BigInt);
    const right = this.found !== null && isOutcomeOf(this.found.status, outputs);
    show(this.mismatch, !right && outputs.length > 1 && notice("bad", "That is not the result that was proved."));
    if (!right) return;
    this.typedOutputs = outputs;
    this.onChange();
  }

  private collect(action: typeof withdraw, done: string): void {
    const { payout } = this;
    if (!payout) return;
    this.connection.act(async (actor) => {
      try {
        await action(actor, payout);
      } finally {
        this.forget();
      }
      return done;
    });
  }
}
