// Rewrites test/vectors.json. Only a change to the input format calls for it.

import { writeFileSync } from "node:fs";
import { makeVectors } from "../test/make-vectors.ts";

writeFileSync(new URL("../test/vectors.json", import.meta.url), JSON.stringify(makeVectors(), null, 2) + "\n");
