// Makes proofs of any statement, since it knows the setup's secret. The real verifier contracts accept them.

import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { concat, toBeHex } from "ethers";
import type { Curve } from "../../src/crypto/curve.ts";
import { word, type Hex } from "../../src/crypto/words.ts";
import { foldClaims, slotWeight } from "../../src/proof/claims.ts";
import { readKey } from "../../src/proof/key.ts";
import { readProof } from "../../src/proof/messages.ts";
import { statementAtBeta, transcriptStart, type Statement } from "../../src/proof/verify.ts";

const TAU = 123_456_789n;

/** What a Pedersen commitment opens to. */
export interface Secret {
  value: bigint;
  blind: bigint;
}

export function tauG2(curve: Curve): Hex {
  const { x, y } = (curve.name === "bn254" ? bn254 : bls12_381).G2.Point.BASE.multiply(TAU).toAffine();
  const parts = curve.name === "bn254" ? [x.c1, x.c0, y.c1, y.c0] : [x.c0, x.c1, y.c0, y.c1];
  return concat(parts.map((part) => toBeHex(part, curve.pointBytes / 2)));
}

/** A well-formed key of no particular circuit. */
export function someKey(curve: Curve, publics: number, commitments: number): Hex {
  const points = [2n, 3n, 4n, 5n, 6n, 7n].map((scalar) => curve.encode(curve.G.multiply(scalar)));
  return concat([...[64, 32, 128, 5, 7, 11, publics, commitments, 0].map(word), ...points]);
}

/** `secrets` open the statement's commitments, in order. */
export function simulate(curve: Curve, statement: Statement, secrets: Secret[]): Hex {
  const key = readKey(curve, statement.key);
  const start = transcriptStart(statement);
  const point = () => curve.encode(curve.G.multiply(curve.randomScalar()));
  const scalar = () => word(curve.randomScalar());
  const blinder = { value: curve.randomScalar(), blind: curve.randomScalar() };
  const first = [point(), point(), curve.encode(curve.commit(blinder.value, blinder.blind))];
  const beforeV = concat([...first, scalar(), scalar(), scalar(), point(), point(), point(), point(), scalar()]);
  const afterPi = concat([scalar(), scalar(), scalar(), point()]);
  const filler = point();

  const { beta } = readProof(curve, start, concat([beforeV, word(0), word(0), afterPi, filler]));
  const sum = { value: 0n, blind: 0n };
  for (const [i, { value, blind }] of [...secrets, blinder].entries()) {
    const weight = slotWeight(curve, key, beta, 1 + statement.publics.length + i);
    sum.value = (sum.value + weight * value) % curve.r;
    sum.blind = (sum.blind + weight * blind) % curve.r;
  }
  const unopened = concat([beforeV, word(sum.value), word(sum.blind), afterPi]);
  const proof = readProof(curve, start, concat([unopened, filler]));
  const folded = foldClaims(curve, key, proof, statementAtBeta(curve, key, proof, statement));
  const opening = folded.multiply(curve.scalars.inv(curve.scalars.sub(proof.zeta, TAU)));
  return concat([unopened, curve.encode(opening)]);
}
