// What a bidder sees and does in Chromium, on both versions of the contracts, with the tests as the committee.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { parseEther, ZeroAddress } from "ethers";
import { Bench, SELLER, VERSIONS, type Version } from "../support/bench.ts";
import { Stage } from "../support/stage.ts";
import { TestWallet } from "../support/wallet.ts";

const SEALED = "is sealed and placed";

const benches = {} as Record<Version, Bench>;
const stage = new Stage(async (anvil) => {
  benches[1] = await Bench.deploy(anvil, 1);
  benches[2] = await Bench.deploy(anvil, 2);
});

test("no bid goes to an unaccepted auction, and then only the nodes that signed are vouched for", async () => {
  const bench = benches[2];
  const { job } = await bench.sell({ unaccepted: true });
  const wallet = await stage.wallet();
  const tab = await stage.visit(bench, `job=${job}`, { wallet });
  await tab.sees("The nodes have not agreed to run this auction");
  await tab.type("0.3", "1");
  await tab.page.keyboard.press("Enter");
  assert.ok(await tab.button("Seal and place bid").isDisabled());
  assert.doesNotMatch(await tab.text("Committee"), /example\.org/);

  await bench.accept(job);
  await tab.sees("3 of 4 nodes");
  await tab.sees("node1.example.org");
  assert.deepEqual((await tab.text("Committee")).match(/node\d(?=\.example)/g), ["node1", "node2", "node3"]);
  assert.deepEqual(wallet.sent, []);
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
});

test("the bidder can overrule the missing acceptance, for one bid at a time", async () => {
  const { job } = await benches[2].sell({ unaccepted: true });
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet: await stage.wallet() });
  await tab.page.getByLabel("Bid without their agreement").check();
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
  await tab.page.locator("button:disabled", { hasText: "Seal and place bid" }).waitFor();
  assert.equal((await benches[2].board.status(job)).inputs, 1n);
});

test("an auction on version 1 takes bids, under warnings, and vouches for no node", async () => {
  const { job } = await benches[1].sell();
  const tab = await stage.visit(benches[1], `job=${job}`, { wallet: await stage.wallet() });
  await tab.sees("Nothing shows that these nodes agreed");
  await tab.sees("One wallet can take every place");
  assert.equal((await tab.text("Committee")).match(/Unconfirmed/g)?.length, 4);
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
});

test("a signed bid that the relayer holds back can be revoked, also after a reload, until it lands", async () => {
  const { anvil, house } = benches[2];
  const token = await anvil.deploy("test/TestToken");
  const wallet = await stage.wallet();
  await anvil.send(SELLER, token, "mint", [wallet.account.address, 100_000_000n]);
  const { job } = await benches[2].sell({ terms: { tick: 10_000n }, sale: { token: token.target, bond: 0n } });
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet, config: { relayer: "." } });
  await tab.page.route("**/v1/inputs", (route) => route.fulfill({ status: 503, json: { error: "try later" } }));
  await tab.page.getByLabel("Let the relayer pay the gas").check();
  await tab.bid("3", "5");
  await tab.sees("The relayer refused your bid: try later");
  const lastHeld = () => {
    const held = tab.traffic.findLast(({ url }) => url.endsWith("v1/inputs")) ?? assert.fail();
    const { input, deposit, permit, signature } = JSON.parse(held.body);
    return [input, deposit, permit, signature];
  };
  const land = () => house.bidSigned.staticCall(...lastHeld(), { from: ZeroAddress });
  assert.equal(await land(), 0n);

  await tab.page.reload();
  await tab.button("Revoke the signed bid").click();
  await tab.sees("can no longer land");
  await assert.rejects(land(), /SignatureRevoked/);
  assert.equal(await tab.button("Revoke the signed bid").count(), 0);

  await tab.page.getByLabel("Let the relayer pay the gas").check();
  await tab.bid("4", "5");
  await tab.sees("Revoke the signed bid");
  await anvil.send(SELLER, house, "bidSigned", lastHeld());
  await tab.sees("From you");
  assert.equal(await tab.button("Revoke the signed bid").count(), 0);
});

test("a wallet that nests its error 4902 gets the network, and survives a reload until it is locked", async () => {
  const { job } = await benches[2].sell();
  const wallet = await stage.wallet();
  wallet.chainId = 1;
  wallet.switchError = { code: -32603, message: "Internal error", data: { originalError: { code: 4902 } } };
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet });
  await tab.button("Switch to Local devnet").click();
  await tab.sees("Seal and place bid");
  assert.ok(wallet.requests.some(({ method }) => method === "wallet_addEthereumChain"));

  wallet.requests.length = 0;
  await tab.page.reload();
  await tab.sees("Seal and place bid");
  wallet.shares = false;
  await tab.page.reload();
  await tab.sees("Connect wallet");
  assert.ok(wallet.requests.every(({ method }) => method !== "eth_requestAccounts"));
});

