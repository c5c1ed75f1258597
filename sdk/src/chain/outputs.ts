// A finished job's final outputs, found without its whole history and checked against the board's digest.

import { hash, word, type Hex } from "../crypto/words.ts";
import { boardAbi, topicOf } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { decodeLog } from "./decode.ts";
import { Refused } from "./failure.ts";
import { LogReader } from "./logs.ts";
import { height } from "./rpc.ts";
import type { RoundSettled, Status } from "./types.ts";

const MOST_STRETCHES = 50;

export function isOutcomeOf(status: Status, outputs: bigint[]): boolean {
  return hash(...outputs.map(word)) === status.outputsDigest;
}

/** Looks back from `head` for the last round's log, which an endpoint prunes last. Null if it is out of reach. */
export async function searchOutputs(
  chain: Chain,
  job: Hex,
  status: Status,
  head: number,
  stretches = MOST_STRETCHES,
): Promise<bigint[] | null> {
  const filter = { addresses: [chain.board.address], events: [topicOf(boardAbi, "RoundSettled")], subject: job };
  const reader = new LogReader(chain.rpc, filter);
  const first = height(status.openedBlock);
  try {
    for (let last = head, tried = 0; last >= first && tried < stretches; tried++) {
      const { span, logs } = await reader.read({ first, last }, "last");
      const rounds = logs.map((log) => decodeLog(boardAbi, log) as RoundSettled);
      const final = rounds.find((round) => isOutcomeOf(status, round.outputs));
      if (final) return final.outputs;
      last = span.first - 1;
    }
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
  }
  return null;
}
