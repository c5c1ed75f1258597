// Terms that the contracts allow, and on which the page sends no bid.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, id, type Contract } from "ethers";
import { Follower } from "@ampc/client/internal/chain/follower.ts";
import type { Refusal } from "@ampc/client/internal/job/review.ts";
import { placeBid } from "../../src/actions/bid.ts";
import { loadAuction } from "../../src/auction/auction.ts";
import { REFUSALS } from "../../src/auction/findings.ts";
import { readOffer } from "../../src/auction/offer.ts";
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
  // No refusal but that of an unaccepted job can be overruled.
  const choices = { relayer: null, evenUnaccepted: true };
  const bid = placeBid(actor, auction, readOffer(auction, "0.3", "1"), choices, () => snapshot);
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
  assert.deepEqual([obstacle, warnings], [null, ["unconfirmed-committee", "unguarded-house"]]);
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

test("a token that makes the endpoint give up is shown in base units", async () => {
  const token = await rig.anvil.deploy("test/TestToken");
  const { job } = await bench.sell({ sale: { token: token.target } });
  const aborted = { error: { code: -32000, message: "execution aborted (timeout = 5s)" } };
  const isToken = (call: unknown) =>
    JSON.stringify(call ?? "")
      .toLowerCase()
      .includes(token.target as string);
  const proxy = await rig.proxy({ meddle: ({ params }) => (isToken(params[0]) ? aborted : undefined) });
  const { currency } = await loadAuction(await chainOf(bench, proxy), job);
  assert.deepEqual(currency, { symbol: "base units", decimals: 0 });
  assert.ok(proxy.faults.meddle > 0);
});

test("an acceptance that a reorganisation undoes stops the bid, unless the bidder overrules that", async () => {
  const guarded = await Bench.deploy(rig.anvil, 2);
  const { job } = await guarded.sell({ unaccepted: true });
  const chain = await chainOf(guarded);
  const actor = await actorOf(chain, await rig.anvil.account());
  const fork = await rig.anvil.rpc.send("evm_snapshot", []);
  await guarded.accept(job);
  const auction = await loadAuction(chain, job);
  const snapshot = await new Follower(chain, job).poll();
  assert.equal(snapshot.signers, 0b1110);
  await rig.anvil.rpc.send("evm_revert", [fork]);

  const bid = (evenUnaccepted: boolean) =>
    placeBid(actor, auction, readOffer(auction, "0.3", "1"), { relayer: null, evenUnaccepted }, () => snapshot);
  await assert.rejects(bid(false), { message: REFUSALS.unaccepted });
  assert.equal(await bid(true), 0);
});
