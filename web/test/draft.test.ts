import assert from "node:assert/strict";
import { test } from "node:test";
import { id, ZeroAddress } from "ethers";
import { readDraft, type Context, type Typed } from "../src/auction/draft.ts";

const schema = { batch: 64, maxInputs: 4096, bounds: [1000n] };
const currency = { symbol: "USD", decimals: 2 };
const context = { seller: ZeroAddress, now: 1000n, programId: id("p"), program: { schema }, currency } as Context;
const typed: Typed = {
  title: " A desk ",
  description: "Walnut.\n\nOne drawer.",
  committee: id("c"),
  token: "",
  tick: "0.25",
  reserve: "10",
  hours: "1.5",
  places: "65",
  bond: "2",
  entryFee: "0.5",
  rate: "0.001",
  windowMinutes: "30",
  lot: "",
  lotId: "",
};

test("a draft counts in steps and seconds, adds the entry fee to the bond, and funds every round", () => {
  const { terms, sale, pay, pot } = readDraft(typed, context);
  assert.deepEqual([terms.tick, terms.publics, terms.closesAt, terms.window], [25n, [40n], 6400n, 1800]);
  assert.equal(terms.deadline, 6400n + 5n * 1800n + 86_400n);
  assert.deepEqual([sale.bond, pay.entryFee, pot], [250n, 50n, 3n * 10n ** 15n]);
  assert.deepEqual(JSON.parse(terms.note), { title: "A desk", description: "Walnut.\nOne drawer." });
});

test("a field that is wrong is named", () => {
  const cases: [Partial<Typed>, RegExp][] = [
    [{ title: " " }, /title/],
    [{ description: "a\n".repeat(21) }, /at most 20 lines/],
    [{ tick: "0" }, /step must be above zero/],
    [{ tick: "0,25" }, /Write the step with digits/],
    [{ reserve: "10.1" }, /whole number of steps/],
    [{ reserve: "250.25" }, /no bid can pass 250 USD/],
    [{ places: "4097" }, /from 1 to 4096/],
    [{ places: "1e3" }, /from 1 to 4096/],
    [{ hours: "0" }, /time for bidding is too short/],
    [{ windowMinutes: "9".repeat(12) }, /time to check a bid is too long/],
    [{ committee: "0x12" }, /committee's id/],
    [{ token: "0x70997970c51812dc3A010C7d01b50e0d17dc79C8" }, /token's address has a typing error/],
    [{ lotId: "7" }, /needs both/],
    [{ lot: `0x${"1".repeat(40)}` }, /needs both/],
  ];
  for (const [changes, message] of cases) assert.throws(() => readDraft({ ...typed, ...changes }, context), message);
});
