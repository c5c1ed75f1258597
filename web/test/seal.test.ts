// Sealed inputs, checked from the other side: as the board verifies them and as nodes open them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, dataLength, dataSlice, toBeHex } from "ethers";
import { seal } from "@ampc/client/internal/crypto/seal.ts";
import { hash, tag, word } from "@ampc/client/internal/crypto/words.ts";
import { curves, fixedScalar, makeVectors } from "./make-vectors.ts";
import vectors from "./vectors.json" with { type: "json" };

function split(bytes: string, size: number): string[] {
  return Array.from({ length: dataLength(bytes) / size }, (_, i) => dataSlice(bytes, i * size, (i + 1) * size));
}

test("the shared vectors are what this client produces", () => {
  assert.deepEqual(vectors, makeVectors());
});

for (const vector of makeVectors()) {
  const curve = curves[vector.curve];
  const groups = vector.values.length;
  const pointSize = dataLength(curve.encode(curve.G));
  const pointsEnd = (groups * vector.threshold + 1) * pointSize;
  const points = split(concat([vector.commitment, dataSlice(vector.envelope, 0, pointsEnd)]), pointSize).map((bytes) =>
    curve.decodeKey(bytes),
  );
  const E = points[points.length - 1];
  const name = `${vector.curve}, ${vector.nodeKeys.length} nodes, ${groups} values`;

  test(`each node decrypts shares that match the commitments (${name})`, () => {
    const words = split(dataSlice(vector.envelope, pointsEnd), 32);
    assert.equal(words.length, vector.nodeKeys.length * groups * 2);
    for (let i = 0; i < vector.nodeKeys.length; i++) {
      const sharedKey = curve.encode(E.multiply(fixedScalar(vector.curve, `node/${i}`)));
      const share = (j: number) =>
        BigInt(words[i * groups * 2 + j]) ^ BigInt(hash(vector.job, curve.encode(E), sharedKey, word(i), word(j)));
      for (let group = 0; group < groups; group++) {
        let expected = points[group];
        for (let k = 1; k <= vector.threshold; k++) {
          expected = expected.add(points[k * groups + group].multiply(BigInt((i + 1) ** k)));
        }
        assert.ok(curve.commit(share(2 * group), share(2 * group + 1)).equals(expected));
      }
    }
  });

  test(`the proof passes the board's equation (${name})`, () => {
    const [c, s0, s1, se] = split(vector.proof, 32).map(BigInt);
    let R = curve.commit(s0, s1);
    for (let k = 0; k < groups; k++) R = R.subtract(points[k].multiply(c ** BigInt(k + 1) % curve.r));
    const Re = curve.G.multiply(se).subtract(E.multiply(c));
    const context = [tag("ampc/input"), vector.job, word(vector.client), word(vector.number), vector.bound];
    const digest = hash(...context, hash(vector.commitment), hash(vector.envelope), curve.encode(R), curve.encode(Re));
    assert.equal(BigInt(digest) % curve.r, c);
  });
}

for (const vector of makeVectors().filter(({ values, threshold }) => values.length === 1 && threshold === 1)) {
  const curve = curves[vector.curve];
  const binding = { ...vector, bound: 9n };

  test(`equal bids look unrelated (${vector.curve})`, () => {
    const [first, second] = [0, 1].map(() => seal(curve, binding, vector, [5n]));
    const seen = new Set(split(concat([first.commitment, first.envelope, first.proof]), 32));
    assert.ok(split(concat([second.commitment, second.envelope, second.proof]), 32).every((part) => !seen.has(part)));
  });

  test(`nothing is sealed to a committee that would not hide it (${vector.curve})`, () => {
    const size = dataLength(vector.nodeKeys[0]) / 2;
    const point = (x: number, y: number) => concat([toBeHex(x, size), toBeHex(y, size)]);
    // (0, 2) is on BLS12-381, but has order 3.
    for (const key of [point(0, 0), point(1, 3), point(0, 2), "0x01"]) {
      assert.throws(() => seal(curve, binding, { threshold: 1, nodeKeys: [...vector.nodeKeys, key] }, [5n]));
    }
    assert.throws(() => seal(curve, binding, { ...vector, threshold: 0 }, [5n]), /threshold/);
  });
}
