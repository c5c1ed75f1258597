// Whether the page takes inputs for a job that is no auction.

import { ZeroAddress } from "ethers";
import type { Obstacle } from "../auction/auction.ts";
import { REFUSALS } from "../auction/findings.ts";
import type { Refusal } from "../auction/review.ts";
import type { Terms } from "../chain/types.ts";
import type { Config } from "../config.ts";
import type { Hex } from "../crypto/words.ts";
import { forAnyJob } from "../text.ts";
import type { Descriptor } from "./descriptor.ts";

/** That of `program`, if every program of the job is pinned. */
export function descriptorOf(config: Config, terms: Terms, program: Hex): Descriptor | null {
  const pinned = terms.programs.every((id) => config.programs.includes(id));
  return config.descriptors.find((descriptor) => pinned && descriptor.program === program) ?? null;
}

export function findHindrance(config: Config, terms: Terms, refusals: Refusal[]): Obstacle | null {
  const refused = (reason: string): Obstacle => ({ kind: "refused", reason });
  if (refusals.length > 0) return refused(refusals.map((refusal) => forAnyJob(REFUSALS[refusal])).join(" "));
  if (terms.gate !== ZeroAddress) return refused(`Its inputs go through ${terms.gate}. Use that application.`);
  const layouts = terms.programs.map((id) => {
    const inputs = descriptorOf(config, terms, id)?.inputs ?? [];
    return JSON.stringify(inputs.map(({ name, kind, count, max }) => [name, kind, count, String(max)]));
  });
  return new Set(layouts).size > 1 ? refused("Its programs read an input in different ways.") : null;
}
