// One bidder's browser tab, driven by what is on the screen.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser, type Locator, type Page } from "playwright-core";

export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((dir) => ["chromium", "chromium-browser"].map((name) => join(dir, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on PATH: install it, or set CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface RpcRequest {
  method: string;
  params: Record<string, string>[];
}

export class Tab {
  /** The URL and body of everything that the page has sent. */
  readonly traffic: { url: string; body: string }[] = [];
  /** Uncaught errors, and whatever the content security policy blocked. */
  readonly faults: string[] = [];

  constructor(readonly page: Page) {
    page.setDefaultTimeout(60_000);
    page.on("request", (request) => this.traffic.push({ url: request.url(), body: request.postData() ?? "" }));
    page.on("pageerror", (error) => this.faults.push(error.message));
    page.on(
      "console",
      (message) => /Content.Security.Policy/i.test(message.text()) && this.faults.push(message.text()),
    );
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name });
  }

  /** Waits for the text to be visible. A failure says what the page showed instead. */
  async sees(text: string | RegExp, timeout?: number): Promise<void> {
    try {
      await this.page.getByText(text).filter({ visible: true }).first().waitFor({ timeout });
    } catch (cause) {
      const shown = (await this.page.innerText("body")).replaceAll("\n\n", "\n");
      throw new Error(`the page never showed ${text}, only:\n${shown}`, { cause });
    }
  }

  /** All that the card with this title shows. */
  text(card: string): Promise<string> {
    return this.page.getByRole("region", { name: card, exact: true }).innerText();
  }

  async close(): Promise<void> {
    await this.page.unrouteAll({ behavior: "ignoreErrors" });
    await this.page.close();
  }

  async connect(): Promise<void> {
    await this.button("Connect wallet").click();
    await this.page.locator("nav code").waitFor();
  }

  /** Fills in fields, by their labels. */
  async fill(values: Record<string, string>): Promise<void> {
    for (const [label, value] of Object.entries(values)) await this.page.getByLabel(label, { exact: true }).fill(value);
  }

  async type(bid: string, deposit?: string): Promise<void> {
    await this.page.getByLabel("Your bid", { exact: true }).fill(bid);
    if (deposit !== undefined) await this.page.getByLabel("Deposit", { exact: true }).fill(deposit);
  }

  async bid(bid: string, deposit?: string): Promise<void> {
    await this.type(bid, deposit);
    await this.button("Seal and place bid").click();
  }

  /** Changes fields of the config that the page loads. */
  async reconfigure(changes: object): Promise<void> {
    await this.page.route("**/config.json", async (route) => {
      await route.fulfill({ json: { ...(await (await route.fetch()).json()), ...changes } });
    });
  }

  /** Stands between the page and its endpoint. `alter` may return a `result` or `error` to give instead. */
  async intercept<Result>(rpc: string, alter: (request: RpcRequest, result: Result) => object | false): Promise<void> {
    await this.page.route(new URL(rpc).href, async (route) => {
      const request = route.request().postDataJSON();
      const response = await route.fetch();
      const honest = await response.json();
      const altered = alter(request, honest.result);
      await route.fulfill({ response, json: altered ? { jsonrpc: "2.0", id: request.id, ...altered } : honest });
    });
  }
}
