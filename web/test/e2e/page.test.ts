// The page that `ampc devnet` serves, in Chromium, against its chain, nodes and relayer. The tests
// share that chain and run in order: the first needs a board with one job, the last moves the clock.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, test } from "node:test";
import { getAddress, id, parseEther, toBeHex, ZeroHash, type Contract } from "ethers";
import type { Browser } from "playwright-core";
import errors from "../../../contracts/artifacts/errors.json" with { type: "json" };
import { Devnet } from "../../../sdk/test/support/devnet.ts";
import { launchChromium, Tab } from "../support/tab.ts";
import { TestWallet } from "../support/wallet.ts";

const SEALED = "is sealed and placed";
const SETTLING_MS = 300_000;

let net: Devnet;
let browser: Browser;
const tabs: Tab[] = [];

before(async () => {
  net = await Devnet.start();
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  net?.rpc.destroy();
  await net?.stop();
});

afterEach(async () => {
  const used = tabs.splice(0);
  for (const tab of used) await tab.close();
  assert.deepEqual(
    used.flatMap((tab) => tab.faults),
    [],
  );
});

/** `prepare` runs before the page loads. */
async function visit(query: string, prepare?: (tab: Tab) => Promise<unknown>): Promise<Tab> {
  const tab = new Tab(await browser.newPage());
  tabs.push(tab);
  await prepare?.(tab);
  await tab.page.goto(new URL(`?${query}`, net.info.page).href);
  return tab;
}

async function newWallet(ether: string, name?: string): Promise<TestWallet> {
  return new TestWallet(await net.account(ether), name);
}

async function connected(job: string, wallet: TestWallet, prepare?: (tab: Tab) => Promise<unknown>): Promise<Tab> {
  const tab = await visit(`job=${job}`, (tab) => Promise.all([wallet.install(tab.page), prepare?.(tab)]));
  await tab.connect();
  return tab;
}

async function inputs(job: string): Promise<bigint> {
  return (await net.board.status(job)).inputs;
}

/** A sale in a token of six decimals, and a wallet that holds 100 of it. */
async function tokenSale(ether: string) {
  const token = await net.deploy("test/TestToken");
  const wallet = await newWallet(ether);
  await (await token.mint(wallet.account.address, 100_000_000n)).wait();
  return { token, wallet, job: await net.sell({ tick: 10_000n }, { token: token.target, bond: 500_000n }) };
}

test("the binary serves the page that is checked in", async () => {
  const built = readFileSync(new URL("../../dist/index.html", import.meta.url), "utf8");
  assert.ok((await (await fetch(net.info.page)).text()) === built, "rebuild ampc: it embeds another page");
});

test("a board's only auction opens at once, with its terms and its audit command", async () => {
  const tab = await visit("");
  await tab.sees("Second-price auction");
  await tab.sees("4 nodes");
  await tab.sees(/In steps of 0\.0001 ETH, up to 1677\.7215 ETH/);
  await tab.sees(new RegExp(`^ampc audit --rpc http\\S+ --board ${net.info.board} --job ${net.info.job}$`, "i"));
  const insecure = (await net.board.setup()).seed !== ZeroHash;
  assert.equal(await tab.page.getByText("Insecure test setup").isVisible(), insecure);
});

test("the URL picks the job and nothing else", async () => {
  const elsewhere = new URL("elsewhere", net.info.page).href;
  const tab = await visit(`job=${net.info.job}&rpc=${elsewhere}&config=${elsewhere}&board=${net.info.house}`);
  await tab.sees("Open for bids");
  assert.deepEqual(
    tab.traffic.filter(({ url }) => url.startsWith(elsewhere)),
    [],
  );
  await (await visit(`job=${id("no such job")}`)).sees("There is no auction");
  await (await visit("job=12")).sees("does not name an auction");
});

