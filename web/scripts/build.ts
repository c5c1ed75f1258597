// Builds dist/index.html: one file, whose content security policy allows its own script and style
// by hash and nothing else. With --check it writes nothing, and fails if that file is stale.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Rolldown } from "vite";
import { publish } from "../../sdk/scripts/publish.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const LICENCES = "licences.md";

async function bundle(entry: string): Promise<Rolldown.RolldownOutput["output"]> {
  const result = await build({
    root,
    configFile: false,
    logLevel: "warn",
    // The package has its own copy, and the page needs only one.
    resolve: { dedupe: ["ethers"] },
    build: {
      write: false,
      target: "es2022",
      modulePreload: false,
      license: { fileName: LICENCES },
      chunkSizeWarningLimit: 1000,
      rolldownOptions: { input: join(root, entry) },
    },
  });
  return (result as Rolldown.RolldownOutput).output;
}

/** The one output whose name has this ending. */
function textOf(outputs: Rolldown.RolldownOutput["output"], ending: string): string {
  const [output, extra] = outputs.filter(({ fileName }) => fileName.endsWith(ending));
  if (!output || extra) throw new Error(`the bundle should have exactly one ${ending} file`);
  // Browsers hash an inline element after making its line ends LF.
  return (output.type === "chunk" ? output.code : output.source.toString()).replaceAll("\r\n", "\n");
}

function inline(tag: "script" | "style", attributes: string, text: string): string {
  if (/<\/(script|style)|<!--/i.test(text)) throw new Error(`the ${tag} holds text that would end its element`);
  return `<${tag}${attributes}>${text}</${tag}>`;
}

function hashSource(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

async function buildPage(): Promise<string> {
  const [code, css] = [await bundle("src/main.ts"), await bundle("src/style/index.css")];
  const script = textOf(code, ".js");
  const style = textOf(css, ".css");
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(style)}`,
    "img-src data:",
    // The page narrows this to its endpoints once it has read its config.
    "connect-src http: https:",
    "base-uri 'none'",
    "form-action 'none'",
    // The audit runs this same script again, in a worker.
    "worker-src blob:",
    "trusted-types worker",
    "require-trusted-types-for 'script'",
  ];
  const parts: Record<string, string> = {
    "%LICENCES%": textOf(code, LICENCES).replaceAll("--", "- -"),
    "%POLICY%": policy.join("; "),
    "%STYLE%": inline("style", "", style),
    "%SCRIPT%": inline("script", ' type="module"', script),
  };
  const template = readFileSync(join(root, "src/page.html"), "utf8").replaceAll("\r\n", "\n");
  return template.replace(/%(LICENCES|POLICY|STYLE|SCRIPT)%/g, (name) => parts[name] ?? name);
}

publish(root, "dist/index.html", await buildPage());
