// Pairing equations over points of the setup, on either curve.

import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { dataLength, dataSlice } from "ethers";
import type { Curve, Point } from "./curve.ts";
import { ensure, Invalid } from "./reader.ts";
import type { Hex } from "./words.ts";

/** One pairing. `g2` is a point of the setup, or null for the generator. */
export interface Pairing {
  g1: Point;
  g2: Hex | null;
}

/** Whether e(left, [1]) · e(right, [τ]) = 1. */
export function pairsToOne(curve: Curve, left: Point, right: Point, tauG2: Hex): boolean {
  return cancel(curve, [
    { g1: left, g2: null },
    { g1: right, g2: tauG2 },
  ]);
}

/** Whether the pairings' product is 1. */
export function cancel(curve: Curve, pairings: Pairing[]): boolean {
  const { G2, fields, pairingBatch } = curve.name === "bn254" ? bn254 : bls12_381;
  const pairs = pairings.map(({ g1, g2 }) => ({ g1, g2: g2 === null ? G2.Point.BASE : readG2(curve, g2) }));
  // The library refuses infinity, whose pairing is one.
  return fields.Fp12.eql(pairingBatch(pairs.filter(({ g1 }) => !g1.is0())), fields.Fp12.ONE);
}

function readG2(curve: Curve, bytes: Hex): typeof bn254.G2.Point.BASE {
  const { G2 } = curve.name === "bn254" ? bn254 : bls12_381;
  ensure(dataLength(bytes) === 2 * curve.pointBytes, "the setup's key has the wrong length");
  const size = curve.pointBytes / 2;
  const coordinate = (i: number): bigint => BigInt(dataSlice(bytes, i * size, (i + 1) * size));
  // EIP-197 puts the imaginary part first, and EIP-2537 the real part.
  const real = curve.name === "bn254" ? 1 : 0;
  const x = { c0: coordinate(real), c1: coordinate(1 - real) };
  const y = { c0: coordinate(2 + real), c1: coordinate(3 - real) };
  let point: typeof G2.Point.BASE;
  try {
    point = G2.Point.fromAffine({ x, y });
    point.assertValidity();
  } catch {
    throw new Invalid("the setup's key is not in the group");
  }
  ensure(!point.is0(), "the setup's key is the point at infinity");
  return point;
}
