// A fresh project outside the repository, which installs the tarball of `npm pack`.

import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";

const PACKAGE = fileURLToPath(new URL("../..", import.meta.url));

/** Gives the command's output, which is also in the error if it fails. */
export async function run(folder: string, command: string, ...args: string[]): Promise<string> {
  // `npm run` sets variables that would point a nested npm back at the package.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_.*prefix$/.test(name)));
  const { stdout } = await promisify(execFile)(command, args, { cwd: folder, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

export class Project {
  readonly folder = mkdtempSync(join(tmpdir(), "ampc-project-"));

  path(name: string): string {
    return join(this.folder, name);
  }

  async install(): Promise<void> {
    cpSync(join(PACKAGE, "test/project"), this.folder, { recursive: true });
    const [{ filename }] = JSON.parse(await run(PACKAGE, "npm", "pack", "--json", "--pack-destination", this.folder));
    await run(this.folder, "npm", "install", "--prefer-offline", "--no-audit", "--ignore-scripts", `./${filename}`);
  }

  /** Compiles app.ts, and imports it. */
  async build() {
    const tsc = this.path("node_modules/.bin/tsc");
    await run(this.folder, tsc, "--strict");
    // The project skips the libraries' declarations, as viem's are large. The package's own must hold.
    const own = ["--noEmit", "--lib", "es2023,dom", "node_modules/@ampc/client/dist/index.d.ts"];
    await run(this.folder, tsc, "--strict", "--module", "nodenext", ...own, "program.d.ts", "weather.d.ts");
    return import(pathToFileURL(this.path("app.js")).href);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