test("without a wallet the page says so", async () => {
  const tab = await visit(`job=${net.info.job}`);
  await tab.button("Connect wallet").click();
  await tab.sees("No wallet was found");
});

test("the bidder chooses among wallets, and one that only sets window.ethereum works too", async () => {
  const [first, second] = [await newWallet("1", "First"), await newWallet("1", "Second")];
  const tab = await visit(`job=${net.info.job}`, ({ page }) =>
    Promise.all([first.install(page), second.install(page)]),
  );
  await tab.button("Connect wallet").click();
  await tab.button("Second").click();
  await tab.sees(second.account.address.slice(0, 8));
  assert.deepEqual(first.requests, []);

  const legacy = await visit(`job=${net.info.job}`, ({ page }) => first.install(page, true));
  await legacy.connect();
  await legacy.sees(first.account.address.slice(0, 8));
  await legacy.page.evaluate(`dispatchEvent(new CustomEvent("wallet:accountsChanged", { detail: [] }))`);
  await legacy.sees("Connect wallet");
});

test("nothing is sent on the wrong network", async () => {
  const wallet = await newWallet("10");
  wallet.chainId = 1;
  const tab = await connected(net.info.job, wallet);
  await tab.sees("Your wallet is on Ethereum, but needs to be on Local devnet");
  assert.equal(await tab.button("Seal and place bid").count(), 0);

  await tab.button("Switch to Local devnet").click();
  await tab.sees("Seal and place bid");
  // This wallet moves again without telling the page.
  wallet.chainId = 11155111;
  await tab.bid("1", "2");
  await tab.sees("Your wallet is on Sepolia testnet");
  assert.ok(wallet.requests.every(({ method }) => method !== "eth_sendTransaction"));
});

test("a refused signature leaves the form as it was", async () => {
  const wallet = await newWallet("10");
  wallet.refuses = true;
  const tab = await connected(net.info.job, wallet);
  await tab.bid("1", "2");
  await tab.sees("You declined the request in your wallet");
  assert.equal(await tab.page.getByLabel("Your bid", { exact: true }).inputValue(), "1");
  assert.equal(await inputs(net.info.job), 0n);
});

test("too little balance, or a bid above its deposit, never reaches the wallet", async () => {
  const wallet = await newWallet("1.5");
  const tab = await connected(net.info.job, wallet);
  await tab.bid("1", "2");
  await tab.sees("Your balance is too low: this takes 2.001 ETH, and you have 1.5 ETH");
  await tab.bid("1", "1.499");
  await tab.sees(/Your balance is too low: this takes 1\.5 ETH and about .* for gas/);
  await tab.bid("1", "0.5");
  await tab.sees("The deposit must be at least your bid");
  assert.ok(wallet.requests.every(({ method }) => method !== "eth_sendTransaction"));
});

test("the page suggests a deposit that hides the bid, and warns of one that does not", async () => {
  const tab = await visit(`job=${net.info.job}`);
  await tab.type("0.7");
  assert.match(await tab.page.getByLabel("Deposit", { exact: true }).inputValue(), /^[125]$/);
  await tab.type("0.7", "0.7");
  await tab.sees("Your deposit equals your bid");
});

test("a hostile title stays text, in the list and on a phone", async () => {
  const title = `<img src=x onerror="document.body.remove()"><b>${"W".repeat(70)}</b>`;
  await net.sell({ note: JSON.stringify({ title: `\u202e${title}` }) });
  const tab = await visit("", ({ page }) => page.setViewportSize({ width: 360, height: 740 }));
  const assertHarmless = async () => {
    assert.equal(await tab.page.locator("main img, main b").count(), 0);
    assert.equal(await tab.page.evaluate("document.documentElement.scrollWidth"), 360);
  };
  await tab.sees(title);
  await assertHarmless();
  await tab.page.getByText(title).click();
  await tab.sees("Place a sealed bid");
  assert.equal(await tab.page.locator("h1").textContent(), title);
  await assertHarmless();
});

