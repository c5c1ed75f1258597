// What the first release left on a chain: its contracts, and auctions that its real nodes proved.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { getAddress } from "ethers";
import type { Config } from "@ampc/client/internal/chain/config.ts";

const ARCHIVE = fileURLToPath(new URL("../../../tests/release/1/stored.tar.gz", import.meta.url));

export function stored(name: string): string {
  return execFileSync("tar", ["-xzOf", ARCHIVE, name], { encoding: "utf8" });
}

export const release = {
  jobs: JSON.parse(stored("jobs.json")) as Record<"finished" | "half" | "two_phase", string>,

  config(...rpcs: string[]): Config {
    const { chain_id: chainId, board, house, programs } = JSON.parse(stored("deployment.json"));
    const addresses = { board: getAddress(board), house: getAddress(house) };
    return { chainId, rpcs, ...addresses, programs: Object.values(programs), descriptors: [], relayer: null };
  },
};
