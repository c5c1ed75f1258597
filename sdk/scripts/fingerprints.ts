// Sums up the compiled contracts of every version, so that a client knows their code without holding it.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { keccak256 } from "ethers";
import type { Fingerprint } from "../src/chain/code.ts";

const ARTIFACTS = fileURLToPath(new URL("../../contracts/artifacts", import.meta.url));

/** The text of src/chain/fingerprints.json. */
export function fingerprintsJson(): string {
  const older = readdirSync(ARTIFACTS).filter((name) => /^v\d+$/.test(name));
  const known: Record<string, Fingerprint[]> = {};
  for (const folder of [".", ...older.sort()]) {
    const files = readdirSync(join(ARTIFACTS, folder)).filter((name) => /^[A-Z]\w+\.json$/.test(name));
    for (const file of files.sort()) {
      const { runtime, immutables } = JSON.parse(readFileSync(join(ARTIFACTS, folder, file), "utf8"));
      (known[basename(file, ".json")] ??= []).push({ hash: keccak256(runtime), immutables });
    }
  }
  const lines = Object.entries(known).map(([name, versions]) => `  "${name}": ${JSON.stringify(versions)}`);
  return `{\n${lines.join(",\n")}\n}\n`;
}
