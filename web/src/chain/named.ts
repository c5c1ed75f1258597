// Fetches terms, programs and committees by name. A name is a hash, so each is checked against it:
// an endpoint cannot slip in other terms, or node keys of its own.

import { AbiCoder, keccak256, type Log } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, TERMS } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { decodeLog, withRawStrings } from "./decode.ts";
import type { Committee, Program, Terms } from "./types.ts";

export async function fetchTerms(chain: Chain, job: Hex, openedBlock: bigint): Promise<Terms> {
  const log = await fetchLog(chain, "JobOpened", job, openedBlock, "terms");
  const { terms } = decodeLog(boardAbi, log) as { terms: Terms };
  const encoded = AbiCoder.defaultAbiCoder().encode(
    ["uint256", "address", withRawStrings(TERMS)],
    [chain.config.chainId, chain.config.board, terms],
  );
  requireHash(encoded, job, "terms");
  return terms;
}

export async function fetchProgram(chain: Chain, id: Hex): Promise<Program> {
  const block = await chain.board.read<bigint>("programBlock", [id]);
  const log = await fetchLog(chain, "ProgramRegistered", id, block, "program");
  // Here and for a committee, the log's data is exactly the encoding that the name hashes.
  requireHash(log.data, id, "program");
  return (decodeLog(boardAbi, log) as { program: Program }).program;
}

export async function fetchCommittee(chain: Chain, id: Hex): Promise<Committee> {
  const block = await chain.board.read<bigint>("committeeBlock", [id]);
  const log = await fetchLog(chain, "CommitteeRegistered", id, block, "committee");
  requireHash(log.data, id, "committee");
  return decodeLog(boardAbi, log) as Committee;
}

async function fetchLog(chain: Chain, event: string, id: Hex, block: bigint, what: string): Promise<Log> {
  const topics = boardAbi.encodeFilterTopics(event, [id]);
  const logs = await chain.rpc.getLogs({ address: chain.config.board, topics, fromBlock: block, toBlock: block });
  const log = logs.find((candidate) => candidate.topics[0] === topics[0]);
  if (!log) throw new Problem(`The endpoint has no log of this job's ${what}. The page needs one that keeps old logs.`);
  return log;
}

function requireHash(encoded: Hex, name: Hex, what: string): void {
  if (keccak256(encoded) !== name) {
    throw new Problem(`What the endpoint gave as this job's ${what} does not match its hash. Do not bid here.`);
  }
}
