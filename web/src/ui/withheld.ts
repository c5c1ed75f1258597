// Tells a bidder of a signed bid that the relayer still holds, and offers to void it.

import { revoke, signedBids } from "../actions/revoke.ts";
import type { Escrow } from "../auction/escrow.ts";
import type { Connection } from "./connection.ts";
import { button, h } from "./dom.ts";
import { notice } from "./parts.ts";

const RESULTS = {
  revoked: "The signed bid is revoked, and can no longer land.",
  landed: "The signed bid has landed after all, so it stands.",
};

export function withheldBid(escrow: Escrow, connection: Connection): HTMLElement | null {
  const { account } = connection;
  if (!account || signedBids(escrow.job, account).length === 0) return null;
  const revokeFirst = (): void =>
    connection.act(async (actor) => {
      const [name] = signedBids(escrow.job, actor.account);
      return RESULTS[name ? await revoke(actor, escrow, name) : "landed"];
    });
  return h(
    "div.stack",
    {},
    notice("warn", "A bid that you signed for the relayer could still land. Revoke it before you bid again."),
    button("secondary", revokeFirst, "Revoke the signed bid"),
  );
}
