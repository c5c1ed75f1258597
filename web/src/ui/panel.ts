// The bidder's side of the page: the form while bidding is open, their bids, and their money afterwards.

import { balanceOf, placeBid, relayerFor } from "../actions/bid.ts";
import { claimLot, findPayout, withdraw, type Payout } from "../actions/payout.ts";
import { formatAmount } from "../auction/amount.ts";
import type { Auction } from "../auction/auction.ts";
import type { Offer } from "../auction/offer.ts";
import { bidsOf, isOver, stageOf, type Stage } from "../auction/progress.ts";
import type { Chain } from "../chain/chain.ts";
import type { Snapshot } from "../chain/follower.ts";
import type { Hex } from "../crypto/words.ts";
import { Activity } from "./activity.ts";
import { BidForm } from "./bid-form.ts";
import { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { ownBids } from "./own-bids.ts";
import { facts, notice } from "./parts.ts";

/** What the chain says of one account. */
interface Funds {
  account: Hex;
  ether: bigint;
  balance: bigint | null;
  payout: Payout | null;
}

export class Panel {
  readonly element: HTMLElement;
  private readonly heading = h("h2");
  private readonly body = h("div.stack");
  private readonly prompt = h("div");
  private readonly bids = h("div");
  private readonly activity = new Activity(() => this.onChange());
  private readonly connection: Connection;
  private readonly form: BidForm;
  private lastFunds: Funds | null = null;

  /** `onChange` is called when the account or the activity changes, and must lead to `render`. */
  constructor(
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly latest: () => Snapshot,
    private readonly onChange: () => void,
  ) {
    this.connection = new Connection(chain, this.activity, onChange);
    const relayer = relayerFor(chain, auction);
    this.form = new BidForm(auction, relayer !== null, (offer, relayed) => this.bid(offer, relayed ? relayer : null));
    this.form.element.addEventListener("input", () => this.activity.clear());
    const parts = [this.heading, this.form.element, this.body, this.prompt, this.activity.element, this.bids];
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
    const { account, chain, auction } = this;
    const { escrow } = auction;
    if (!account) return;
    const bidding = this.stage === "open";
    const [ether, balance, payout] = await Promise.all([
      chain.rpc.getBalance(account),
      escrow && bidding ? balanceOf(chain, escrow, account) : null,
      escrow && isOver(this.stage) ? findPayout(auction, escrow, this.latest(), account) : null,
    ]);
    this.lastFunds = { account, ether, balance, payout };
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
    this.form.update({ ready, busy, balance: funds?.balance ?? null, hasGas: funds?.ether !== 0n });
    show(this.body, ...(bidding ? [] : this.explainStage()));
    show(this.prompt, !busy && !distrusted && this.connection.prompt());
    show(this.bids, bids.length > 0 && ownBids(auction, stage, bids));
  }

  private title(): string {
    if (this.stage === "open") return this.auction.obstacle ? "Bidding" : "Place a sealed bid";
    return isOver(this.stage) && this.auction.escrow ? "Your money" : "Bidding has closed";
  }

  private explainStage(): Child[] {
    const { obstacle, escrow } = this.auction;
    const say = (text: string): HTMLElement => h("p.hint", {}, text);
    if (isOver(this.stage)) return escrow ? this.payoutControls() : [say("This page holds no money for this job.")];
    if (obstacle?.kind === "refused") return [say("This page takes no bids for this job.")];
    if (obstacle && this.stage !== "computing") {
      return [notice("info", `${obstacle.reason} To bid, use `, h("code", {}, "ampc auction bid"), ".")];
    }
    return [say("The committee is computing the result on the sealed bids. You can close this page and come back.")];
  }

  private payoutControls(): Child[] {
    const payout = this.funds?.payout;
    if (!this.account) return [h("p.hint", {}, "Connect your wallet to withdraw what is yours.")];
    if (!payout) return [h("p.hint", {}, "Looking up what you are owed.")];
    const amount = formatAmount(payout.amount, this.auction.currency);
    const enabled = this.connection.ready && !this.activity.busy;
    return [
      payout.amount > 0n
        ? facts(["Yours to withdraw", h("strong", {}, amount)])
        : h("p.hint", {}, "This account has nothing left to withdraw."),
      enabled && payout.amount > 0n && button("primary", () => this.collect(withdraw), `Withdraw ${amount}`),
      enabled && payout.lot && button("secondary", () => this.collect(claimLot), "Claim the lot"),
    ];
  }

  private bid(offer: Offer, relayer: string | null): void {
    const amount = formatAmount(offer.ticks * this.auction.tick, this.auction.currency);
    this.connection.act(async (actor) => {
      await placeBid(actor, this.auction, offer, relayer, this.latest);
      this.form.reset();
      return `Your bid of ${amount} is sealed and on the board. Note it down: this page keeps no copy.`;
    });
  }

  private collect(action: typeof withdraw): void {
    const payout = this.funds?.payout;
    if (!payout) return;
    this.connection.act(async (actor) => {
      await action(actor, payout);
      this.lastFunds = null;
      const amount = formatAmount(payout.amount, this.auction.currency);
      return action === withdraw ? `You withdrew ${amount}.` : "The lot is now in your wallet.";
    });
  }
}
