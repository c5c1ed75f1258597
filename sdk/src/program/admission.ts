// Which programs a client knows.

import type { Config } from "../chain/config.ts";
import type { Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import type { Descriptor } from "./descriptor.ts";

/** That of `program`, if every program of the job is pinned. */
export function descriptorOf(config: Config, terms: Terms, program: Hex): Descriptor | null {
  const pinned = terms.programs.every((id) => config.programs.includes(id));
  return config.descriptors.find((descriptor) => pinned && descriptor.program === program) ?? null;
}
