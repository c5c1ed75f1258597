// An index key: the sizes of a circuit's domains, and commitments to its matrices.

import type { Curve, Point } from "../crypto/curve.ts";
import { ensure, Reader } from "../crypto/reader.ts";
import type { Hex } from "../crypto/words.ts";

/** Names follow "Keys and proofs" in docs/formats.md. */
export interface IndexKey {
  n: bigint;
  m: bigint;
  k: bigint;
  omega: bigint;
  g: bigint;
  rho: bigint;
  publics: bigint;
  commitments: bigint;
  row: Point;
  col: Point;
  rowcol: Point;
  valA: Point;
  valB: Point;
  valC: Point;
}

export function readKey(curve: Curve, bytes: Hex): IndexKey {
  const reader = new Reader(curve, bytes, "the index key");
  const sizes = { n: reader.word(), m: reader.word(), k: reader.word() };
  const generators = { omega: reader.scalar(), g: reader.scalar(), rho: reader.scalar() };
  const counts = { publics: reader.word(), commitments: reader.word() };
  // The root of the bases matters only to the transcript, which covers the whole key.
  reader.word();
  const positions = { row: reader.point(), col: reader.point(), rowcol: reader.point() };
  const values = { valA: reader.point(), valB: reader.point(), valC: reader.point() };
  reader.end();

  const isDomain = (size: bigint): boolean => size > 0n && (size & (size - 1n)) === 0n && (curve.r - 1n) % size === 0n;
  ensure(Object.values(sizes).every(isDomain), "the index key has a size that is no domain's");
  ensure(counts.publics + counts.commitments + 2n <= sizes.m, "the index key has no room for its statement");
  ensure(sizes.m <= sizes.n, "the index key's statement is larger than its circuit");
  return { ...sizes, ...generators, ...counts, ...positions, ...values };
}
