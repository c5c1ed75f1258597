// Starts the page: loads the config, connects to the chain, and shows the view that the URL names.

import { isHexString } from "ethers";
import { openChain } from "@ampc/client/internal/chain/chain.ts";
import type { Config } from "@ampc/client/internal/chain/config.ts";
import { networkName } from "@ampc/client/internal/chain/networks.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { loadConfig } from "../config.ts";
import { showAuction } from "./auction-page.ts";
import { h } from "./dom.ts";
import { showList } from "./list-page.ts";
import { MinePage } from "./mine-page.ts";
import { card, notice } from "./parts.ts";
import { showSell } from "./sell-page.ts";
import { Shell } from "./shell.ts";

export function startPage(): void {
  const shell = new Shell(document.body);
  shell.show(h("p.loading", {}, h("span.spinner"), "Reading the chain"));
  route(shell).catch((error: unknown) => shell.show(card("This page cannot continue", notice("bad", explain(error)))));
}

async function route(shell: Shell): Promise<void> {
  // A policy in the page itself cannot forbid framing, and a static host may send no headers.
  if (window.top !== window) throw new Problem("This page does not run inside another. Open it in its own tab.");
  const config = await loadConfig(location.href);
  restrictConnections(config);
  shell.showNetwork(networkName(config.chainId));

  const query = new URLSearchParams(location.search);
  const job = query.get("job");
  const view = query.get("view");
  if (job !== null && !isHexString(job, 32)) throw new Problem("This link does not name an auction. Check the link.");
  const chain = await openChain(config);
  shell.showLinks(view, chain.house !== null);
  if (job !== null) return showAuction(shell, chain, job.toLowerCase());
  if (view === "mine") return new MinePage(shell, chain).start();
  if (view === "sell") return showSell(shell, chain);
  return showList(shell, chain, view !== "all");
}

/** The built-in policy cannot know the endpoints. A second one narrows it to them, for good. */
function restrictConnections({ rpcs, relayer }: Config): void {
  const urls = (relayer === null ? rpcs : [...rpcs, relayer]).map((url) => new URL(url));
  // A policy has no way to name an IPv6 address.
  const sources = urls.map((url) => (url.hostname.startsWith("[") ? url.protocol : url.origin));
  document.head.append(
    h("meta", { "http-equiv": "Content-Security-Policy", content: `connect-src ${sources.join(" ")}` }),
  );
}
