// Builds dist/: one ES module and one file of declarations, which `ampc init` embeds.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { generateDtsBundle } from "dts-bundle-generator";
import { build } from "rolldown";
import { fingerprintsJson } from "./fingerprints.ts";
import { publish } from "./publish.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const entry = join(root, "src/index.ts");
const BANNER = "// @ampc/client, licensed under MIT OR Apache-2.0. Built from sdk/src of ampc. Do not edit.\n";

async function module(): Promise<string> {
  const { output } = await build({
    cwd: root,
    input: entry,
    external: [/^ethers$/, /^@noble\/curves\//],
    transform: { target: "es2022" },
    output: { format: "esm" },
    write: false,
  });
  if (output.length !== 1) throw new Error("the bundle should be one file");
  return output[0].code;
}

function declarations(): string {
  const output = { noBanner: true, exportReferencedTypes: false };
  return generateDtsBundle([{ filePath: entry, output }], { preferredConfigPath: join(root, "tsconfig.json") }).join(
    "",
  );
}

publish(root, "src/chain/fingerprints.json", fingerprintsJson());
publish(root, "dist/index.js", BANNER + (await module()));
publish(root, "dist/index.d.ts", BANNER + declarations());
