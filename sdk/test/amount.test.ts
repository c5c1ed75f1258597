import assert from "node:assert/strict";
import { test } from "node:test";
import { ETH, formatAmount, formatRoughly, parseAmount } from "../src/amount.ts";

const WHOLE = { symbol: "", decimals: 0 };

test("amounts are exact where floats are not", () => {
  for (const [text, wei] of [
    ["0.3", 3n * 10n ** 17n],
    ["0.000000000000000001", 1n],
    ["9007199254740993.000000000000000001", 9007199254740993n * 10n ** 18n + 1n],
    ["100", 10n ** 20n],
    ["0", 0n],
  ] as const) {
    assert.equal(parseAmount(text, ETH, "bid"), wei);
    assert.equal(formatAmount(wei, ETH), `${text} ETH`);
  }
});

test("spare zeros, spaces around and a bare point change nothing", () => {
  assert.equal(parseAmount(" .50 ", ETH, "bid"), 5n * 10n ** 17n);
  assert.equal(parseAmount("010.", WHOLE, "bid"), 10n);
  assert.equal(parseAmount("10.000", WHOLE, "bid"), 10n);
  assert.equal(parseAmount(".0", WHOLE, "bid"), 0n);
  assert.equal(formatAmount(10n, WHOLE), "10");
});

test("anything ambiguous is refused, and nothing is rounded", () => {
  for (const text of ["", ".", "1,5", "1,000", "1 000", "-1", "+1", "1e3", "0x10", "1.2.3", "١"]) {
    assert.throws(() => parseAmount(text, ETH, "bid"), /digits and at most one point/, text);
  }
  assert.throws(() => parseAmount("0.0000000000000000001", ETH, "bid"), /at most 18 decimal places/);
});

test("a balance is never shown as more than it is, or as nothing", () => {
  assert.equal(formatRoughly(2n * 10n ** 18n - 1n, ETH), "1.999999 ETH");
  assert.equal(formatRoughly(5n, ETH), "0.000000000000000005 ETH");
});
