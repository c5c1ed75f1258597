import assert from "node:assert/strict";
import { test } from "node:test";
import { ZeroHash } from "ethers";
import { outputValues, readValues, termValues } from "../src/api/values.ts";
import { parseDescriptor } from "../src/program/descriptor.ts";
import { readField } from "../src/program/numbers.ts";
import { outputsOf } from "../src/program/outputs.ts";

const R = 1n << 254n;
const MASK = { name: "mask", kind: "mask", count: 1, max: "0xffffffffffff" };
const SEED = { name: "seed", kind: "seed", count: 2, max: "0xffffffffffffffffffffffffffffffff" };
/** From −50.00 to 50.00. */
const CHANGE = { name: "change", kind: "single", count: 1, max: "0x2710", offset: "0x1388", decimals: 2 };
const VOTES = { name: "votes", kind: "list", count: 2, max: "0x1000000000000000" };
const POINTS = { name: "points", count: 1, mask: "mask" };

function described(parts: object) {
  const empty = { inputs: [], terms: [], process: [], finalize: [], slots: [] };
  return parseDescriptor({ version: 2, program: ZeroHash, ...empty, ...parts });
}

/** Rounds with these outputs. The last one is `finalize`. */
function rounds(...outputs: bigint[][]) {
  const settled = (own: bigint[], round: number) => ({ round, last: round === outputs.length - 1, outputs: own });
  return outputs.map((own, round) => ({ name: "RoundSettled", ...settled(own, round) })) as never;
}

test("a signed number with decimals is committed exactly, up to both ends of its range", () => {
  const [field] = described({ inputs: [CHANGE] }).inputs;
  const typed = ["-50", "50.00", "-0.01", "−.5", " +12.3 ", "-0", "１２"];
  assert.deepEqual(
    typed.flatMap((text) => readField(field, text)),
    [0n, 10000n, 4999n, 4950n, 6230n, 5000n, 6200n],
  );
  for (const text of ["-50.01", "50.01", "1.234", "1.000", "1,5", "1e1", "--1", "-", ".", "", "0x1", "1 2"]) {
    assert.throws(() => readField(field, text), /from -50\.00 to 50\.00 with at most 2 decimal places/, text);
  }
});

test("values are taken by name, and nothing is rounded or guessed", () => {
  const { inputs } = described({ inputs: [CHANGE, VOTES] });
  assert.deepEqual(readValues(inputs, { votes: [1n << 60n, "7"], change: -1.1 }), [4890n, 1n << 60n, 7n]);
  const refused: [object, RegExp][] = [
    [{ change: 0.1 + 0.2 }, /2 decimal places/],
    [{ change: NaN }, /takes numbers/],
    [{ change: true }, /takes numbers/],
    [{ change: [1, 2] }, /takes 1 number, and has 2/],
    [{ change: undefined }, /"change" is missing/],
    [{ votes: [2 ** 53, 0] }, /whole numbers/],
    [{ votes: [-1, 0] }, /whole numbers/],
    [{ vote: 1 }, /does not ask for "vote"/],
  ];
  for (const [change, message] of refused) {
    assert.throws(() => readValues(inputs, { change: 0, votes: [0, 0], ...change }), message);
  }
});

test("seeds are drawn afresh over their whole range, and cannot be given", () => {
  const { inputs } = described({ inputs: [SEED] });
  const seeds = Array.from({ length: 64 }, () => readValues(inputs, {})).flat();
  assert.equal(new Set(seeds).size, 128);
  assert.equal(
    seeds.reduce((bits, seed) => bits | seed),
    BigInt(SEED.max),
  );
  assert.throws(() => readValues(inputs, { seed: [1, 2] }), /does not ask for "seed"/);
});

test("terms and outputs come with their signs and their decimals", () => {
  const finalize = [
    { name: "mean", count: 1, decimals: 3 },
    { name: "ends", count: 2 },
  ];
  const descriptor = described({ terms: [CHANGE, VOTES], finalize });
  assert.deepEqual(termValues(descriptor, [4950n, 1n, 2n]), { change: "-0.50", votes: [1n, 2n] });
  const outputs = outputsOf(descriptor, rounds([R - 20n, R - 1n, 5n]), [], R);
  assert.deepEqual(outputValues(outputs), { mean: "-0.020", ends: [-1n, 5n] });
});

test("a later client cannot pose as the owner of a private output", () => {
  const mask = 1n << 47n;
  for (const version of [1, 2]) {
    const descriptor = described({ version, inputs: [MASK], process: [POINTS] });
    const shown = outputsOf(
      descriptor,
      rounds([mask + 7n], [mask + 99n], []),
      [{ number: 0, round: 0, numbers: [mask] }],
      R,
    );
    assert.deepEqual(
      shown.map(({ values }) => values),
      [[7n], []],
    );
  }
});

test("in version 2 a private output may come in any round from its input's on", () => {
  const mask = 1n << 47n;
  const parts = { inputs: [VOTES, MASK], process: [POINTS], finalize: [{ ...POINTS, count: 3, decimals: 1 }] };
  const events = rounds([mask + 1n], [5n], [mask - 1n, mask + 256n, mask + 255n]);
  const seen = (version: number) =>
    outputValues(
      outputsOf(described({ ...parts, version }), events, [{ number: 1, round: 1, numbers: [0n, 0n, mask] }], R),
    );
  assert.deepEqual([seen(2), seen(1)], [{ points: ["25.5"] }, { points: [] }]);
});

test("where the descriptor names each value's owner, a mask is tried at its own place only", () => {
  const mask = 1n << 47n;
  const descriptor = described({ inputs: [MASK], finalize: [{ ...POINTS, count: 3, owners: [null, 0, 1] }] });
  const events = rounds([], [mask + 1n, mask + 2n, mask + 3n]);
  const outputs = outputsOf(descriptor, events, [{ number: 1, round: 0, numbers: [mask] }], R);
  assert.deepEqual(outputValues(outputs), { points: [3n] });
});
