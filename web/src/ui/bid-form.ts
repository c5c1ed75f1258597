// The form in which a bid and its deposit are typed. It is built once, so typing is never interrupted.

import { randomBytes, toNumber } from "ethers";
import { formatAmount, formatNumber, formatRoughly } from "@ampc/client/internal/amount.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import type { Auction } from "../auction/auction.ts";
import { REFUSALS } from "../auction/findings.ts";
import { readBid, readOffer, roundDeposits, type Offer } from "../auction/offer.ts";
import { deliveryDuty } from "./delivery.ts";
import { button, h, show } from "./dom.ts";
import { icon } from "./icons.ts";
import { facts, notice } from "./parts.ts";

export interface FormState {
  ready: boolean;
  busy: boolean;
  /** In the deposit's currency. Null until known. */
  balance: bigint | null;
  hasGas: boolean;
  unaccepted: boolean;
}

/** The boxes that the bidder has ticked. */
export interface Ticked {
  relayed: boolean;
  evenUnaccepted: boolean;
}

export class BidForm {
  readonly element: HTMLFormElement;
  // With no name and no autocomplete, the browser neither submits nor remembers what is typed.
  private readonly bid = amountInput("bid");
  private readonly deposit = amountInput("deposit");
  private readonly relayed = h("input", { type: "checkbox" });
  private readonly overruled = h("input", { type: "checkbox" });
  private readonly unaccepted = h(
    "div.stack",
    {},
    notice("warn", h("strong", {}, "Wait before you bid. "), REFUSALS.unaccepted),
    h("label.choice", {}, this.overruled, "Bid without their agreement"),
  );
  private readonly submit = h("button.primary", { type: "submit" }, icon("lock"), "Seal and place bid");
  private readonly fieldset = h("fieldset.stack");
  private readonly suggestions = h("div.chips");
  private readonly summary = h("div.stack", { "aria-live": "polite" });
  /** Which suggestion is filled in. It is drawn at random, so the deposit says less about the bid. */
  private readonly draw = toNumber(randomBytes(4));
  private readonly touched = { deposit: false, relayed: false };
  private state: FormState = { ready: false, busy: false, balance: null, hasGas: true, unaccepted: false };

  constructor(
    private readonly auction: Auction,
    hasRelayer: boolean,
    onSubmit: (offer: Offer, ticked: Ticked) => void,
  ) {
    const secretHint = "Encrypted in this browser. Once placed, a bid cannot be changed or taken back.";
    const depositHint =
      "Deposit more than you bid, so that the deposit does not give your bid away. " +
      "When the auction ends, you withdraw all that you do not pay.";
    show(
      this.fieldset,
      this.field(this.bid, "Your bid", h("span.tag.secret", {}, icon("lock"), "Secret"), secretHint),
      auction.escrow &&
        this.field(this.deposit, "Deposit", h("span.tag", {}, icon("eye"), "Public"), depositHint, this.suggestions),
      this.summary,
      hasRelayer && h("label.choice", {}, this.relayed, "Let the relayer pay the gas"),
      auction.terms.deliverBy !== 0n && deliveryDuty(auction),
      this.unaccepted,
      this.submit,
    );
    this.element = h("form", { novalidate: "" }, this.fieldset);

    this.bid.addEventListener("input", () => this.refresh());
    this.deposit.addEventListener("input", () => this.chooseDeposit(this.deposit.value));
    this.relayed.addEventListener("change", () => (this.touched.relayed = true));
    this.overruled.addEventListener("change", () => this.update(this.state));
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      const offer = this.refresh(true);
      if (offer) onSubmit(offer, { relayed: this.relayed.checked, evenUnaccepted: this.overruled.checked });
    });
  }

  update(state: FormState): void {
    const changed = state.balance !== this.state.balance && !state.busy;
    this.state = state;
    this.fieldset.disabled = state.busy;
    this.submit.hidden = !state.ready;
    this.submit.disabled = state.unaccepted && !this.overruled.checked;
    this.unaccepted.hidden = !state.unaccepted;
    if (!this.touched.relayed) this.relayed.checked = !state.hasGas;
    if (changed) this.refresh();
  }

  reset(): void {
    this.bid.value = "";
    this.deposit.value = "";
    this.touched.deposit = false;
    this.overruled.checked = false;
    this.refresh();
  }

  private field(input: HTMLInputElement, label: string, tag: Node, hint: string, extra?: Node): HTMLElement {
    return h(
      "div.field",
      {},
      h("div.label", {}, h("label", { for: input.id }, label), tag),
      h("div.amount", {}, input, h("bdi", {}, this.auction.currency.symbol)),
      extra,
      h("p.hint", { id: `${input.id}-hint` }, hint),
    );
  }

  private chooseDeposit(text: string): void {
    if (this.deposit.value !== text) this.deposit.value = text;
    this.touched.deposit = true;
    this.refresh();
  }

  /** Brings the suggestions and the summary up to date, and returns the offer if it is valid. */
  private refresh(submitting = false): Offer | null {
    this.suggest();
    try {
      const offer = readOffer(this.auction, this.bid.value, this.deposit.value);
      show(this.summary, ...this.describe(offer));
      return offer;
    } catch (error) {
      // "0.0" is on its way to being an amount.
      const unfinished = /^[0.]*$/.test(this.bid.value) && !submitting;
      show(this.summary, !unfinished && notice("bad", explain(error)));
      return null;
    }
  }

  private suggest(): void {
    const deposits = this.affordableDeposits().map((deposit) => formatNumber(deposit, this.auction.currency));
    // A balance can arrive just as the bidder starts to type over the suggestion.
    const editing = this.touched.deposit || document.activeElement === this.deposit;
    if (!editing) this.deposit.value = deposits[this.draw % deposits.length] ?? "";
    const chip = (text: string): HTMLElement =>
      button(text === this.deposit.value ? "chip chosen" : "chip", () => this.chooseDeposit(text), text);
    show(this.suggestions, ...deposits.map(chip));
  }

  /** The round deposits that the balance covers, or else the least of them. */
  private affordableDeposits(): bigint[] {
    const { escrow, tick } = this.auction;
    const { balance } = this.state;
    try {
      return roundDeposits(readBid(this.auction, this.bid.value) * tick).filter(
        (deposit, i) => i === 0 || balance === null || deposit + (escrow?.sale.bond ?? 0n) < balance,
      );
    } catch {
      return [];
    }
  }

  private describe(offer: Offer): (HTMLElement | false)[] {
    const { escrow, currency, tick } = this.auction;
    if (!escrow) return [];
    const { balance } = this.state;
    const refundable = escrow.sale.bond - escrow.entryFee;
    const amount = (value: bigint): string => formatAmount(value, currency);
    return [
      offer.deposit / tick === offer.ticks &&
        notice("warn", "Your deposit equals your bid, so anyone can guess the bid. Deposit more to hide it."),
      facts(
        ["Others see", `a bid of at most ${amount(offer.deposit)}`],
        refundable > 0n && ["Refundable bond", amount(refundable)],
        escrow.entryFee > 0n && ["Entry fee, not refunded", amount(escrow.entryFee)],
        ["You send now", h("strong", {}, amount(offer.total))],
        balance !== null && ["Your balance", formatRoughly(balance, currency)],
      ),
    ];
  }
}

function amountInput(id: string): HTMLInputElement {
  const hints = { inputmode: "decimal", autocomplete: "off", spellcheck: "false", placeholder: "0" };
  return h("input", { id, type: "text", maxlength: "80", "aria-describedby": `${id}-hint`, ...hints });
}
