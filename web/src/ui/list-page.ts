// The page without a job in its URL: the board's recent auctions, or the only one.

import { Listing, type Listed } from "../auction/listing.ts";
import { stageOf } from "../auction/progress.ts";
import { ruleTitle } from "../auction/rules.ts";
import type { Chain } from "../chain/chain.ts";
import { explain } from "../explain.ts";
import { plural } from "../text.ts";
import { Activity } from "./activity.ts";
import { showAuction } from "./auction-page.ts";
import { button, h, show } from "./dom.ts";
import { notice, stagePill } from "./parts.ts";
import { Poller } from "./poller.ts";
import type { Shell } from "./shell.ts";
import { formatTime } from "./time.ts";

export async function showList(shell: Shell, chain: Chain): Promise<void> {
  const listing = new Listing(chain);
  await listing.extend();
  const [only, second] = listing.auctions;
  if (only && !second && !listing.hasMore) {
    // A reload or a bookmark should come back here even after other auctions open.
    history.replaceState(null, "", `?job=${only.job}`);
    return showAuction(shell, chain, only.job);
  }
  new ListPage(shell, listing).start();
}

class ListPage {
  private readonly trouble = h("div", { role: "alert" });
  private readonly list = h("ul.auctions");
  private readonly empty = h("p.card.hint", {}, "There are no recent auctions here.");
  private readonly older = button("secondary", () => this.showOlder(), "Show older auctions");
  private readonly activity = new Activity(() => this.render());
  private readonly poller = new Poller(
    () => this.listing.surveyor.pauseMs,
    () => this.poll(),
  );

  constructor(
    private readonly shell: Shell,
    private readonly listing: Listing,
  ) {}

  start(): void {
    const lead = "Bids are encrypted in your browser, and every result comes with a proof that anyone can check.";
    const headline = h("header.headline", {}, h("h1", {}, "Auctions"), h("p.lead", {}, lead));
    this.shell.show(headline, this.trouble, this.list, this.empty, this.older, this.activity.element);
    this.render();
    void this.poller.run();
  }

  private showOlder(): void {
    this.activity.run(async () => {
      await this.listing.extend();
      return null;
    });
  }

  private async poll(): Promise<void> {
    try {
      await this.listing.refresh();
      show(this.trouble);
    } catch (error) {
      show(this.trouble, notice("bad", h("strong", {}, "This page may be out of date. "), explain(error)));
    }
    this.render();
  }

  private render(): void {
    const { auctions, time, hasMore } = this.listing;
    show(this.list, ...auctions.map((auction) => row(auction, time)));
    this.empty.hidden = auctions.length > 0;
    this.older.hidden = !hasMore;
  }
}

function row({ job, title, details, status }: Listed, now: bigint): HTMLElement {
  const stage = details && stageOf(details.terms, status, now);
  const parts = [
    details ? ruleTitle(details.rule) : "Open only for withdrawals",
    plural(status.inputs, "bid"),
    details && stage === "open" && `closes ${formatTime(details.terms.closesAt)}`,
  ];
  const text = h("div", {}, h("h2", { dir: "auto" }, title), h("p.hint", {}, parts.filter(Boolean).join(" · ")));
  return h("li", {}, h("a.card", { href: `?job=${job}` }, text, stage && stagePill(stage)));
}
