// What a job's page says when it cannot vouch for what it shows.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { foreignContracts } from "@ampc/client/internal/chain/code.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { h } from "./dom.ts";
import { notice } from "./parts.ts";

/** Null if the contracts' code is that of a known release. */
export async function codeNotice(chain: Chain): Promise<HTMLElement | null> {
  try {
    const foreign = await foreignContracts(chain);
    if (foreign.length === 0) return null;
    const text = `The code of ${foreign.join(", ")} is of no release that it knows, and could do anything with a bid.`;
    return notice("bad", h("strong", {}, "This page cannot vouch for its contracts. "), text);
  } catch (error) {
    return notice("warn", h("strong", {}, "The contracts' code could not be checked. "), explain(error));
  }
}

/** `failure` is why the last poll failed. */
export function troubleNotice({ coverage }: Snapshot, failure: string | null, kind = "auction"): HTMLElement | null {
  if (failure) return notice("bad", h("strong", {}, "This page may be out of date. "), failure);
  if (coverage.kind === "loading") return notice("info", `This ${kind}'s history is still being read.`);
  if (coverage.kind === "whole") return null;
  return notice("warn", h("strong", {}, `Part of this ${kind}'s history is missing. `), coverage.reason);
}
