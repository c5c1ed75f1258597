// Every way in which the tests spoil a proof or its statement.

import { bls12_381 } from "@noble/curves/bls12-381.js";
import { concat, dataLength, dataSlice, id, toBeHex, zeroPadValue } from "ethers";
import type { Curve, Point } from "../../src/crypto/curve.ts";
import { word, type Hex } from "../../src/crypto/words.ts";
import type { Statement } from "../../src/proof/verify.ts";

/** The proof's elements in order: p for a point, s for a scalar. */
const ELEMENTS = "pppsssppppsssssspp";

export interface Case {
  name: string;
  statement: Statement;
  proof: Hex;
}

export function damagedProofs(curve: Curve, statement: Statement, proof: Hex): Case[] {
  const proofs: Record<string, Hex> = {
    "all zeros": zeroPadValue("0x", dataLength(proof)),
    "a byte short": proof.slice(0, -2),
    "a byte long": concat([proof, "0x00"]),
    empty: "0x",
  };
  let offset = 0;
  for (const [i, kind] of [...ELEMENTS].entries()) {
    const end = offset + (kind === "p" ? curve.pointBytes : 32);
    const element = dataSlice(proof, offset, end);
    const replacements = kind === "p" ? otherPoints(curve, element) : otherScalars(curve, BigInt(element));
    for (const [how, replacement] of Object.entries(replacements)) {
      proofs[`element ${i} ${how}`] = concat([dataSlice(proof, 0, offset), replacement, dataSlice(proof, end)]);
    }
    offset = end;
  }
  return Object.entries(proofs).map(([name, damaged]) => ({ name, statement, proof: damaged }));
}

export function damagedStatements(curve: Curve, statement: Statement, proof: Hex): Case[] {
  const [first, ...rest] = statement.publics;
  const firstCommitment = dataSlice(statement.commitments, 0, curve.pointBytes);
  const otherCommitments = dataSlice(statement.commitments, curve.pointBytes);
  const lastOfKey = dataLength(statement.key) - curve.pointBytes;
  const changes: Record<string, Partial<Statement>> = {
    "another public value": { publics: [first + 1n, ...rest] },
    "a public value plus the modulus": { publics: [first + curve.r, ...rest] },
    "a public value too few": { publics: rest },
    "another commitment": { commitments: concat([moved(curve, firstCommitment), otherCommitments]) },
    "a commitment too few": { commitments: otherCommitments },
    "another roster sum": { rosterSum: moved(curve, statement.rosterSum) },
    "another context": { context: id("elsewhere") },
    "another key": {
      key: concat([dataSlice(statement.key, 0, lastOfKey), moved(curve, dataSlice(statement.key, lastOfKey))]),
    },
    "a key whose size is no power of two": { key: concat([word(96), dataSlice(statement.key, 32)]) },
  };
  return Object.entries(changes).map(([name, change]) => ({ name, statement: { ...statement, ...change }, proof }));
}

function moved(curve: Curve, point: Hex): Hex {
  return curve.encode(curve.decode(point).add(curve.G));
}

function otherScalars(curve: Curve, scalar: bigint): Record<string, Hex> {
  return { "plus one": word(scalar + 1n), "plus the modulus": word(scalar + curve.r) };
}

function otherPoints(curve: Curve, point: Hex): Record<string, Hex> {
  const points: Record<string, Hex> = {
    moved: moved(curve, point),
    "off the curve": toBeHex(BigInt(point) ^ 1n, curve.pointBytes),
    "at infinity": zeroPadValue("0x", curve.pointBytes),
  };
  // BN254's G1 is the whole curve.
  if (curve.name !== "bn254") points["outside the subgroup"] = curve.encode(curve.decode(point).add(stray()));
  return points;
}

/** A point of BLS12-381's curve, y² = x³ + 4, that is not in G1. */
function stray(): Point {
  const { Point } = bls12_381.G1;
  return Point.fromAffine({ x: 4n, y: Point.Fp.sqrt(68n) });
}