test("the policy blocks other scripts, and hosts that the config does not name", async () => {
  const tab = await visit(`job=${net.info.job}`, (tab) => tab.reconfigure({ relayer: null }));
  await tab.sees("Open for bids");
  assert.equal(await tab.page.evaluate(`fetch("config.json").then(() => "sent", () => "blocked")`), "blocked");
  await assert.rejects(tab.page.addScriptTag({ content: "document.title = 'ran'" }));
  assert.notEqual(await tab.page.title(), "ran");
  assert.notDeepEqual(tab.faults.splice(0), []);
});

test("an unlisted program or a foreign gate gets no form", async () => {
  const unlisted = await visit(`job=${net.info.job}`, (tab) => tab.reconfigure({ programs: [id("another")] }));
  await unlisted.sees("Its program is not on this page's list");
  const foreign = await visit(`job=${await net.open({ gate: (await net.account()).address })}`);
  await foreign.sees("It was not opened by the contract that this page trusts");
  for (const { page } of [unlisted, foreign]) assert.equal(await page.locator("form").isVisible(), false);
});

test("the nodes accept an auction from the seller's form", async () => {
  const wallet = await newWallet("1");
  const tab = await visit("view=sell", ({ page }) => wallet.install(page));
  await tab.connect();
  await tab.fill({
    Title: "A ring",
    "Committee id": (await net.terms(net.info.job)).committee,
    "Hours of bidding": "240",
  });
  await tab.button("Review the cost").click();
  await tab.button("Open the auction").click();
  await tab.sees("nodes have agreed to run your auction");
});

for (const [event, what] of [
  ["JobOpened", "terms"],
  ["ProgramRegistered", "program"],
  ["CommitteeRegistered", "committee"],
]) {
  test(`an endpoint that alters the ${what} is caught`, async () => {
    const topic = net.board.interface.getEvent(event)?.topicHash;
    // The last byte before the padding belongs to a string or a byte string, so the log still decodes.
    const alter = (data: string) =>
      data.replace(/(..)((?:00)*)$/, (_, last, zeros) => (last === "21" ? "22" : "21") + zeros);
    const tab = await visit(`job=${net.info.job}`, (tab) =>
      tab.intercept(
        net.info.rpc,
        ({ method }, logs: { topics: string[]; data: string }[]) =>
          method === "eth_getLogs" &&
          logs[0].topics[0] === topic && { result: [{ ...logs[0], data: alter(logs[0].data) }] },
      ),
    );
    await tab.sees(`the ${what} does not match its hash`);
  });
}

test("an endpoint may cap log ranges, but not leave a log out", async () => {
  const job = await net.sell({});
  await net.rpc.send("anvil_mine", [8]);
  const bidder = await connected(job, await newWallet("10"));
  await bidder.bid("1", "2");
  await bidder.sees(SEALED);

  const capped = await visit(`job=${job}`, (tab) =>
    tab.intercept(net.info.rpc, ({ method, params: [filter] }) => {
      const tooWide = method === "eth_getLogs" && Number(filter.toBlock) - Number(filter.fromBlock) > 3;
      return tooWide && { error: { code: -32005, message: "range too wide" } };
    }),
  );
  await capped.sees("Bid #0 sealed");
  const lossy = await visit(`job=${job}`, (tab) =>
    tab.intercept(
      net.info.rpc,
      ({ method }, logs: object[]) => method === "eth_getLogs" && { result: logs.slice(0, 1) },
    ),
  );
  await lossy.sees("gave 1 of the history's 2 steps");
});

