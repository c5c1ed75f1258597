// Jobs of a program that the page has never seen, in Chromium, against real nodes.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import type { Browser } from "playwright-core";
import { Devnet } from "../../../sdk/test/support/devnet.ts";
import { launchChromium, Tab } from "../support/tab.ts";
import { TestWallet } from "../support/wallet.ts";

const SETTLING_MS = 300_000;
const SCHEMES = ["ped", "lipmaa", "succ"];
/** It has every kind of field, and a private, a plain and a negative output. */
const SCRIPT = `
  param("batch", 2); param("scheme", "ped");
  input("<b>age</b>", 120); input("scores", 7, 3); input_mask("mask", 255); term("target", 1000);
  state("total", 1 << 30);
  fn process(batch, state, terms) {
    for slot in batch {
      let own = slot["<b>age</b>"] + slot.scores[0] + 2 * slot.scores[1] + 4 * slot.scores[2];
      reveal_to("points", own, slot.mask);
      state.total = min(state.total + own, 1 << 30);
    }
    state
  }
  fn finalize(state, terms) { reveal("surplus", state.total - terms.target); }`;
const WEATHER = fileURLToPath(new URL("../../../sdk/test/project/weather.rhai", import.meta.url));

const folder = mkdtempSync(join(tmpdir(), "ampc-programs-"));
const programs: Record<string, string> = {};
let net: Devnet;
let browser: Browser;
let relayer: Awaited<ReturnType<Devnet["relayer"]>>;

async function ask(...args: string[]) {
  return JSON.parse(await net.run(await net.account("10"), ...args));
}

before(async () => {
  net = await Devnet.start();
  browser = await launchChromium();
  const script = join(folder, "points.rhai");
  writeFileSync(script, SCRIPT);
  for (const scheme of SCHEMES) {
    programs[scheme] = (await ask("program", "register", script, "--param", `scheme=${scheme}`, "--json")).program;
  }
  programs.weather = (await ask("program", "register", WEATHER, "--json")).program;
  relayer = await net.relayer(Object.values(programs), folder);
});

after(async () => {
  await browser?.close();
  relayer?.stop();
  net?.rpc.destroy();
  await net?.stop();
  rmSync(folder, { recursive: true, force: true });
});

/** Saves a picture for people to look at, if `AMPC_SHOTS` names a folder. */
async function shoot(tab: Tab, name: string): Promise<void> {
  const folder = process.env.AMPC_SHOTS;
  if (folder) await tab.page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

async function send(tab: Tab, age: string, scores: string): Promise<void> {
  await tab.page.getByLabel("<b>age</b>").fill(age);
  await tab.page.getByLabel("scores").fill(scores);
  await tab.button("Seal and send").click();
}

for (const scheme of SCHEMES) {
  test(`under ${scheme}, a form takes inputs and each client sees the outputs that are its own`, async () => {
    const twoPhase = scheme === "lipmaa";
    const wallets = [new TestWallet(await net.account("1")), new TestWallet(await net.account("0"))];
    const roster = join(folder, "roster.csv");
    writeFileSync(roster, ["address", ...wallets.map((wallet) => wallet.account.address)].join("\n"));
    const who = scheme === "ped" ? ["--max-inputs", "2"] : ["--roster", roster];
    const terms = ["--term", "target=200", "--window", "2s", "--title", "Points", ...(twoPhase ? ["--two-phase"] : [])];
    const { job } = await ask("job", "open", "--program", programs[scheme], ...who, ...terms, "--json");

    const tabs: Tab[] = [];
    for (const wallet of wallets) {
      const tab = new Tab(await browser.newPage({ viewport: { width: tabs.length ? 390 : 1200, height: 900 } }));
      await wallet.install(tab.page);
      await tab.page.goto(`${relayer.page}?job=${job}`);
      await tab.connect();
      tabs.push(tab);
    }
    const [payer, relayed] = tabs;
    await send(payer, "121", "1 2 3");
    await payer.sees("whole numbers from 0 to 120");
    await send(payer, "40", "1 2");
    await payer.sees("takes 3 numbers, and has 2");
    await send(payer, "40", "1, 2, 3");
    await payer.sees("Your input is sealed and sent");
    await relayed.page.getByLabel("Let the relayer pay the gas").check();
    await shoot(relayed, "form");
    await send(relayed, "0", "7 0 1");
    await relayed.sees("Your input is sealed and sent");
    if (twoPhase) {
      await payer.button("Deliver Input #0").click();
      await relayed.button("Let the relayer deliver it").click();
    }

    await payer.sees("-132", SETTLING_MS);
    await payer.sees("57, for you alone");
    await relayed.sees("11, for you alone");
    await payer.button("Audit in this browser").click();
    await payer.sees("The audit passed", SETTLING_MS);
    await shoot(payer, scheme);
    await payer.page.goto(`${relayer.page}?view=all`);
    await payer.page.getByText("Private computation · 2 inputs").first().waitFor();
    for (const tab of tabs) await tab.close();
    assert.deepEqual(
      tabs.flatMap((tab) => tab.faults),
      [],
    );
  });
}

test("a form takes signs and decimals, asks for no seed, and shows a private output of the last round", async () => {
  const terms = ["--term", "base=1.5", "--max-inputs", "2", "--window", "2s", "--json"];
  const { job } = await ask("job", "open", "--program", programs.weather, ...terms);
  const tab = new Tab(await browser.newPage({ viewport: { width: 390, height: 900 } }));
  await new TestWallet(await net.account("1")).install(tab.page);
  await tab.page.goto(`${relayer.page}?job=${job}`);
  await tab.connect();
  await tab.sees("A number from -50.00 to 50.00 with at most 2 decimal places");
  assert.equal(await tab.page.getByRole("textbox").count(), 1);
  await shoot(tab, "signed");
  for (const [degrees, answer] of [
    ["-1.005", "without thousands separators"],
    ["-12.5", "Input #0 is in"],
    ["3.25", "Input #1 is in"],
  ]) {
    await tab.page.getByLabel("degrees").fill(degrees);
    await tab.button("Seal and send").click();
    await tab.sees(answer);
  }
  await tab.sees("-7.75", SETTLING_MS);
  await tab.sees("0.00, 15.75, for you alone");
  await tab.close();
  assert.deepEqual(tab.faults, []);
});

test("the exported descriptor is the one that the relayer serves", async () => {
  const { descriptors } = await (await fetch(`${relayer.page}config.json`)).json();
  assert.deepEqual(await ask("program", "export", "--program", programs.succ), descriptors[2]);
});
