// Tells a seller whether the nodes have agreed to run the auction, and what to do if they have not.

import { countSigners, type Signers } from "@ampc/client/internal/chain/acceptance.ts";
import { plural } from "@ampc/client/internal/text.ts";
import { h } from "./dom.ts";
import { notice } from "./parts.ts";

export function acceptanceNotice(signers: Signers): HTMLElement | null {
  if (signers === null) return null;
  if (signers !== 0) {
    const agreed = `${plural(countSigners(signers), "node")} have agreed to run your auction. `;
    return notice("good", h("strong", {}, agreed), "Share this page's link with bidders.");
  }
  const why =
    "That takes a few blocks. If it takes longer, ask their operators: a node declines too little pay, " +
    "or a seller, a rule or times that it does not allow.";
  return notice("info", h("strong", {}, "Waiting for the nodes to agree to run your auction. "), why);
}
