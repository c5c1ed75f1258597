// Chromium in front of the bench: the built page, served beside an endpoint that a test can bend.

import assert from "node:assert/strict";
import { after, afterEach, before } from "node:test";
import type { Browser } from "playwright-core";
import type { Anvil } from "./anvil.ts";
import type { Bench } from "./bench.ts";
import type { Habits, Proxy } from "./proxy.ts";
import { Rig } from "./rig.ts";
import { launchChromium, Tab } from "./tab.ts";
import { TestWallet } from "./wallet.ts";

export interface Visit {
  /** It is installed, and connected once the page has loaded. */
  wallet?: TestWallet;
  habits?: Habits;
  /** Replaces fields of config.json. */
  config?: object;
  /** Runs before the page loads. */
  prepare?: (tab: Tab) => Promise<unknown>;
}

export interface Visited extends Tab {
  proxy: Proxy;
}

export class Stage {
  readonly rig: Rig;
  private browser!: Browser;
  private readonly tabs: Tab[] = [];

  /** Registers the hooks of the file that calls it. */
  constructor(prepare: (anvil: Anvil) => Promise<void>) {
    before(async () => void (this.browser = await launchChromium()));
    afterEach(async () => {
      const used = this.tabs.splice(0);
      for (const tab of used) await tab.close();
      const faults = used.flatMap((tab) => tab.faults);
      assert.deepEqual(faults, []);
    });
    after(() => this.browser.close());
    this.rig = new Rig(prepare);
  }

  async wallet(ether?: string): Promise<TestWallet> {
    return new TestWallet(await this.rig.anvil.account(ether));
  }

  async visit(site: Pick<Bench, "config">, query: string, visit: Visit = {}): Promise<Visited> {
    const proxy = await this.rig.proxy(visit.habits);
    proxy.config = { version: 1, rpc: proxy.url, ...site.config(proxy.url), ...visit.config };
    const tab = new Tab(await this.browser.newPage({ locale: "en-GB", timezoneId: "UTC" }));
    this.tabs.push(tab);
    await visit.wallet?.install(tab.page);
    await visit.prepare?.(tab);
    await tab.page.goto(`${proxy.url}?${query}`);
    if (visit.wallet) await tab.connect();
    return Object.assign(tab, { proxy });
  }
}
