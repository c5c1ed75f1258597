// What an input's commitments are made over. Names follow "Inputs" in docs/formats.md.

import { concat, dataSlice } from "ethers";
import type { Curve, Point } from "./curve.ts";
import { cancel } from "./pairing.ts";
import { ensure, type Reader } from "./reader.ts";
import { word, type Hex } from "./words.ts";

/** A commitment's values, and then its blind. */
export type Words = bigint[];

/** What Succ adds to a slot's bases. */
interface Block {
  /** Each base's part of `Q`. */
  quotients: Point[];
  kappa: bigint;
  tauD: Hex;
  tauM: Hex;
}

export class Bases {
  private constructor(
    readonly curve: Curve,
    private readonly points: Point[],
    private readonly block: Block | null,
  ) {}

  static pedersen(curve: Curve): Bases {
    return new Bases(curve, [curve.G, curve.H], null);
  }

  /** Those of a roster's slot, for inputs of this many values. */
  static ofSlot(curve: Curve, values: number, data: Hex, quotients: Hex | null): Bases {
    const size = curve.pointBytes;
    const read = (bytes: Hex): Point[] =>
      Array.from({ length: values + 1 }, (_, i) => curve.decode(dataSlice(bytes, i * size, (i + 1) * size)));
    if (quotients === null) return new Bases(curve, read(data), null);
    const rest = dataSlice(data, (values + 1) * size);
    const kappa = BigInt(dataSlice(rest, 0, 32));
    const powers = { tauD: dataSlice(rest, 32, 32 + 2 * size), tauM: dataSlice(rest, 32 + 2 * size) };
    return new Bases(curve, read(data), { quotients: read(quotients), kappa, ...powers });
  }

  /** The number of words in one commitment's opening. */
  get width(): number {
    return this.points.length;
  }

  commit(words: Words): Hex {
    return this.combine(this.points, words);
  }

  /** The opening part of a proof of knowledge. */
  respond(announcement: Hex, response: Words): Hex {
    return concat(this.block ? [announcement, this.combine(this.block.quotients, response)] : response.map(word));
  }

  /** The commitment to words that are public. */
  pointOf(words: Words): Point {
    return this.curve.sum(this.points.map((point, j) => ({ point, scalar: words[j] ?? 0n })));
  }

  /** Reads the opening part of a proof, and gives `R`. `combined` is Σ c^(k+1) A_0[k]. */
  announcement(reader: Reader, combined: Point): Point {
    if (!this.block) return this.pointOf(this.points.map(() => reader.scalar())).subtract(combined);
    const { kappa, tauD, tauM } = this.block;
    const R = reader.point();
    const Q = reader.point();
    const S = R.add(combined);
    const pairings = [
      { g1: S, g2: tauD },
      { g1: Q.subtract(S.multiplyUnsafe(kappa)), g2: null },
      { g1: Q.negate(), g2: tauM },
    ];
    ensure(cancel(this.curve, pairings), "its proof does not hold");
    return R;
  }

  private combine(points: Point[], secrets: Words): Hex {
    const zero = this.curve.sum([]);
    // The library's multiplication for secrets refuses zero.
    const multiples = points.map((point, i) => (secrets[i] ? point.multiply(secrets[i]) : zero));
    return this.curve.encode(multiples.reduce((sum, multiple) => sum.add(multiple), zero));
  }
}
