// What an input's commitments are made over. Names follow "Inputs" in docs/formats.md.

import { concat, dataSlice } from "ethers";
import type { Curve, Point } from "./curve.ts";
import { word, type Hex } from "./words.ts";

/** A commitment's values, and then its blind. */
export type Words = bigint[];

export class Bases {
  private constructor(
    readonly curve: Curve,
    private readonly points: Point[],
    /** Under Succ, each base's part of `Q`. */
    private readonly quotients: Point[] | null,
  ) {}

  static pedersen(curve: Curve): Bases {
    return new Bases(curve, [curve.G, curve.H], null);
  }

  /** Those of a roster's slot, for inputs of this many values. */
  static ofSlot(curve: Curve, values: number, data: Hex, quotients: Hex | null): Bases {
    const size = curve.pointBytes;
    const read = (bytes: Hex): Point[] =>
      Array.from({ length: values + 1 }, (_, i) => curve.decode(dataSlice(bytes, i * size, (i + 1) * size)));
    return new Bases(curve, read(data), quotients === null ? null : read(quotients));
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
    return concat(this.quotients ? [announcement, this.combine(this.quotients, response)] : response.map(word));
  }

  private combine(points: Point[], secrets: Words): Hex {
    const zero = this.curve.sum([]);
    // The library's multiplication for secrets refuses zero.
    const multiples = points.map((point, i) => (secrets[i] ? point.multiply(secrets[i]) : zero));
    return this.curve.encode(multiples.reduce((sum, multiple) => sum.add(multiple), zero));
  }
}
