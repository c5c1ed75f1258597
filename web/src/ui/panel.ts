// The bidder's side of the page: the form while bidding is open, their bids, and their money afterwards.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { isOver, stageOf, type Stage } from "@ampc/client/internal/job/progress.ts";
import { balanceOf, placeBid, relayerFor, type Choices } from "../actions/bid.ts";
import type { Auction } from "../auction/auction.ts";
import { breakdown, type Line } from "../auction/breakdown.ts";
import type { Offer } from "../auction/offer.ts";
import { bidsOf } from "../auction/bids.ts";
import { Activity } from "./activity.ts";
import { BidForm } from "./bid-form.ts";
import { Connection } from "./connection.ts";
import { Delivery } from "./delivery.ts";
import { h, show, type Child } from "./dom.ts";
import { Money } from "./money.ts";
import { bidName, ownBids } from "./own-bids.ts";
import { notice } from "./parts.ts";
import { withheldBid } from "./withheld.ts";

/** Balances are read again after each action, and after this many blocks. */
const FRESH_BLOCKS = 25;

/** What the chain says of one account. */
interface Funds {
  account: Hex;
  ether: bigint;
  balance: bigint | null;
  /** The block at which these were read. */
  block: number;
}

export class Panel {
  readonly element: HTMLElement;
  private readonly heading = h("h2");
  private readonly body = h("div.stack");
  private readonly withheld = h("div");
  private readonly prompt = h("div");
  private readonly bids = h("div");
  private readonly activity = new Activity(() => this.onChange());
  private readonly connection: Connection;
  private readonly form: BidForm;
  private readonly delivery: Delivery;
  private readonly money: Money | null;
  private lastFunds: Funds | null = null;

  /** `onChange` is called when the account or the activity changes, and must lead to `render`. */
  constructor(
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly latest: () => Snapshot,
    private readonly onChange: () => void,
  ) {
    this.connection = new Connection(chain, this.activity, onChange);
    this.money = auction.escrow && new Money(chain, auction.escrow, this.connection, this.activity, onChange);
    this.delivery = new Delivery(chain, auction, this.connection, this.activity);
    const relayer = relayerFor(chain, auction);
    this.form = new BidForm(auction, relayer !== null, (offer, { relayed, evenUnaccepted }) =>
      this.bid(offer, { relayer: relayed ? relayer : null, evenUnaccepted }),
    );
    this.form.element.addEventListener("input", () => this.activity.clear());
    const parts = [
      this.heading,
      this.withheld,
      this.form.element,
      this.body,
      this.money?.rescue(),
      this.delivery.element,
      this.prompt,
      this.activity.element,
      this.bids,
    ];
    this.element = h("section.card.panel.stack", { "aria-label": "Your bids" }, ...parts);
  }

  get account(): Hex | null {
    return this.connection.account;
  }

  private get funds(): Funds | null {
    return this.lastFunds?.account === this.account ? this.lastFunds : null;
  }

  private get stage(): Stage {
    return stageOf(this.auction.terms, this.latest().status, this.latest().time);
  }

  async loadFunds(): Promise<void> {
    const { account, chain, funds } = this;
    const { escrow } = this.auction;
    const { block } = this.latest();
    if (isOver(this.stage)) return this.money?.load(this.latest());
    if (!account || this.stage !== "open" || (funds && block < funds.block + FRESH_BLOCKS)) return;
    const ether = await chain.rpc.balance(account);
    const balance = escrow && (escrow.token ? await balanceOf(chain, escrow, account) : ether);
    this.lastFunds = { account, ether, balance, block };
  }

  render(): void {
    const { auction, stage, funds, account } = this;
    const { ready } = this.connection;
    const { busy } = this.activity;
    const bidding = stage === "open" && !auction.obstacle;
    const bids = bidsOf(auction.terms, this.latest()).filter((bid) => bid.client === account);
    const distrusted = auction.obstacle?.kind === "refused" && !auction.escrow;

    show(this.heading, this.title());
    this.form.element.hidden = !bidding;
    const unaccepted = this.latest().signers === 0;
    this.form.update({ ready, busy, balance: funds?.balance ?? null, hasGas: funds?.ether !== 0n, unaccepted });
    show(this.withheld, bidding && !busy && auction.escrow && withheldBid(auction.escrow, this.connection, bids));
    this.money?.rescue();
    this.delivery.render(stage, bids);
    show(this.body, ...(bidding ? [] : this.explainStage()));
    show(this.prompt, !busy && !distrusted && this.connection.prompt());
    show(this.bids, bids.length > 0 && ownBids(auction, stage, bids));
  }

  private title(): string {
    if (this.stage === "open") return this.auction.obstacle ? "Bidding" : "Place a sealed bid";
    return isOver(this.stage) && this.auction.escrow ? "Your money" : "Bidding has closed";
  }

  private explainStage(): Child[] {
    const { obstacle } = this.auction;
    const say = (text: string): HTMLElement => h("p.hint", {}, text);
    if (isOver(this.stage)) return this.money?.controls(this.sum()) ?? [say("This auction took no deposits.")];
    if (obstacle?.kind === "refused") return [say("This page takes no bids for this auction.")];
    if (obstacle && this.stage !== "computing") {
      return [notice("info", `${obstacle.reason} To bid, use `, h("code", {}, "ampc auction bid"), ".")];
    }
    if (this.stage === "delivering") return [say("Each bid now has to be delivered, by the account that placed it.")];
    return [say("Nothing is needed from bidders now. You can close this page and come back.")];
  }

  /** The sum behind the account's withdrawal. It needs the whole history. */
  private sum(): Line[] {
    const { account } = this;
    const { escrow, terms, tick } = this.auction;
    const snapshot = this.latest();
    const payout = this.money?.payout;
    if (!account || !escrow || !payout || snapshot.coverage.kind !== "whole") return [];
    const bids = bidsOf(terms, snapshot).filter((bid) => payout.numbers.includes(bid.number));
    const price = (snapshot.outputs[0] ?? 0n) * tick;
    return breakdown(escrow, { account, bids, price, total: payout.amount });
  }

  private bid(offer: Offer, choices: Choices): void {
    const amount = formatAmount(offer.ticks * this.auction.tick, this.auction.currency);
    this.connection.act(async (actor) => {
      try {
        const number = await placeBid(actor, this.auction, offer, choices, this.latest);
        const name = number === null ? "" : ` as ${bidName(number)}`;
        this.form.reset();
        const next =
          this.auction.terms.deliverBy === 0n
            ? "Note it down: this page keeps no copy."
            : "Save its receipt, and come back to deliver it.";
        return `Your bid of ${amount} is sealed and placed${name}. ${next}`;
      } finally {
        if (this.lastFunds) this.lastFunds.block = -Infinity;
      }
    });
  }
}
