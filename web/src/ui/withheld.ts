// Tells a bidder of a signed bid that the relayer still holds, and offers to void it.

import { revoke, signedBids } from "../actions/revoke.ts";
import type { Escrow } from "../auction/escrow.ts";
import type { Bid } from "../auction/bids.ts";
import type { Connection } from "./connection.ts";
import { button, h } from "./dom.ts";
import { notice } from "./parts.ts";

const RESULTS = {
  revoked: "The signed bid is revoked, and can no longer land.",
  landed: "The signed bid has landed after all, so it stands.",
};

/** `bids` are the connected account's. */
export function withheldBid(escrow: Escrow, connection: Connection, bids: Bid[]): HTMLElement | null {
  const { account } = connection;
  const landed = bids.map((bid) => bid.commitment);
  const [name] = account ? signedBids(escrow.job, account, landed) : [];
  if (!name) return null;
  const act = (): void => connection.act(async (actor) => RESULTS[await revoke(actor, escrow, name)]);
  // The name is in the element, so that another bid gets another button.
  return h(
    "div.stack",
    { "data-bid": name },
    notice("warn", "A bid that you signed for the relayer could still land. Revoke it before you bid again."),
    button("secondary", act, "Revoke the signed bid"),
  );
}
