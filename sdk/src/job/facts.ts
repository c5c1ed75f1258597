// Gathers what the check of a job's terms reads.

import type { Chain } from "../chain/chain.ts";
import { isLocal } from "../chain/networks.ts";
import type { Committee, Terms } from "../chain/types.ts";
import type { Facts } from "./review.ts";

/** The facts that follow from the terms and the committee alone. */
export function termFacts(
  chain: Chain,
  terms: Terms,
  committee: Committee,
  now: bigint,
): Omit<Facts, "accepted" | "house"> {
  return {
    localChain: isLocal(chain.config.chainId),
    now,
    window: BigInt(terms.window),
    closesAt: terms.closesAt,
    deliverBy: terms.deliverBy,
    deadline: terms.deadline,
    nodes: committee.entries.length,
    threshold: committee.threshold,
    hasSuccessors: terms.successors.length > 0,
    insecureSetup: chain.insecureSetup,
  };
}