test("a bid that loses the last place gets the contract's own message", async () => {
  const job = await net.sell({ minInputs: 1, maxInputs: 1 });
  const survey = { to: net.info.board, data: net.board.interface.encodeFunctionData("survey", [[job]]) };
  const stale = { result: await net.rpc.call(survey) };
  const late = await connected(job, await newWallet("10"), (tab) =>
    tab.intercept(net.info.rpc, ({ params }) => params[0]?.data === survey.data && stale),
  );
  const early = await connected(job, await newWallet("10"));
  await early.bid("1", "2");
  await early.sees(SEALED);
  await late.bid("1", "2");
  await late.sees(errors[id("JobClosed()").slice(0, 10)].message);
});

test("a token bid takes one permit and one transaction", async () => {
  const { token, wallet, job } = await tokenSale("1");
  const tab = await connected(job, wallet);
  await tab.bid("12.34", "20");
  await tab.sees(`Your bid of 12.34 TEST ${SEALED}`);
  assert.equal(wallet.sent.length, 1);
  assert.equal(await token.balanceOf(net.info.house), 20_500_000n);
});

test("a token without permits is approved for exactly the payment", async () => {
  const { token, wallet, job } = await tokenSale("1");
  const selector = token.interface.encodeFunctionData("DOMAIN_SEPARATOR");
  const reverted = { error: { code: 3, message: "execution reverted", data: "0x" } };
  const tab = await connected(job, wallet, (tab) =>
    tab.intercept(
      net.info.rpc,
      ({ method, params }) => method === "eth_call" && params[0].data === selector && reverted,
    ),
  );
  await tab.bid("12.34", "20");
  await tab.sees(SEALED);
  assert.deepEqual(
    wallet.sent.map(({ to }) => to),
    [token.target, getAddress(net.info.house)],
  );
  assert.equal(await token.balanceOf(net.info.house), 20_500_000n);
  assert.equal(await token.allowance(wallet.account.address, net.info.house), 0n);
});

test("a bidder with no ETH bids tokens through the relayer", async () => {
  const { token, wallet, job } = await tokenSale("0");
  const tab = await connected(job, wallet);
  await tab.page.locator("input:checked").waitFor();
  await tab.bid("12.34", "20");
  await tab.sees(SEALED);
  await tab.sees("From you, deposit 20 TEST");
  assert.equal(await token.balanceOf(wallet.account.address), 79_500_000n);
});

test("a job without a gate takes bids directly or signed, and a relayer's refusal is shown", async () => {
  const job = await net.open({ tick: 100n, note: JSON.stringify({ title: "Road works", unit: "EUR", decimals: 2 }) });
  const tab = await connected(job, await newWallet("1"));
  await tab.bid("2500");
  await tab.sees(`Your bid of 2500 EUR ${SEALED}`);

  await tab.page.getByLabel("Let the relayer pay the gas").check();
  await tab.page.route("**/v1/inputs", (route) => route.fulfill({ status: 429, json: { error: "slow down" } }), {
    times: 1,
  });
  await tab.bid("2400");
  await tab.sees("The relayer refused your bid: slow down");
  await tab.bid("2400");
  await tab.sees(`Your bid of 2400 EUR ${SEALED}`);
  assert.equal(await inputs(job), 2n);
});

test("the nodes count two-phase bids, delivered by the relayer and by `ampc` from the page's receipt", async () => {
  const { closesAt } = await net.terms(net.info.job);
  const job = await net.sell({ deliverBy: closesAt + 7200n, maxInputs: 2 });
  const [alice, bob] = [await newWallet("10"), await newWallet("10")];
  const [winner, loser] = [await connected(job, alice), await connected(job, bob)];
  await winner.bid("3", "5");
  await winner.sees(SEALED);
  await loser.bid("2", "5");
  const download = loser.page.waitForEvent("download");
  await loser.page.getByText("Save the receipt of Bid #1").click();
  await net.run(bob.account, "job", "deliver", "--receipt", await (await download).path());
  await winner.button("Let the relayer deliver it").click();
  await winner.sees("Sold for 2 ETH", SETTLING_MS);
  await winner.sees("You won");
  assert.equal(alice.sent.length, 1);
});

