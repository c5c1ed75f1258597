// A contract's refusal, in the words of its documentation.

import { AbiCoder, dataSlice, isHexString } from "ethers";
import errors from "../../../contracts/artifacts/errors.json" with { type: "json" };
import type { Hex } from "../crypto/words.ts";
import { decodeText, oneLine } from "../text.ts";

const KNOWN_ERRORS: Record<string, { message: string } | undefined> = errors;
/** The selector of `Error(string)`, which many tokens still revert with. */
const STRING_ERROR = "0x08c379a0";

export function revertMessage(data: Hex | null): string {
  if (!isHexString(data) || data.length < 10) return "The contract refused, and gave no reason.";
  const selector = data.slice(0, 10).toLowerCase();
  const reason = selector === STRING_ERROR ? stringReason(data) : null;
  if (reason) return `The contract refused: “${reason}”.`;
  return KNOWN_ERRORS[selector]?.message ?? `The contract refused, with the error ${selector}.`;
}

function stringReason(data: Hex): string | null {
  try {
    return oneLine(decodeText(AbiCoder.defaultAbiCoder().decode(["bytes"], dataSlice(data, 4))[0] as Hex), 200);
  } catch {
    return null;
  }
}
