// What the tests on the bench share: one anvil, proxies that stop after each test, and the page's own readers.

import { after, afterEach, before } from "node:test";
import type { HDNodeWallet } from "ethers";
import type { Actor } from "@ampc/client/internal/actions/transact.ts";
import { openChain, type Chain } from "@ampc/client/internal/chain/chain.ts";
import { PATIENCE } from "@ampc/client/internal/chain/endpoints.ts";
import type { Follower, Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { sleep } from "@ampc/client/internal/http.ts";
import { Wallet } from "@ampc/client/internal/wallet/wallet.ts";
import type { Choices } from "../../src/actions/bid.ts";
import { Anvil } from "./anvil.ts";
import type { Bench } from "./bench.ts";
import { Proxy, type Habits } from "./proxy.ts";
import { TestWallet } from "./wallet.ts";

export const DIRECTLY: Choices = { relayer: null, evenUnaccepted: false };

export class Rig {
  anvil!: Anvil;
  private readonly proxies: Proxy[] = [];

  /** Registers the hooks of the file or suite that calls it. */
  constructor(prepare: (anvil: Anvil) => Promise<void> = async () => {}) {
    before(async () => {
      this.anvil = await Anvil.start();
      await prepare(this.anvil);
    });
    afterEach(() => this.proxies.splice(0).forEach((proxy) => proxy.stop()));
    after(() => this.anvil.stop());
  }

  async proxy(habits: Habits = {}): Promise<Proxy> {
    const proxy = await Proxy.start(this.anvil.url, habits);
    this.proxies.push(proxy);
    return proxy;
  }
}

export function chainOf(bench: Bench, ...proxies: Proxy[]): Promise<Chain> {
  const urls = proxies.length > 0 ? proxies.map(({ url }) => url) : [bench.anvil.url];
  return openChain(bench.config(...urls), { ...PATIENCE, timeoutMs: 120_000, retriesMs: [1, 1, 1, 1, 1] });
}

export async function actorOf(chain: Chain, account: HDNodeWallet): Promise<Actor> {
  const wallet = await Wallet.connect(new TestWallet(account), chain.config, () => {});
  return { chain, wallet, account: account.address, report: () => {}, pause: () => sleep(20) };
}

/** Polls until the history is whole, or known to be missing. */
export async function caughtUp(follower: Follower): Promise<Snapshot> {
  for (let polls = 0; polls < 100; polls++) {
    const snapshot = await follower.poll();
    if (snapshot.coverage.kind !== "loading") return snapshot;
  }
  throw new Error("the history is still loading after 100 polls");
}
