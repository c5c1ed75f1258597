// G1 of the board's two curves: the encoding of points, Pedersen's bases and random scalars.

import { pippenger } from "@noble/curves/abstract/curve.js";
import type { IField } from "@noble/curves/abstract/modular.js";
import type { WeierstrassPoint, WeierstrassPointCons } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { concat, dataLength, dataSlice, randomBytes, toBeHex, toBigInt } from "ethers";
import { hash, tag, word, type Hex } from "./words.ts";

export type Point = WeierstrassPoint<bigint>;
export type CurveName = "bn254" | "bls12-381";

/** Up to here, multiplying each term is faster than Pippenger's method, since G and H have tables. */
const FEW_TERMS = 4;
const TABLE_BITS = 6;

/** One summand of a sum of multiples. The scalar may be any integer. */
export interface Term {
  point: Point;
  scalar: bigint;
}

export class Curve {
  readonly scalars: IField<bigint>;
  /** The bytes in an encoded point. */
  readonly pointBytes: number;
  /** The scalar modulus. */
  readonly r: bigint;
  readonly G: Point;
  readonly H: Point;

  constructor(
    readonly name: CurveName,
    private readonly points: WeierstrassPointCons<bigint>,
    private readonly coordinateBytes: number,
  ) {
    this.scalars = points.Fn;
    this.pointBytes = 2 * coordinateBytes;
    this.r = points.Fn.ORDER;
    this.G = points.BASE;
    // The table of multiples is built at its first use, as G's is.
    this.H = findPedersenBase(points).precompute(TABLE_BITS);
  }

  /** The point as the precompiles take it. Infinity is all zeros. */
  encode(point: Point): Hex {
    const { x, y } = point.toAffine();
    return concat([toBeHex(x, this.coordinateBytes), toBeHex(y, this.coordinateBytes)]);
  }

  /** Throws unless the bytes are the one encoding of a point of the subgroup. */
  decode(bytes: Hex): Point {
    const size = this.coordinateBytes;
    if (dataLength(bytes) !== 2 * size) throw new RangeError(`a ${this.name} point has ${2 * size} bytes`);
    if (BigInt(bytes) === 0n) return this.points.ZERO;
    const point = this.points.fromAffine({ x: BigInt(dataSlice(bytes, 0, size)), y: BigInt(dataSlice(bytes, size)) });
    point.assertValidity();
    return point;
  }

  /** As `decode`, but infinity is refused too. */
  decodeKey(bytes: Hex): Point {
    const point = this.decode(bytes);
    if (point.is0()) throw new RangeError("the point at infinity is not allowed here");
    return point;
  }

  /** Its time depends on the scalars, so they must be public. */
  sum(terms: Term[]): Point {
    if (terms.length <= FEW_TERMS) {
      const multiples = terms.map(({ point, scalar }) => point.multiplyUnsafe(this.scalars.create(scalar)));
      return multiples.reduce((sum, multiple) => sum.add(multiple), this.points.ZERO);
    }
    const points = terms.map(({ point }) => point);
    const scalars = terms.map(({ scalar }) => this.scalars.create(scalar));
    return pippenger(this.points, points, scalars);
  }

  /** Keccak-256 of the parts, as a scalar. */
  challenge(...parts: Hex[]): bigint {
    return BigInt(hash(...parts)) % this.r;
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
