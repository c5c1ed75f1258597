// Writes a generated file that is checked in. With --check it writes nothing, and fails if the file is stale.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** `root` is the package's folder. */
export function publish(root: string, path: string, text: string): void {
  const file = join(root, path);
  if (!process.argv.includes("--check")) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } else if (!existsSync(file) || readFileSync(file, "utf8").replaceAll("\r\n", "\n") !== text) {
    console.error(`${basename(root)}/${path} is stale: run \`npm run build\` in web/, and commit the result.`);
    process.exitCode = 1;
  }
}
