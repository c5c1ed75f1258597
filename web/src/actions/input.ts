// Turns a bid into the input that the board takes: all at once, or in two phases.

import type { Input } from "@ampc/client/internal/chain/types.ts";
import type { Curve } from "@ampc/client/internal/crypto/curve.ts";
import { commitOnly, seal, sealOpenings, type Pair } from "@ampc/client/internal/crypto/seal.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { recipientsOf } from "@ampc/client/internal/job/seal.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import type { Auction } from "../auction/auction.ts";
import type { Offer } from "../auction/offer.ts";
import type { Bid } from "../auction/bids.ts";
import { keepReceipt } from "../auction/receipt.ts";

const NO_ROSTER = { rosterPath: [], bases: { data: "0x", path: [] } };

/** In two phases, the receipt is stored before anything is sent, since the deposit is lost without it. */
export function bidInput(curve: Curve, auction: Auction, client: Hex, offer: Offer): Input {
  const { job, terms } = auction;
  const binding = { job, client, number: 0, bound: offer.bound };
  if (terms.deliverBy === 0n) {
    return { ...binding, ...seal(curve, binding, recipientsOf(auction), [offer.ticks]), ...NO_ROSTER };
  }
  const opening = { value: offer.ticks, blind: curve.randomScalar() };
  const committed = commitOnly(curve, binding, [opening]);
  if (!keepReceipt({ job, commitment: committed.commitment, opening })) {
    throw new Problem("This browser will not store your bid until its delivery, so nothing was sent. Allow site data.");
  }
  return { ...binding, ...committed, ...NO_ROSTER };
}

export function deliveryInput(curve: Curve, auction: Auction, { client, number, bound }: Bid, opening: Pair): Input {
  const binding = { job: auction.job, client, number, bound };
  return { ...binding, ...sealOpenings(curve, binding, recipientsOf(auction), [opening]), ...NO_ROSTER };
}
