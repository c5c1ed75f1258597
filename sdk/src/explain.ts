// Any failure, as a sentence for the user.

import { Reverted, Unanswered } from "./chain/failure.ts";
import { revertMessage } from "./chain/revert.ts";
import { fields, Problem } from "./problem.ts";
import { oneLine } from "./text.ts";

export function explain(error: unknown): string {
  if (error instanceof Problem || error instanceof Unanswered) return error.message;
  if (error instanceof Reverted) return revertMessage(error.data);
  const { shortMessage, message } = fields(error);
  const detail = shortMessage ?? message;
  return `A request failed (${oneLine(typeof detail === "string" ? detail : "no reason given", 160)}).`;
}
