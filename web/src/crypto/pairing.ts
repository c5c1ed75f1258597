// The one pairing equation that a proof ends in, on either curve.

import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { dataLength, dataSlice } from "ethers";
import type { Curve, Point } from "./curve.ts";
import { ensure, Invalid } from "./reader.ts";
import type { Hex } from "./words.ts";

/** Whether e(left, [1]) · e(right, [τ]) = 1. */
export function pairsToOne(curve: Curve, left: Point, right: Point, tauG2: Hex): boolean {
  const { G2, fields, pairingBatch } = curve.name === "bn254" ? bn254 : bls12_381;
  ensure(dataLength(tauG2) === 2 * curve.pointBytes, "the setup's key has the wrong length");
  const size = curve.pointBytes / 2;
  const coordinate = (i: number): bigint => BigInt(dataSlice(tauG2, i * size, (i + 1) * size));
  // EIP-197 puts the imaginary part first, and EIP-2537 the real part.
  const real = curve.name === "bn254" ? 1 : 0;
  const x = { c0: coordinate(real), c1: coordinate(1 - real) };
  const y = { c0: coordinate(2 + real), c1: coordinate(3 - real) };
  let tau: typeof G2.Point.BASE;
  try {
    tau = G2.Point.fromAffine({ x, y });
    tau.assertValidity();
  } catch {
    throw new Invalid("the setup's key is not in the group");
  }
  ensure(!tau.is0(), "the setup's key is the point at infinity");
  const pairs = [
    { g1: left, g2: G2.Point.BASE },
    { g1: right, g2: tau },
  ];
  // The library refuses infinity, whose pairing is one.
  return fields.Fp12.eql(pairingBatch(pairs.filter(({ g1 }) => !g1.is0())), fields.Fp12.ONE);
}
