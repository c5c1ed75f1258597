// The nodes that get a share of each bid. Only those that have signed for this auction are vouched for.

import { hasSigned, type Signers } from "@ampc/client/internal/chain/acceptance.ts";
import type { Entry } from "@ampc/client/internal/chain/types.ts";
import { decodeText, oneLine } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { forAnyJob } from "../wording.ts";
import { h } from "./dom.ts";
import { card, facts, hex, shortHex } from "./parts.ts";

export function committeeCard({ terms, committee, descriptor }: Auction, signers: Signers): HTMLElement {
  const { entries, threshold } = committee;
  const promise =
    `Whoever opened this auction chose these ${entries.length} nodes. Each gets one encrypted share of your bid, ` +
    `which stays secret unless ${threshold + 1} or more of them collude. ` +
    "On a secure setup, even all of them together cannot prove a wrong result. " +
    "Count only on the nodes that have signed for this auction, and go by their addresses: each picks its own name.";
  return card(
    "Committee",
    h("p.hint", {}, descriptor ? forAnyJob(promise) : promise),
    h("ol.nodes", {}, ...entries.map((entry, node) => member(entry, node, signers))),
    facts(["Committee id", hex(terms.committee)]),
  );
}

function member(entry: Entry, node: number, signers: Signers): HTMLElement {
  const signed = hasSigned(signers, node);
  // Anyone can seat a well-known node, so its name is withheld where it could have signed and has not.
  const name = signed || signers === null ? oneLine(decodeText(entry.endpoint), 80) : `Node ${node}`;
  const standing = signed
    ? h("span.tag.secret", {}, "Signed")
    : h("span.tag", {}, signers === null ? "Unconfirmed" : "Not signed");
  const text = h("div", {}, h("bdi", {}, name), h("p.hint", {}, shortHex(entry.account), " ", standing));
  return h("li", {}, h("span.dot", {}, String(node)), text);
}
