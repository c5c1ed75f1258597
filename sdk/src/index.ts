// The package's public API. README.md describes it.

export { connect } from "./api/client.ts";
export { verifyProof } from "./api/proof.ts";
export { Problem } from "./problem.ts";

export type * from "./api/types.ts";
export type { Report } from "./audit/audit.ts";
export type { Fate } from "./audit/replay.ts";
export type { Committee, Input, Terms } from "./chain/types.ts";
export type { CurveName } from "./crypto/curve.ts";
export type { Finding } from "./job/findings.ts";
export type { Posted, Stage } from "./job/progress.ts";
export type { Wait } from "./job/waiting.ts";
export type { Receipt } from "./program/receipt.ts";
export type { Statement } from "./proof/verify.ts";
export type { Signer } from "./wallet/signer.ts";
