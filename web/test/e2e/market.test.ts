// The views around an auction, in Chromium: the seller's form, the list, and one account's auctions.

import assert from "node:assert/strict";
import { test } from "node:test";
import { id, parseEther } from "ethers";
import { Bench, SELLER, VERSIONS, type Version } from "../support/bench.ts";
import { Member } from "../support/members.ts";
import { Stage } from "../support/stage.ts";
import type { Tab } from "../support/tab.ts";

const benches = {} as Record<Version, Bench>;
const stage = new Stage(async (anvil) => {
  for (const version of VERSIONS) benches[version] = await Bench.deploy(anvil, version);
});

function titled(title: string, description?: string) {
  return { note: JSON.stringify({ title, description }) };
}

function rows(tab: Tab): Promise<string[]> {
  return tab.page.locator(".auctions h2").allInnerTexts();
}

for (const version of VERSIONS) {
  test(`version ${version}: the list has prices, search and live updates, and an account finds its money`, async () => {
    const bench = benches[version];
    const wallet = await stage.wallet();
    const clock = await bench.sell({ terms: titled("A clock") });
    await clock.bid(wallet.account.address, 40n, 100n);
    await clock.bid(SELLER, 30n, 100n);
    const tab = await stage.visit(bench, "view=all", { habits: { range: 10 } });
    await tab.sees("reserve 0.05 ETH · 2 bids");

    await clock.finish(30n, 0);
    await tab.sees("sold for 0.3 ETH");
    const violin = await bench.sell({ terms: titled("A violin", "Made in Cremona") });
    await violin.bid(wallet.account.address, 40n, 100n);
    // This token burns all the gas of every call.
    const token = `0x${"ab".repeat(20)}`;
    await bench.anvil.rpc.send("anvil_setCode", [token, "0x600160001951"]);
    await bench.sell({ terms: titled("A trap"), sale: { token } });
    await tab.sees(/reserve \d+ base units/);
    assert.deepEqual(await rows(tab), ["A trap", "A violin", "A clock"]);
    await tab.page.getByLabel("Search").fill("open CREMONA");
    assert.deepEqual(await rows(tab), ["A violin"]);

    const mine = await stage.visit(bench, "view=mine", { wallet, habits: { range: 10 } });
    await mine.sees("You are in 2 of the latest 3 auctions");
    const expected = /A violin.*Bid #0\s+Sealed.*A clock.*Bid #0\s+Won\s+To collect: 0\.702 ETH/s;
    assert.match(await mine.page.innerText(".auctions"), expected);
  });
}

test("a seller sees the cost, opens a paid auction with a lot, sees it accepted, and gets all back on expiry", async () => {
  const bench = benches[2];
  const { anvil, board, house } = bench;
  const wallet = await stage.wallet();
  const lot = await anvil.deploy("test/TestLot");
  await anvil.send(SELLER, lot, "mint", [wallet.account.address, 7]);
  const description = "<img src=x onerror=alert(1)>\nOne careful owner";
  const tab = await stage.visit(bench, "view=sell", { wallet });
  await tab.fill({ Title: "A ring", Description: description, "Committee id": bench.committee, "Most bids": "8" });
  await tab.fill({ "Lot's contract": lot.target as string, "Lot's token number": "7", Reserve: "0.5" });
  await tab.fill({ Bond: "0.01", "Entry fee": "0.002", "Pay for each proof, in ETH": "0.01" });
  await tab.button("Review the cost").click();
  await tab.sees("would cost someone 0.016 ETH and gas, and tie up 4.08 ETH");
  assert.match(await tab.text("Cost"), /Nodes' pay, sent now\s+0\.03 ETH/);
  assert.deepEqual(wallet.sent, []);

  await tab.button("Open the auction").click();
  await tab.sees("Waiting for the nodes to agree to run your auction");
  assert.equal(
    (await tab.text("The seller's description")).replaceAll("\n\n", "\n"),
    `The seller's description\n${description}`,
  );
  const job = new URL(tab.page.url()).searchParams.get("job") ?? "";
  assert.deepEqual([...(await house.entryTerms(job))], [parseEther("0.5"), parseEther("0.002")]);
  assert.equal((await board.service(job)).pot, parseEther("0.03"));
  assert.equal(await lot.ownerOf(7), bench.config().house);
  await bench.accept(job);
  await tab.sees("3 nodes have agreed to run your auction");

  await anvil.moveClockPast((await anvil.now()) + 3n * 86_400n);
  await tab.button("Collect 0.03 ETH from the nodes' pay").click();
  await tab.sees("You collected 0.03 ETH");
  await tab.button("Claim the lot").click();
  await tab.sees("The lot is now in your wallet");
  assert.equal(await anvil.rpc.getBalance(wallet.account.address), parseEther("100") - (await wallet.fees()));
});

test("on version 1 a seller is stopped from terms that bidders would refuse, and opens others", async () => {
  const bench = benches[1];
  const padded = await bench.register(Array.from({ length: 7 }, (_, number) => new Member(bench.curve, number)));
  const wallet = await stage.wallet();
  const tab = await stage.visit(bench, "view=sell", { wallet });
  for (const [committee, hours, answer] of [
    [id("nobody"), "24", "No committee has this id"],
    [padded, "24", "Fewer of its nodes could read your bid"],
    [bench.committee, "5000", "more than 180 days"],
    [bench.committee, "24", "This auction runs on older contracts"],
  ]) {
    await tab.fill({ Title: "A lamp", "Committee id": committee, "Hours of bidding": hours });
    await tab.button("Review the cost").click();
    await tab.sees(answer);
  }
  assert.match(await tab.text("Cost"), /Gas\s+about 0\.\d+ ETH/);
  await tab.fill({ Title: "A brass lamp" });
  await tab.button("Review the cost").click();
  await tab.button("Open the auction").click();
  await tab.sees("Open for bids");
  assert.deepEqual([await tab.page.innerText("h1"), wallet.sent.length], ["A brass lamp", 1]);
});
