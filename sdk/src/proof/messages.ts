// Reads a proof's messages in order, and draws each challenge from all that came before it.

import type { Curve, Point } from "../crypto/curve.ts";
import { Reader } from "../crypto/reader.ts";
import { hash, type Hex } from "../crypto/words.ts";

/** Names follow the table of rounds in docs/proof.md. */
export interface Proof {
  w: Point;
  h0: Point;
  blinder: Point;
  alpha: bigint;
  sigmaA: bigint;
  sigmaB: bigint;
  sigmaC: bigint;
  eta: bigint;
  u1: Point;
  h1: Point;
  beta: bigint;
  u2: Point;
  h2: Point;
  theta: bigint;
  v: bigint;
  pi: bigint;
  /** u1(ωβ). */
  u1Next: bigint;
  gamma: bigint;
  /** u2(γ). */
  u2Here: bigint;
  /** u2(gγ). */
  u2Next: bigint;
  xi: bigint;
  q: Point;
  zeta: bigint;
  opening: Point;
}

/** `start` is the hash of the statement, with which the transcript begins. */
export function readProof(curve: Curve, start: Hex, bytes: Hex): Proof {
  const reader = new Reader(curve, bytes, "the proof");
  let transcript = start;
  const draw = (): bigint => {
    transcript = hash(transcript, reader.message());
    return BigInt(transcript) % curve.r;
  };
  // Fields are evaluated from top to bottom, so this order is the format.
  const proof: Proof = {
    w: reader.finitePoint(),
    h0: reader.finitePoint(),
    blinder: reader.finitePoint(),
    alpha: draw(),
    sigmaA: reader.scalar(),
    sigmaB: reader.scalar(),
    sigmaC: reader.scalar(),
    eta: draw(),
    u1: reader.finitePoint(),
    h1: reader.finitePoint(),
    beta: draw(),
    u2: reader.finitePoint(),
    h2: reader.finitePoint(),
    theta: reader.scalar(),
    v: reader.scalar(),
    pi: reader.scalar(),
    u1Next: reader.scalar(),
    gamma: draw(),
    u2Here: reader.scalar(),
    u2Next: reader.scalar(),
    xi: draw(),
    q: reader.finitePoint(),
    zeta: draw(),
    opening: reader.finitePoint(),
  };
  reader.end();
  return proof;
}
