// The page without a job in its URL: the board's recent auctions, or the only one.

import { Listing, type Listed } from "../auction/listing.ts";
import { ruleTitle } from "../auction/rules.ts";
import type { Chain } from "../chain/chain.ts";
import { plural } from "../text.ts";
import { Activity } from "./activity.ts";
import { showAuction } from "./auction-page.ts";
import { button, h } from "./dom.ts";
import { stagePill } from "./parts.ts";
import type { Shell } from "./shell.ts";
import { formatTime } from "./time.ts";

export async function showList(shell: Shell, chain: Chain): Promise<void> {
  const listing = new Listing(chain);
  const recent = await listing.next();
  const [only, second] = recent;
  if (only && !second && !listing.hasMore) {
    // A reload or a bookmark should come back here even after other auctions open.
    history.replaceState(null, "", `?job=${only.job}`);
    return showAuction(shell, chain, only.job);
  }

  const list = h("ul.auctions", {}, ...recent.map(row));
  const empty = h("p.card.hint", {}, "There are no recent auctions on this board.");
  const older = button("secondary", () => activity.run(showOlder), "Show older auctions");
  const activity = new Activity(refresh);
  async function showOlder(): Promise<null> {
    list.append(...(await listing.next()).map(row));
    return null;
  }
  function refresh(): void {
    empty.hidden = list.childElementCount > 0;
    older.hidden = !listing.hasMore;
  }

  refresh();
  const lead = "Bids are encrypted in your browser, and every result comes with a proof that anyone can check.";
  const headline = h("header.headline", {}, h("h1", {}, "Auctions"), h("p.lead", {}, lead));
  shell.show(headline, list, empty, older, activity.element);
}

function row({ job, title, rule, terms, stage, bids }: Listed): HTMLElement {
  const closing = stage === "open" ? [`closes ${formatTime(terms.closesAt)}`] : [];
  const detail = [ruleTitle(rule), plural(bids, "bid"), ...closing].join(" · ");
  const text = h("div", {}, h("h2", { dir: "auto" }, title), h("p.hint", {}, detail));
  return h("li", {}, h("a.card", { href: `?job=${job}` }, text, stagePill(stage)));
}
