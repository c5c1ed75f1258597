// Checks a round's proof, as docs/proof.md describes and the verifier contracts do.

import type { Curve, Point } from "../crypto/curve.ts";
import { pairsToOne } from "../crypto/pairing.ts";
import { ensure, Reader } from "../crypto/reader.ts";
import { hash, word, type Hex } from "../crypto/words.ts";
import { foldClaims, slotWeight, type StatementAtBeta } from "./claims.ts";
import { readKey, type IndexKey } from "./key.ts";
import { readProof, type Proof } from "./messages.ts";

/** What a proof is about: the arguments of the contracts' `verify`, and the setup's key. */
export interface Statement {
  tauG2: Hex;
  context: Hex;
  key: Hex;
  publics: bigint[];
  /** The Pedersen commitments, joined. */
  commitments: Hex;
  rosterSum: Hex;
}

/** Throws `Invalid`, which names the check that failed, unless the proof holds. */
export function verify(curve: Curve, statement: Statement, bytes: Hex): void {
  const key = readKey(curve, statement.key);
  ensure(BigInt(statement.publics.length) === key.publics, "the key is for another number of public values");
  ensure(
    statement.publics.every((value) => 0n <= value && value < curve.r),
    "a public value is too large",
  );
  const reader = new Reader(curve, statement.commitments, "the statement");
  const commitments = reader.points(Number(key.commitments));
  reader.end();

  const proof = readProof(curve, transcriptStart(statement), bytes);
  checkPedersen(curve, key, proof, commitments);
  const folded = foldClaims(curve, key, proof, statementAtBeta(curve, key, proof, statement));
  const shifted = folded.subtract(proof.opening.multiplyUnsafe(proof.zeta));
  ensure(pairsToOne(curve, shifted, proof.opening, statement.tauG2), "the proof's claims do not hold");
}

export function transcriptStart({ context, tauG2, key, publics, commitments, rosterSum }: Statement): Hex {
  return hash(context, hash(tauG2), hash(key), ...publics.map(word), commitments, rosterSum);
}

/** Σ ℓ_j(β) C_j = vG + πH, over the statement's commitments and then the blinder. */
function checkPedersen(curve: Curve, key: IndexKey, proof: Proof, commitments: Point[]): void {
  const firstSlot = 1 + Number(key.publics);
  const weighted = [...commitments, proof.blinder].map((point, i) => ({
    point,
    scalar: slotWeight(curve, key, proof.beta, firstSlot + i),
  }));
  const opened = curve.sum([
    { point: curve.G, scalar: proof.v },
    { point: curve.H, scalar: proof.pi },
  ]);
  ensure(curve.sum(weighted).equals(opened), "the proof is not about these commitments");
}

/** Slot 0 holds one, and the public values follow. `v` stands for the committed slots. */
export function statementAtBeta(curve: Curve, key: IndexKey, proof: Proof, statement: Statement): StatementAtBeta {
  let value = proof.v;
  for (const [slot, held] of [1n, ...statement.publics].entries()) {
    value += slotWeight(curve, key, proof.beta, slot) * held;
  }
  const reader = new Reader(curve, statement.rosterSum, "the roster's sum");
  const rosterSum = reader.point();
  reader.end();
  return { value, rosterSum };
}
