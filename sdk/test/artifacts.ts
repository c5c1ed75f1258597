// The compiled contracts.

import { readFileSync } from "node:fs";
import type { JsonFragment } from "ethers";

export function artifact(name: string): { abi: JsonFragment[]; bytecode: string } {
  return JSON.parse(readFileSync(new URL(`../../contracts/artifacts/${name}.json`, import.meta.url), "utf8"));
}
