// Runs an audit off the page's thread. The page is one file, so the worker runs the page's own script again.

import { audit, type Report } from "@ampc/client/internal/audit/audit.ts";
import type { Dossier } from "@ampc/client/internal/audit/dossier.ts";
import { Problem } from "@ampc/client/internal/problem.ts";

type Message = { kind: "progress"; done: number } | { kind: "report"; report: Report };

/** The part of Trusted Types that is used here, which TypeScript does not declare. */
interface Policies {
  createPolicy(name: string, rules: { createScriptURL: () => string }): { createScriptURL: (input: string) => string };
}

let scriptUrl: string | null = null;

/** The worker's side. */
export function serveAudit(): void {
  const send = (message: Message): void => postMessage(message);
  addEventListener("message", ({ data }: MessageEvent<Dossier>) => {
    const report = audit(data, (done) => send({ kind: "progress", done }));
    send({ kind: "report", report });
  });
}

/** The page's side. `onProgress` is told how many of the job's logs have been checked. */
export async function auditInWorker(dossier: Dossier, onProgress: (done: number) => void): Promise<Report> {
  scriptUrl ??= ownScriptUrl();
  const worker = new Worker(scriptUrl, { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      worker.addEventListener("message", ({ data }: MessageEvent<Message>) => {
        if (data.kind === "progress") onProgress(data.done);
        else resolve(data.report);
      });
      worker.addEventListener("error", () => reject(new Problem("The audit stopped early, so it says nothing.")));
      worker.postMessage(dossier);
    });
  } finally {
    worker.terminate();
  }
}

/** The content security policy allows one policy of this name, and this one gives no other URL. */
function ownScriptUrl(): string {
  const source = document.querySelector("head > script[type=module]")?.textContent;
  if (!source) throw new Problem("This page's host has changed it, so the audit cannot run here.");
  const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const { trustedTypes } = window as { trustedTypes?: Policies };
  return trustedTypes?.createPolicy("worker", { createScriptURL: () => url }).createScriptURL(url) ?? url;
}
