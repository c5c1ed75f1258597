// The page without a job in its URL: the board's recent auctions, or the only one.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { Listing, type Listed } from "../auction/listing.ts";
import { ruleTitle } from "../auction/rules.ts";
import { Activity } from "./activity.ts";
import { showAuction } from "./auction-page.ts";
import { button, h, show } from "./dom.ts";
import { listRow } from "./list-row.ts";
import { notice, STAGE_LABELS } from "./parts.ts";
import { Poller } from "./poller.ts";
import type { Shell } from "./shell.ts";

export async function showList(shell: Shell, chain: Chain, skipIfAlone: boolean): Promise<void> {
  const listing = new Listing(chain);
  await listing.extend();
  const [only, second] = listing.auctions;
  if (skipIfAlone && only && !second && !listing.hasMore) {
    // A reload or a bookmark should come back here even after other auctions open.
    history.replaceState(null, "", `?job=${only.job}`);
    return showAuction(shell, chain, only.job);
  }
  new ListPage(shell, listing).start();
}

class ListPage {
  private readonly trouble = h("div", { role: "alert" });
  private readonly list = h("ul.auctions");
  private readonly empty = h("p.card.hint");
  private readonly query = h("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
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
    this.shell.show(
      headline,
      h("div.field", {}, this.query),
      this.trouble,
      this.list,
      this.empty,
      this.older,
      this.activity.element,
    );
    this.query.addEventListener("input", () => this.render());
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
    const found = auctions.filter((auction) => matches(auction, this.query.value, time));
    show(this.list, ...found.map((auction) => listRow(auction, time)));
    show(
      this.empty,
      auctions.length > 0 ? "No auction that is listed so far matches." : "There are no recent auctions here.",
    );
    this.empty.hidden = found.length > 0;
    this.older.hidden = !hasMore;
  }
}

/** Every word of the query must be in the auction's text, rule, stage, currency, seller or id. */
function matches({ job, title, details, escrow, status }: Listed, query: string, now: bigint): boolean {
  const stage = details && STAGE_LABELS[stageOf(details.terms, status, now)];
  const about = details ? [...details.description, ruleTitle(details.rule), details.currency.symbol, stage] : [];
  const text = [title, ...about].join(" ").toLowerCase();
  const ids = [job, escrow?.seller.toLowerCase()];
  const words = query.toLowerCase().split(/\s+/);
  return words.every((word) => text.includes(word) || ids.some((id) => word.length > 2 && id?.startsWith(word)));
}