test("an expired auction gives back the deposit, the bond and the lot", async () => {
  const [seller, bidder] = [await newWallet("1"), await newWallet("10")];
  const lot = await net.deploy("test/TestLot");
  await (await lot.mint(seller.account.address, 7)).wait();
  await (await (lot.connect(seller.account) as Contract).approve(net.info.house, 7)).wait();
  const closesAt = (await net.terms(net.info.job)).closesAt - 600n;
  const sale = { lot: lot.target, lotId: 7, bond: parseEther("0.01") };
  const job = await net.sell({ minInputs: 2, closesAt }, sale, seller.account);

  const tab = await connected(job, bidder);
  await tab.bid("1", "2");
  await tab.sees(SEALED);
  await net.moveClockPast(closesAt);
  await tab.sees("It needed at least 2 valid bids");
  await tab.button("Withdraw 2.01 ETH").click();
  await tab.sees("You withdrew 2.01 ETH");
  assert.equal(await net.rpc.getBalance(bidder.account.address), parseEther("10") - (await bidder.fees()));

  const sellers = await connected(job, seller);
  await sellers.button("Claim the lot").click();
  await sellers.sees("The lot is now in your wallet");
  assert.equal(await lot.ownerOf(7), seller.account.address);
});

test("from bid to withdrawal, the winner pays the second price and no bid leaves in the clear", async () => {
  const { job } = net.info;
  const [alice, bob] = [await newWallet("100"), await newWallet("100")];
  const [winner, loser] = [await connected(job, alice), await connected(job, bob)];
  await winner.bid("31.4159", "50");
  await winner.sees(SEALED);
  await loser.bid("17.3205", "20");
  await loser.sees(SEALED);
  await winner.sees("Bid #1 sealed");
  assert.deepEqual([alice.sent.length, bob.sent.length], [1, 1]);

  await net.moveClockPast((await net.terms(job)).closesAt);
  await winner.sees("Bidding closed");
  await winner.sees("Sold for 17.3205 ETH", SETTLING_MS);
  await winner.sees("Bid #0 won (you)");
  await winner.sees("Proof 1 accepted: a batch of bids is counted");
  await winner.sees("Proof 2 accepted: the result");
  await winner.sees("You won");
  await winner.button("Audit in this browser").click();
  await winner.sees("The audit passed");
  assert.match(await winner.text("Check it yourself"), /Price\s+17\.3205 ETH.*It won.*code is that of a release/s);
  await loser.sees("Did not win");

  for (const [tab, wallet, refund, paid] of [
    [winner, alice, "32.6805", "17.3205"],
    [loser, bob, "20.001", "0"],
  ] as const) {
    await tab.button(`Withdraw ${refund} ETH`).click();
    await tab.sees("nothing left to withdraw");
    const expected = parseEther("100") - parseEther(paid) - (await wallet.fees());
    assert.equal(await net.rpc.getBalance(wallet.account.address), expected);
  }

  const stored = await winner.page.evaluate(
    "[{ ...localStorage }, { ...sessionStorage }, document.cookie, location.href]",
  );
  const everything = JSON.stringify([winner.traffic, alice.requests, stored]);
  const ticks = 314_159n;
  const wei = parseEther("31.4159");
  assert.ok(
    everything.includes(toBeHex(parseEther("50"), 32).slice(2)),
    "the search finds the deposit, which is public",
  );
  for (const spelling of [
    "31\\.4159",
    `\\b${ticks}\\b`,
    `(0x|0{16})${ticks.toString(16)}`,
    `${wei}`,
    wei.toString(16),
  ]) {
    assert.doesNotMatch(everything, new RegExp(spelling, "i"));
  }
  const origins = new Set(winner.traffic.map(({ url }) => new URL(url).origin));
  assert.deepEqual(origins, new Set([new URL(net.info.page).origin, new URL(net.info.rpc).origin]));
});
