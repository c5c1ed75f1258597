// The verifier of one proof, for callers who build the statement themselves.

import { curveNamed, type CurveName } from "../crypto/curve.ts";
import { Invalid } from "../crypto/reader.ts";
import { verify, type Statement } from "../proof/verify.ts";
import { Problem } from "../problem.ts";
import { asProblem } from "./errors.ts";

/** Whether the proof holds, as the verifier contracts would say. */
export function verifyProof(curve: CurveName, statement: Statement, proof: string): boolean {
  if (curve !== "bn254" && curve !== "bls12-381") throw new Problem('The curve must be "bn254" or "bls12-381".');
  try {
    verify(curveNamed(curve), statement, proof);
    return true;
  } catch (error) {
    if (error instanceof Invalid) return false;
    throw asProblem(error);
  }
}