test("a bidder is told what is awaited and until when, then that they won, and how the withdrawal adds up", async () => {
  const { anvil } = benches[2];
  const wallet = await stage.wallet();
  const { address } = wallet.account;
  const run = await benches[2].sell({ terms: { maxInputs: 3 }, entryFee: parseEther("0.0005") });
  await run.bid(SELLER, 30n, 50n);
  await run.bid(address, 60n, 50n);
  await run.bid(address, 40n, 100n);
  const windowEnd = run.bids[2].record.time + 1800n;
  const clock = new Date(Number(windowEnd) * 1000).toISOString().slice(11, 16);
  const tab = await stage.visit(benches[2], `job=${run.job}`, { wallet });
  await tab.sees(new RegExp(`can reject a malformed one until .* 0?${clock.replace(/^0/, "")} UTC`));
  await tab.sees("Counting starts in");
  await anvil.moveClockPast(windowEnd);
  await tab.sees("Proofs so far: 0 of 2");

  await run.finish(30n, 2);
  await tab.sees("You won");
  await tab.sees("Yours to withdraw");
  const sum = /Deposited 1.5 ETH Bond 0.003 ETH The price that you pay −0.3 ETH Lost .* −0.0015 ETH .* 1.2015 ETH/;
  assert.match((await tab.text("Your bids")).replaceAll("\n", " "), sum);
  const outsideTheCommand = (await tab.page.innerText("main")).replace(/ampc audit .*/, "");
  assert.doesNotMatch(outsideTheCommand, /\b(board|house|round|job|envelope)s?\b/i);
});

for (const version of VERSIONS) {
  test(`version ${version}: a two-phase bid is delivered from another browser, with its receipt`, async () => {
    const { anvil, board } = benches[version];
    const closesAt = (await anvil.now()) + 86_400n;
    const { job } = await benches[version].sell({ terms: { closesAt, deliverBy: closesAt + 7200n } });
    const wallet = await stage.wallet();
    const first = await stage.visit(benches[version], `job=${job}`, { wallet });
    await first.sees("You have to come back");
    await first.bid("0.3", "1");
    const download = first.page.waitForEvent("download");
    await first.page.getByText("Save the receipt of Bid #0").click();
    const receipt = readFileSync(await (await download).path(), "utf8");
    await anvil.moveClockPast(closesAt);
    await first.sees("Deliver Bid #0");

    const second = await stage.visit(benches[version], `job=${job}`, { wallet: new TestWallet(wallet.account) });
    await second.sees("Waiting for 1 bid to be delivered");
    const load = (text: string) =>
      second.page
        .getByLabel("Load a receipt")
        .setInputFiles({ name: "r.json", mimeType: "", buffer: Buffer.from(text) });
    await second.sees("Bid #0 was placed elsewhere");
    await load(receipt.replaceAll('"0x1e"', '"0x1f"'));
    await second.sees("not the receipt of one of your waiting bids");
    await load(receipt);
    await second.button("Deliver Bid #0").click();
    await second.sees("Bid #0 delivered to the committee");
    assert.equal((await board.status(job)).delivered, 1n);
    await second.button("Audit in this browser").click();
    await second.sees("The audit passed");
  });
}

test("a browser that stores nothing sends no two-phase bid", async () => {
  const closesAt = (await benches[2].anvil.now()) + 86_400n;
  const { job } = await benches[2].sell({ terms: { closesAt, deliverBy: closesAt + 7200n } });
  const wallet = await stage.wallet();
  const deny = `Object.defineProperty(window, "localStorage", { get() { throw new Error("denied"); } })`;
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet, prepare: ({ page }) => page.addInitScript(deny) });
  await tab.bid("0.3", "1");
  await tab.sees("This browser will not store your bid");
  assert.deepEqual(wallet.sent, []);
});

test("a balance that arrives late leaves the deposit alone while the bidder is in its field", async () => {
  const { job } = await benches[2].sell();
  let release = () => {};
  const released = new Promise<undefined>((resolve) => (release = () => resolve(undefined)));
  const tab = await stage.visit(benches[2], `job=${job}`, {
    wallet: await stage.wallet("0.6"),
    habits: { meddle: ({ method }) => (method === "eth_getBalance" ? released : undefined) },
    // The page then draws the second of its suggestions, which this balance does not cover.
    prepare: ({ page }) => page.addInitScript("crypto.getRandomValues = (bytes) => bytes.fill(1)"),
  });
  const deposit = tab.page.getByLabel("Deposit", { exact: true });
  await tab.type("0.3");
  await deposit.focus();
  assert.equal(await deposit.inputValue(), "1");
  release();
  await tab.sees("Your balance");
  assert.equal(await deposit.inputValue(), "1");
});
