// The six claims that a proof makes about its committed polynomials, and their fold into one point.

import type { Curve, Point, Term } from "../crypto/curve.ts";
import { ensure } from "../crypto/reader.ts";
import type { IndexKey } from "./key.ts";
import type { Proof } from "./messages.ts";

/** The polynomial that `terms` commit to takes `value` at the point `at`. */
interface Claim {
  at: bigint;
  terms: Term[];
  value: bigint;
}

/** What the statement adds to the claim at β. */
export interface StatementAtBeta {
  /** x̂(β), but for the roster's part. */
  value: bigint;
  rosterSum: Point;
}

/** v_S(x), for the subgroup S of this size. */
function vanishing({ scalars }: Curve, size: bigint, x: bigint): bigint {
  return scalars.sub(scalars.pow(x, size), 1n);
}

function quotient({ scalars }: Curve, top: bigint, bottom: bigint): bigint {
  ensure(scalars.create(bottom) !== 0n, "a challenge falls where a denominator is zero");
  return scalars.div(scalars.create(top), scalars.create(bottom));
}

/** The Lagrange weight at β of statement slot j. */
export function slotWeight(curve: Curve, key: IndexKey, beta: bigint, slot: number): bigint {
  const point = curve.scalars.pow(key.rho, BigInt(slot));
  return quotient(curve, point * vanishing(curve, key.m, beta), key.m * (beta - point));
}

function claimsOf(curve: Curve, key: IndexKey, proof: Proof, statement: StatementAtBeta): Claim[] {
  const { alpha, eta, beta, gamma, theta } = proof;
  const vAlpha = vanishing(curve, key.n, alpha);
  const vBeta = vanishing(curve, key.n, beta);
  ensure(vAlpha !== 0n && vBeta !== 0n, "a challenge falls in the circuit's domain");
  const sigma = proof.sigmaA + eta * proof.sigmaB + eta * eta * proof.sigmaC;
  const step = proof.u2Next - proof.u2Here + quotient(curve, theta, key.k);
  const alone = (point: Point): Term[] => [{ point, scalar: 1n }];

  const rowCheck: Claim = {
    at: alpha,
    terms: alone(proof.h0),
    value: quotient(curve, proof.sigmaA * proof.sigmaB - proof.sigmaC, vAlpha),
  };
  const outerSum: Claim = {
    at: beta,
    terms: [
      { point: proof.w, scalar: theta * vanishing(curve, key.m, beta) },
      { point: statement.rosterSum, scalar: theta },
      { point: proof.u1, scalar: 1n },
      { point: proof.h1, scalar: -vBeta },
    ],
    value: proof.u1Next + quotient(curve, sigma, key.n) - theta * statement.value,
  };
  const innerSum: Claim = {
    at: gamma,
    terms: [
      { point: key.rowcol, scalar: step },
      { point: key.row, scalar: -step * beta },
      { point: key.col, scalar: -step * alpha },
      { point: key.valA, scalar: -vAlpha * vBeta },
      { point: key.valB, scalar: -vAlpha * vBeta * eta },
      { point: key.valC, scalar: -vAlpha * vBeta * eta * eta },
      { point: proof.h2, scalar: -vanishing(curve, key.k, gamma) },
    ],
    value: -step * alpha * beta,
  };
  return [
    rowCheck,
    outerSum,
    { at: key.omega * beta, terms: alone(proof.u1), value: proof.u1Next },
    innerSum,
    { at: gamma, terms: alone(proof.u2), value: proof.u2Here },
    { at: key.g * gamma, terms: alone(proof.u2), value: proof.u2Next },
  ];
}

/** q − Σ ξ^i (claim i's commitment − its value) / (ζ − its point). If every claim holds, this vanishes at ζ. */
export function foldClaims(curve: Curve, key: IndexKey, proof: Proof, statement: StatementAtBeta): Point {
  const folded: Term[] = [{ point: proof.q, scalar: 1n }];
  for (const [i, claim] of claimsOf(curve, key, proof, statement).entries()) {
    const weight = quotient(curve, proof.xi ** BigInt(i), proof.zeta - claim.at);
    for (const { point, scalar } of claim.terms) folded.push({ point, scalar: -weight * scalar });
    folded.push({ point: curve.G, scalar: weight * claim.value });
  }
  return curve.sum(folded);
}
