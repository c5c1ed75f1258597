import assert from "node:assert/strict";
import { test } from "node:test";
import { outputsOf } from "../src/program/numbers.ts";

test("a later client cannot pose as the owner of a private output", () => {
  const inputs = [{ name: "mask", kind: "mask", count: 1, max: (1n << 48n) - 1n }];
  const descriptor = { inputs, process: [{ name: "points", count: 1, mask: "mask" }] };
  const mask = 1n << 47n;
  const events = [7n, 99n].map((value, round) => ({ name: "RoundSettled", round, outputs: [mask + value] }));
  const shown = outputsOf(descriptor as never, events as never, [{ round: 0, numbers: [mask] }], 1n << 254n);
  assert.deepEqual(
    shown.map(({ values }) => values),
    [[7n], []],
  );
});
