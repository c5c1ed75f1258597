// What the check of a job's terms can find, in words for the bidder.

import type { Refusal, Warning } from "@ampc/client/internal/job/review.ts";

export const REFUSALS: Record<Refusal, string> = {
  "short-delivery": "It leaves less than an hour to deliver a bid, and a bid that is not delivered loses its deposit.",
  "far-deadline": "It could keep your deposit locked for more than 180 days.",
  "low-threshold": "Fewer of its nodes could read your bid than a committee of its size should need.",
  "stuck-lot": "Its lot cannot be handed over, so the winner would pay and get nothing.",
  unaccepted: "The nodes have not agreed to run this auction. If they never do, a bid is locked in until the deadline.",
};

export const WARNINGS: Record<Warning, { title: string; text: string }> = {
  "insecure-setup": {
    title: "Insecure test setup.",
    text: "Its secret is public, so proofs can be forged. Do not use real money.",
  },
  "short-window": {
    title: "One bad bid could stop this auction.",
    text: "Its nodes have less than 20 minutes to reject one.",
  },
  continuable: {
    title: "This auction can be continued.",
    text: "Its leading bids may be fed into a later one, whose result could reveal them.",
  },
  "unconfirmed-committee": {
    title: "Nothing shows that these nodes agreed to run this auction.",
    text: "On these older contracts anyone can name any node, also well-known ones beside its own.",
  },
  "unguarded-house": {
    title: "This auction runs on older contracts.",
    text:
      "One wallet can take every place, or flood it with bad bids, for the price of gas. " +
      "A bidder with a friendly node can cancel after closing.",
  },
  "seller-takes-forfeits": {
    title: "The seller gets the deposits of undelivered bids.",
    text: "So the seller can place many bids for free, and deliver only the one that raises your price.",
  },
  "irrevocable-signatures": {
    title: "A bid that you sign for the relayer cannot be revoked.",
    text: "If it is held back and you bid again, both can land.",
  },
};
