// Everything that a client takes on trust.

import type { Hex } from "../crypto/words.ts";
import type { Descriptor } from "../program/descriptor.ts";

export interface Config {
  chainId: number;
  /** At least one, in the order in which they are tried. */
  rpcs: string[];
  board: Hex;
  house: Hex | null;
  /** The programs whose keys have been checked against their source. */
  programs: Hex[];
  /** For those of them that are no auctions. */
  descriptors: Descriptor[];
  /** An absolute URL that ends in a slash. */
  relayer: string | null;
}
