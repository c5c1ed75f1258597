// Reads points and scalars one after another, and refuses any but their one encoding.

import { getBytes, hexlify } from "ethers";
import type { Curve, Point } from "./curve.ts";
import type { Hex } from "./words.ts";

/** A proof, or other evidence, does not hold. The message says which check failed. */
export class Invalid extends Error {}

export function ensure(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new Invalid(fault);
}

export class Reader {
  private readonly bytes: Uint8Array;
  private position = 0;
  private messageStart = 0;

  /** `what` names the bytes in messages, as in "the proof". */
  constructor(
    private readonly curve: Curve,
    bytes: Hex,
    private readonly what: string,
  ) {
    this.bytes = getBytes(bytes);
  }

  word(): bigint {
    return BigInt(this.take(32));
  }

  scalar(): bigint {
    const scalar = this.word();
    ensure(scalar < this.curve.r, `${this.what} has a scalar that is too large`);
    return scalar;
  }

  point(): Point {
    const bytes = this.take(this.curve.pointBytes);
    try {
      return this.curve.decode(bytes);
    } catch {
      throw new Invalid(`${this.what} has a point that is not in the group`);
    }
  }

  finitePoint(): Point {
    const point = this.point();
    ensure(!point.is0(), `${this.what} has a point at infinity`);
    return point;
  }

  points(count: number): Point[] {
    ensure(count * this.curve.pointBytes <= this.bytes.length, `${this.what} is too short`);
    return Array.from({ length: count }, () => this.point());
  }

  /** The bytes that have been read since the last message. */
  message(): Hex {
    const message = hexlify(this.bytes.subarray(this.messageStart, this.position));
    this.messageStart = this.position;
    return message;
  }

  end(): void {
    ensure(this.position === this.bytes.length, `${this.what} is too long`);
  }

  private take(length: number): Hex {
    const start = this.position;
    this.position += length;
    ensure(this.position <= this.bytes.length, `${this.what} is too short`);
    return hexlify(this.bytes.subarray(start, this.position));
  }
}
