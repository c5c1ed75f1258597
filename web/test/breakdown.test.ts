import assert from "node:assert/strict";
import { test } from "node:test";
import { breakdown } from "../src/auction/breakdown.ts";
import type { Escrow } from "../src/auction/escrow.ts";
import type { Bid } from "../src/auction/bids.ts";

const escrow = { seller: "seller", sale: { bond: 5n }, entryFee: 2n } as Escrow;
const won = { client: "bidder", deposit: 100n, won: true } as Bid;
const lost = { ...won, won: false };

function lines(account: string, bids: Bid[], total: bigint) {
  return breakdown(escrow, { account, bids, price: 30n, total }).map(({ label, amount }) => `${label}: ${amount}`);
}

test("a winner's withdrawal is the deposit and the refundable bond, less the price", () => {
  assert.deepEqual(lines("bidder", [won], 73n), ["Deposited: 100", "Bond: 3", "The price that you pay: -30"]);
});

test("what the house holds back or adds gets a line, so the sum is always the house's", () => {
  assert.deepEqual(lines("bidder", [lost], 100n).at(-1), "Lost with a rejected or undelivered bid: -3");
  assert.deepEqual(lines("seller", [won, won, lost], 160n), ["The price of the sale: 60", "Forfeited by others: 100"]);
});
