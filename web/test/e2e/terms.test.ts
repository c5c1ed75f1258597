// Terms that a house of version 1 accepts, and on which the page sends no bid.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, id, type Contract } from "ethers";
import { placeBid } from "../../src/actions/bid.ts";
import { loadAuction } from "../../src/auction/auction.ts";
import { REFUSALS } from "../../src/auction/findings.ts";
import { readOffer } from "../../src/auction/offer.ts";
import type { Refusal } from "../../src/auction/review.ts";
import { Follower } from "../../src/chain/follower.ts";
import { Bench, SELLER, TICK, type Listing } from "../support/bench.ts";
import { Member } from "../support/members.ts";
import { actorOf, chainOf, Rig } from "../support/rig.ts";

let bench: Bench;
const rig = new Rig(async (anvil) => {
  bench = await Bench.deploy(anvil, 1);
});

async function assertRefused(refusal: Refusal, listing: Listing, after?: () => Promise<unknown>): Promise<void> {
  const { job } = await bench.sell(listing);
  await after?.();
  const chain = await chainOf(bench);
  const auction = await loadAuction(chain, job);
  const snapshot = await new Follower(chain, job).poll();
  const actor = await actorOf(chain, await rig.anvil.account());
  const bid = placeBid(actor, auction, readOffer(auction, "0.3", "1"), null, () => snapshot);
  await assert.rejects(bid, { message: REFUSALS[refusal] });
  assert.equal((await bench.board.status(job)).inputs, 0n);
}

async function approvedLot(): Promise<Contract> {
  const lot = await rig.anvil.deploy("test/TestLot");
  await rig.anvil.send(SELLER, lot, "mint", [SELLER, 1]);
  await rig.anvil.send(SELLER, lot, "approve", [bench.house.target, 1]);
  return lot;
}

test("ordinary terms with a lot get a warning of the older house, and no refusal", async () => {
  const { job } = await bench.sell({ sale: { lot: (await approvedLot()).target, lotId: 1 } });
  const { obstacle, warnings } = await loadAuction(await chainOf(bench), job);
  assert.deepEqual([obstacle, warnings], [null, ["unguarded-house"]]);
});

test("a deadline that locks deposits for ever", async () => {
  await assertRefused("far-deadline", { terms: { window: 2 ** 32 - 1, deadline: 2n ** 64n - 1n } });
});

test("a large committee with a low threshold", async () => {
  const members = Array.from({ length: 7 }, (_, number) => new Member(bench.curve, number));
  await assertRefused("low-threshold", { terms: { committee: await bench.register(members) } });
});

test("a lot without `safeTransferFrom`", async () => {
  const lot = await approvedLot();
  const selector = id("safeTransferFrom(address,address,uint256)").slice(0, 10);
  const [push, otherPush] = [selector, "0x42842e0f"].map((each) => concat(["0x63", each]).slice(2));
  const code = await rig.anvil.rpc.getCode(lot.target);
  assert.ok(code.includes(push));
  const forget = () => rig.anvil.rpc.send("anvil_setCode", [lot.target, code.replaceAll(push, otherPush)]);
  await assertRefused("stuck-lot", { sale: { lot: lot.target, lotId: 1 } }, forget);
});

test("a house of version 2 gets no warning, and its least deposit and entry fee are read", async () => {
  const guarded = await Bench.deploy(rig.anvil, 2);
  const { job } = await guarded.sell({ entryFee: 1234n });
  const { escrow, warnings } = await loadAuction(await chainOf(guarded), job);
  assert.deepEqual([warnings, escrow?.leastDeposit, escrow?.entryFee], [[], 5n * TICK, 1234n]);
});
