// The frame around every view: the top bar and the main column.

import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { h, show, type Child } from "./dom.ts";
import { icon } from "./icons.ts";
import { shortHex } from "./parts.ts";

export class Shell {
  private readonly network = h("span.badge.network");
  private readonly account = h("span.badge.account");
  private readonly links = h("div.links");
  private readonly main = h("main");

  constructor(body: HTMLElement) {
    const mark = h("span.mark", {}, icon("lock"));
    const brand = h("a.brand", { href: "?" }, mark, "ampc");
    body.replaceChildren(h("nav", {}, h("div", {}, brand, this.links, this.network, this.account)), this.main);
  }

  show(...children: Child[]): void {
    show(this.main, ...children);
  }

  showLinks(current: string | null, selling: boolean): void {
    const link = (view: string, label: string): HTMLElement =>
      h("a", { href: `?view=${view}`, "aria-current": view === current ? "page" : "false" }, label);
    show(this.links, link("all", "Auctions"), link("mine", "Yours"), selling && link("sell", "Sell"));
  }

  showNetwork(name: string): void {
    show(this.network, name);
  }

  showAccount(account: Hex | null): void {
    show(this.account, account && shortHex(account));
  }
}
