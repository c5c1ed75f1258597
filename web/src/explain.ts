// Any failure, as a sentence for the bidder.

import type { CallExceptionError } from "ethers";
import { isRevert } from "./chain/chain.ts";
import { revertMessage } from "./chain/revert.ts";
import { fields, Problem } from "./problem.ts";
import { oneLine } from "./text.ts";

export function explain(error: unknown): string {
  if (error instanceof Problem) return error.message;
  if (isRevert(error)) return revertMessage((error as CallExceptionError).data);
  // ethers keeps the endpoint's own words in `error` or `info.error`.
  const { info, error: answer, shortMessage, message } = fields(error);
  const detail = fields(answer ?? fields(info)["error"])["message"] ?? shortMessage ?? message;
  return `A request failed (${oneLine(typeof detail === "string" ? detail : "no reason given", 160)}).`;
}
