// The frame around every view: the top bar and the main column.

import type { Hex } from "../crypto/words.ts";
import { h, show, type Child } from "./dom.ts";
import { icon } from "./icons.ts";
import { shortHex } from "./parts.ts";

export class Shell {
  private readonly network = h("span.badge.network");
  private readonly account = h("span.badge");
  private readonly main = h("main");

  constructor(body: HTMLElement) {
    const mark = h("span.mark", {}, icon("lock"));
    const brand = h("a.brand", { href: "?" }, mark, "ampc", h("span.hint", {}, "Sealed-bid auctions"));
    body.replaceChildren(h("nav", {}, h("div", {}, brand, this.network, this.account)), this.main);
  }

  show(...children: Child[]): void {
    show(this.main, ...children);
  }

  showNetwork(name: string): void {
    show(this.network, name);
  }

  showAccount(account: Hex | null): void {
    show(this.account, account && shortHex(account));
  }
}
