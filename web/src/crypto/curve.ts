// G1 of the board's two curves: the encoding of points, Pedersen's bases and random scalars.

import type { WeierstrassPoint, WeierstrassPointCons } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { concat, dataLength, dataSlice, randomBytes, toBeHex, toBigInt } from "ethers";
import { hash, tag, word, type Hex } from "./words.ts";

export type Point = WeierstrassPoint<bigint>;
export type CurveName = "bn254" | "bls12-381";

export class Curve {
  /** The scalar modulus. */
  readonly r: bigint;
  readonly G: Point;
  readonly H: Point;

  constructor(
    readonly name: CurveName,
    private readonly points: WeierstrassPointCons<bigint>,
    private readonly coordinateBytes: number,
  ) {
    this.r = points.Fn.ORDER;
    this.G = points.BASE;
    this.H = findPedersenBase(points);
  }

  /** The point as the precompiles take it. Infinity is all zeros. */
  encode(point: Point): Hex {
    const { x, y } = point.toAffine();
    return concat([toBeHex(x, this.coordinateBytes), toBeHex(y, this.coordinateBytes)]);
  }

  /** Throws unless the bytes are a point of the subgroup other than infinity. */
  decodeKey(bytes: Hex): Point {
    const size = this.coordinateBytes;
    if (dataLength(bytes) !== 2 * size) throw new RangeError(`a ${this.name} point has ${2 * size} bytes`);
    const point = this.points.fromAffine({ x: BigInt(dataSlice(bytes, 0, size)), y: BigInt(dataSlice(bytes, size)) });
    if (point.is0()) throw new RangeError("a key cannot be the point at infinity");
    point.assertValidity();
    return point;
  }

  /** `value·G + blind·H`, for a blind that is not zero. */
  commit(value: bigint, blind: bigint): Point {
    const mask = this.H.multiply(blind);
    // The library's multiplication for secrets refuses zero.
    return value === 0n ? mask : this.G.multiply(value).add(mask);
  }

  /** A scalar from 1 to r − 1. Reducing 512 bits leaves no bias that matters. */
  randomScalar(): bigint {
    return (toBigInt(randomBytes(64)) % (this.r - 1n)) + 1n;
  }
}

function findPedersenBase(points: WeierstrassPointCons<bigint>): Point {
  const { Fp } = points;
  const { b, h: cofactor } = points.CURVE();
  for (let i = 0; ; i++) {
    const halves = [0, 1].map((half) => hash(tag("ampc/pedersen-h"), word(i), word(half)));
    const x = Fp.create(BigInt(concat(halves)));
    const square = Fp.add(Fp.pow(x, 3n), b);
    // Both fields' moduli are 3 mod 4, so this is a root if there is one.
    const root = Fp.pow(square, (Fp.ORDER + 1n) / 4n);
    if (Fp.sqr(root) !== square) continue;
    const y = root < Fp.neg(root) ? root : Fp.neg(root);
    return points.fromAffine({ x, y }).multiplyUnsafe(cofactor);
  }
}

export function curveNamed(name: CurveName): Curve {
  return name === "bn254" ? new Curve(name, bn254.G1.Point, 32) : new Curve(name, bls12_381.G1.Point, 64);
}
