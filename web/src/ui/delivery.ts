// What a bidder has to do for two-phase bids: keep each receipt, and come back to deliver.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { isOver, type Stage } from "@ampc/client/internal/job/progress.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { deliver } from "../actions/deliver.ts";
import type { Auction } from "../auction/auction.ts";
import type { Bid } from "../auction/bids.ts";
import { forgetReceipts, keepReceipt, keptReceipt, parseReceipt } from "../auction/receipt.ts";
import type { Activity } from "./activity.ts";
import type { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { bidName } from "./own-bids.ts";
import { notice } from "./parts.ts";
import { formatTime } from "./time.ts";

const MOST_RECEIPT_BYTES = 4096;

/** What a bidder must know before placing a two-phase bid. */
export function deliveryDuty({ terms, escrow }: Auction): HTMLElement {
  const loss = escrow ? "or you lose the deposit" : "or it does not count";
  const duty =
    `Deliver your bid on this page between ${formatTime(terms.closesAt)} and ${formatTime(terms.deliverBy)}, ` +
    `${loss}. This browser keeps the bid for that.`;
  return notice("warn", h("strong", {}, "You have to come back. "), duty);
}

export class Delivery {
  readonly element: HTMLElement;
  private readonly rows = h("div.stack");
  private readonly file = h("input", { id: "receipt", type: "file", accept: ".json" });
  private readonly upload = h("div.field", {}, h("label", { for: "receipt" }, "Load a receipt"), this.file);
  private waiting: Bid[] = [];

  constructor(
    private readonly chain: Chain,
    private readonly auction: Auction,
    private readonly connection: Connection,
    private readonly activity: Activity,
  ) {
    this.element = h("div.stack", {}, this.rows, this.upload);
    this.file.addEventListener("change", () => this.activity.run(() => this.load()));
  }

  /** `bids` are the connected account's. */
  render(stage: Stage, bids: Bid[]): void {
    const { job, terms } = this.auction;
    // The browser's clock must agree, or an endpoint could have the page drop a receipt that is still needed.
    if (isOver(stage) && Date.now() / 1000 > terms.deliverBy) forgetReceipts(job);
    this.waiting = stage === "open" || stage === "delivering" ? bids.filter((bid) => !bid.delivered) : [];
    this.element.hidden = this.waiting.length === 0 || this.activity.busy;
    this.upload.hidden = this.waiting.every((bid) => keptReceipt(job, bid.commitment));
    show(this.rows, ...this.waiting.flatMap((bid) => this.row(stage, bid)));
  }

  private row(stage: Stage, bid: Bid): Child[] {
    const name = bidName(bid.number);
    const receipt = keptReceipt(this.auction.job, bid.commitment);
    if (!receipt) return [notice("warn", `${name} was placed elsewhere. Its receipt is needed to deliver it.`)];
    const { relayer } = this.chain.config;
    const due = stage === "delivering" && this.connection.ready;
    const href = `data:application/json,${encodeURIComponent(receipt)}`;
    return [
      due && button("primary", () => this.deliver(bid.number, null), `Deliver ${name}`),
      due && relayer && button("secondary", () => this.deliver(bid.number, relayer), "Let the relayer deliver it"),
      h("a.link", { href, download: `bid-${bid.number}.json` }, `Save the receipt of ${name}, and keep it secret`),
    ];
  }

  private deliver(number: number, relayer: string | null): void {
    const bid = this.waiting.find((each) => each.number === number);
    if (!bid) return;
    this.connection.act(async (actor) => {
      await deliver(actor, this.auction, bid, relayer);
      return `${bidName(number)} is delivered. Nothing more is needed until the result.`;
    });
  }

  private async load(): Promise<string> {
    const text = await this.file.files?.[0]?.slice(0, MOST_RECEIPT_BYTES).text();
    this.file.value = "";
    const receipt = parseReceipt(this.chain.curve, text ?? "");
    const bid = this.waiting.find((each) => each.commitment === receipt?.commitment);
    if (!receipt || !bid) throw new Problem("That file is not the receipt of one of your waiting bids.");
    if (!keepReceipt({ ...receipt, job: this.auction.job })) throw new Problem("Allow this site to store data first.");
    return `This browser now has the receipt of ${bidName(bid.number)}.`;
  }
}
