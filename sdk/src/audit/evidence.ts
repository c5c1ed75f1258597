// Checks an input's proof of knowledge, and the two kinds of evidence against an input.
// Names follow "Inputs" and "Rejections" in docs/formats.md.

import type { Committee, ComplaintUpheld, Opening } from "../chain/types.ts";
import type { Bases } from "../crypto/bases.ts";
import type { Curve, Point } from "../crypto/curve.ts";
import { ensure, Reader } from "../crypto/reader.ts";
import type { Binding, Sealed } from "../crypto/seal.ts";
import { hash, tag, word, type Hex } from "../crypto/words.ts";

/** What fixes the layout of one input. */
export interface Format {
  curve: Curve;
  job: Hex;
  committee: Committee;
  groups: number;
  bases: Bases;
}

interface Envelope {
  /** A_1 up to A_t, each with a point for every group. */
  coefficients: Point[][];
  E: Point;
  /** Each node's padded words. */
  shares: bigint[][];
}

export function checkInput(format: Format, binding: Binding, { commitment, envelope, proof }: Sealed): void {
  const { curve } = format;
  const reader = new Reader(curve, proof, "its proof");
  const c = reader.scalar();
  const power = (k: number): bigint => curve.scalars.pow(c, BigInt(k + 1));
  const combined = curve.sum(readCommitment(format, commitment).map((point, k) => ({ point, scalar: power(k) })));
  const R = format.bases.announcement(reader, combined);
  const keyPart =
    envelope === "0x" ? "0x" : announce(curve, curve.G, reader.scalar(), readEnvelope(format, envelope).E, c);
  reader.end();
  const claim = [binding.job, word(binding.client), word(binding.number), word(binding.bound)];
  const challenge = curve.challenge(
    tag("ampc/input"),
    ...claim,
    hash(commitment),
    hash(envelope),
    curve.encode(R),
    keyPart,
  );
  ensure(c === challenge, "its proof does not hold");
}

/** The complaint must reveal the node's true shared key, and the share under it must be bad. */
export function checkComplaint(format: Format, input: Omit<Sealed, "proof">, complaint: ComplaintUpheld): void {
  const { curve, job, bases } = format;
  const { width } = bases;
  const { node, group, sharedKey } = complaint;
  const { coefficients, E, shares } = readEnvelope(format, input.envelope);
  const key = format.committee.entries[node]?.encryptionKey;
  const padded = shares[node]?.slice(group * width, (group + 1) * width);
  ensure(key !== undefined && padded?.length === width, "it is about no share");

  const reader = new Reader(curve, complaint.proof, "its proof");
  const c = reader.scalar();
  const s = reader.scalar();
  reader.end();
  const keyPart = announce(curve, curve.G, s, onePoint(curve, key, "the node's key"), c);
  const sharedPart = announce(curve, E, s, onePoint(curve, sharedKey, "its shared key"), c);
  const about = [job, word(complaint.number), word(node), key, curve.encode(E), sharedKey];
  ensure(c === curve.challenge(tag("ampc/complaint"), ...about, keyPart, sharedPart), "its shared key is not proved");

  const pad = (j: number): bigint => BigInt(hash(job, curve.encode(E), sharedKey, word(node), word(group * width + j)));
  const share = padded.map((each, j) => each ^ pad(j));
  if (share.some((each) => each >= curve.r)) return;
  const sharing = [readCommitment(format, input.commitment), ...coefficients].flatMap((points) => points[group] ?? []);
  const promised = curve.sum(sharing.map((point, k) => ({ point, scalar: BigInt(node + 1) ** BigInt(k) })));
  ensure(!bases.pointOf(share).equals(promised), "the share is good");
}

/** The opening must be true, and some value above its bound. `bounds` are those of the whole input. */
export function checkOpening(format: Format, commitment: Hex, { group, words }: Opening, bounds: bigint[]): void {
  const { curve, bases } = format;
  const point = readCommitment(format, commitment)[group];
  const wellFormed = words.length === bases.width && words.every((each) => each < curve.r);
  ensure(point && wellFormed && bases.pointOf(words).equals(point), "an opening is false");
  const values = words.slice(0, -1);
  const isAbove = (value: bigint, j: number): boolean => value > (bounds[group * values.length + j] ?? 0n);
  ensure(values.some(isAbove), "it rejects a value that is within bounds");
}

/** s · base − c · point: the prover's first message, if its response s is right. */
function announce(curve: Curve, base: Point, s: bigint, point: Point, c: bigint): Hex {
  return curve.encode(base.multiplyUnsafe(s).subtract(point.multiplyUnsafe(c)));
}

function onePoint(curve: Curve, bytes: Hex, what: string): Point {
  const reader = new Reader(curve, bytes, what);
  const point = reader.point();
  reader.end();
  return point;
}

function readCommitment({ curve, groups }: Format, bytes: Hex): Point[] {
  const reader = new Reader(curve, bytes, "its commitment");
  const points = reader.points(groups);
  reader.end();
  return points;
}

function readEnvelope({ curve, groups, committee, bases }: Format, bytes: Hex): Envelope {
  const reader = new Reader(curve, bytes, "its envelope");
  const coefficients = Array.from({ length: committee.threshold }, () => reader.points(groups));
  const E = reader.finitePoint();
  const shares = committee.entries.map(() => Array.from({ length: groups * bases.width }, () => reader.word()));
  reader.end();
  return { coefficients, E, shares };
}
