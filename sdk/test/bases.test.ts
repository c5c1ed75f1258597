// The published vectors' roster bases, against this code's proofs of knowledge and its verifier.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { curveNamed } from "../src/crypto/curve.ts";
import { Bases } from "../src/crypto/bases.ts";
import { Invalid, Reader } from "../src/crypto/reader.ts";
import { verify } from "../src/proof/verify.ts";

for (const name of ["bn254", "bls12-381"] as const) {
  const curve = curveNamed(name);
  const { tauG2, proofs } = JSON.parse(
    readFileSync(new URL(`../../docs/vectors/${name}.json`, import.meta.url), "utf8"),
  );

  test(`on ${name}, each scheme's published proof holds, and not for another result`, () => {
    for (const vector of proofs) {
      const statement = { ...vector, tauG2, publics: vector.publics.map(BigInt) };
      verify(curve, statement, vector.proof);
      assert.throws(() => verify(curve, { ...statement, publics: [1n] }, vector.proof), Invalid);
    }
  });

  test(`on ${name}, a roster's bases give the published commitments, and Succ refuses a wrong quotient`, () => {
    for (const { bases, openings, commitment } of [...proofs[1].clients, ...proofs[2].clients]) {
      assert.equal(Bases.ofSlot(curve, 3, bases, null).commit(openings[0].map(BigInt)), commitment);
    }
    const [{ bases, commitment }] = proofs[2].clients;
    const succ = Bases.ofSlot(curve, 3, bases, bases);
    const forged = new Reader(curve, commitment + commitment.slice(2), "the proof");
    assert.throws(() => succ.announcement(forged, curve.decode(commitment)), /does not hold/);
  });
}
