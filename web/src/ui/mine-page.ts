// One account's bids, sales and uncollected money, across the recent auctions.

import { ETH, formatAmount } from "@ampc/client/internal/amount.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { plural } from "@ampc/client/internal/text.ts";
import { holdingOf, type Holding } from "../auction/holdings.ts";
import { Listing } from "../auction/listing.ts";
import { Activity } from "./activity.ts";
import { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { listRow } from "./list-row.ts";
import { bidName, fate } from "./own-bids.ts";
import { notice } from "./parts.ts";
import type { Shell } from "./shell.ts";

/** A look through the auctions, for one account. It is not polled: each auction takes several requests. */
interface Search {
  account: Hex;
  listing: Listing;
  holdings: Holding[];
}

export class MinePage {
  private readonly prompt = h("div.narrow");
  private readonly list = h("ul.auctions");
  private readonly remarks = h("div.stack");
  private readonly older = button("secondary", () => this.searchOn(), "Look in more auctions");
  private readonly activity = new Activity(() => this.onChange());
  private readonly connection: Connection;
  private search: Search | null = null;

  constructor(
    private readonly shell: Shell,
    private readonly chain: Chain,
  ) {
    this.connection = new Connection(chain, this.activity, () => this.onChange());
  }

  start(): void {
    const lead = "Your bids and sales, and anything that is waiting for you to collect it.";
    const headline = h("header.headline", {}, h("h1", {}, "Your auctions"), h("p.lead", {}, lead));
    this.shell.show(headline, this.prompt, this.list, this.remarks, this.activity.element, this.older);
    this.render();
  }

  private onChange(): void {
    const { account } = this.connection;
    if (account !== (this.search?.account ?? null) && !this.activity.busy) {
      this.search = account ? { account, listing: new Listing(this.chain), holdings: [] } : null;
      this.searchOn();
    }
    this.render();
  }

  private searchOn(): void {
    const { search } = this;
    if (!search) return;
    const { account, listing, holdings } = search;
    this.activity.run(async (report) => {
      // After a failure, the auctions that were left over come first.
      if (holdings.length === listing.auctions.length) await listing.extend();
      for (const listed of listing.auctions.slice(holdings.length)) {
        report(`Looking in auction ${holdings.length + 1} of ${listing.auctions.length}.`);
        holdings.push(await holdingOf(this.chain, listed, account, listing));
        this.render();
      }
      return null;
    });
  }

  private render(): void {
    const { account } = this.connection;
    const { busy } = this.activity;
    const search = this.search?.account === account ? this.search : null;
    const holdings = search?.holdings ?? [];
    const now = search?.listing.time ?? 0n;
    const own = holdings.filter(
      ({ bids, payout, listed }) => bids.length > 0 || payout || listed.escrow?.seller === account,
    );
    const gaps = holdings.filter(({ complete }) => !complete).length;
    const gapNotice = `This page's provider lacks part of ${plural(gaps, "auction")}, so you may have more there.`;
    this.shell.showAccount(account);
    show(this.prompt, !account && !busy && this.connection.prompt());
    show(this.list, ...own.map((holding) => listRow(holding.listed, now, ...stake(holding, account, now))));
    show(
      this.remarks,
      gaps > 0 && notice("warn", gapNotice),
      search &&
        !busy &&
        h("p.hint", {}, `You are in ${own.length} of the latest ${plural(holdings.length, "auction")}.`),
    );
    this.older.hidden =
      !search || busy || (!search.listing.hasMore && holdings.length === search.listing.auctions.length);
  }
}

function stake({ listed, bids, payout }: Holding, account: Hex | null, now: bigint): Child[] {
  const { details, escrow, status } = listed;
  const stage = details && stageOf(details.terms, status, now);
  const waiting = [
    payout?.amount && formatAmount(payout.amount, payout.ending.escrow.currency),
    payout?.lot && "the lot",
    payout?.pay && `${formatAmount(payout.pay, ETH)} from the nodes' pay`,
  ];
  return [
    h(
      "div.stakes",
      {},
      escrow?.seller === account && h("span.tag", {}, "You are the seller"),
      ...bids.map((bid) => stage && h("span", {}, `${bidName(bid.number)} `, fate(stage, bid))),
    ),
    payout && h("p.proved", {}, h("strong", {}, `To collect: ${waiting.filter(Boolean).join(", and ")}`)),
  ];
}
