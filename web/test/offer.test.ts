import assert from "node:assert/strict";
import { test } from "node:test";
import type { Auction } from "../src/auction/auction.ts";
import { readOffer, roundDeposits } from "../src/auction/offer.ts";

const auction = {
  currency: { symbol: "USD", decimals: 2 },
  tick: 25n,
  reserve: 4n,
  widestBid: 255n,
  rule: { name: "second-price", items: 1 },
  escrow: { sale: { bond: 7n }, leastDeposit: 0n },
  program: { schema: { boundPerInput: true } },
} as Auction;

const tender = {
  ...auction,
  rule: { name: "tender", items: 1 },
  escrow: null,
  program: { schema: { boundPerInput: false } },
} as Auction;

test("the bound is the deposit in whole ticks, or the widest bid if that is less", () => {
  assert.deepEqual(readOffer(auction, "1.25", "2.10"), { ticks: 5n, deposit: 210n, total: 217n, bound: 8n });
  assert.equal(readOffer(auction, "1.25", "1000").bound, 255n);
});

test("a bid may equal the reserve, the widest bid or its deposit", () => {
  assert.equal(readOffer(auction, "1", "1").ticks, 4n);
  assert.equal(readOffer(auction, "63.75", "63.75").ticks, 255n);
});

test("a bid that would not count is refused", () => {
  assert.throws(() => readOffer(auction, "0", "5"), /zero/);
  assert.throws(() => readOffer(auction, "0.75", "5"), /reserve of 1 USD/);
  assert.throws(() => readOffer(auction, "1.10", "5"), /steps of 0.25 USD.*1.25 USD/);
  assert.throws(() => readOffer(auction, "64", "100"), /at most 63.75 USD/);
  assert.throws(() => readOffer(auction, "2", "1.99"), /at least your bid/);
  assert.throws(() => readOffer(auction, "2", "9".repeat(78)), /more than can exist/);
});

test("a deposit below the house's least is refused", () => {
  const guarded = { ...auction, escrow: { ...auction.escrow, leastDeposit: 150n } } as Auction;
  assert.throws(() => readOffer(guarded, "1", "1.49"), /at least 1.5 USD/);
  assert.equal(readOffer(guarded, "1", "1.50").deposit, 150n);
});

test("a tender has a ceiling, and neither a deposit nor a bound", () => {
  assert.deepEqual(readOffer(tender, "0.25", ""), { ticks: 1n, deposit: 0n, total: 0n, bound: 0n });
  assert.equal(readOffer(tender, "1", "").ticks, 4n);
  assert.throws(() => readOffer(tender, "1.25", ""), /ceiling of 1 USD/);
});

test("without a house, a bound per input says nothing about the bid", () => {
  assert.equal(readOffer({ ...auction, escrow: null }, "2", "").bound, 255n);
});

test("suggested deposits exceed the bid, and are the same for a whole range of bids", () => {
  for (const bid of [200n, 201n, 499n]) assert.deepEqual(roundDeposits(bid), [500n, 1000n, 2000n]);
  assert.deepEqual(roundDeposits(500n), [1000n, 2000n, 5000n]);
});
