// Fetches terms, programs and committees by name. A name is a hash, so each is checked against it:
// an endpoint cannot slip in other terms, or node keys of its own.

import { AbiCoder, keccak256, ZeroHash } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, TERMS, topicOf } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { decodeLog, withRawStrings } from "./decode.ts";
import { Refused } from "./failure.ts";
import { height, type Filter, type Log, type Span } from "./rpc.ts";
import type { Committee, Program, Status, Terms } from "./types.ts";

/** No endpoint gives the log that holds a job's terms, program or committee. */
export class LogGone extends Problem {}

/** The parts of a job that never change. */
export interface NamedJob {
  job: Hex;
  terms: Terms;
  /** The chosen program, or until there is one the first on the list. */
  programId: Hex;
  program: Program;
  committee: Committee;
}

export async function fetchJob(chain: Chain, job: Hex, status: Status): Promise<NamedJob> {
  const terms = await fetchTerms(chain, job, status.openedBlock);
  const programId = terms.programs.find((id) => id === status.program) ?? terms.programs[0] ?? ZeroHash;
  const [program, committee] = await Promise.all([
    fetchProgram(chain, programId),
    fetchCommittee(chain, terms.committee),
  ]);
  return { job, terms, programId, program, committee };
}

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
  const filter = { addresses: [chain.config.board], events: [topicOf(boardAbi, event)], subject: id };
  const first = height(block);
  let log = await firstLog(chain, filter, { first, last: first });
  // On Arbitrum a board without linked logs has stored Ethereum's block number, which is lower.
  if (!log && !chain.can.linkedLogs) {
    log = await firstLog(chain, filter, { first, last: (await chain.rpc.header("latest")).number });
  }
  if (!log) throw new LogGone(`The chain's provider no longer has the ${what}.`);
  return log;
}

async function firstLog({ rpc }: Chain, filter: Filter, span: Span): Promise<Log | undefined> {
  try {
    return (await rpc.logs(filter, span, true))[0];
  } catch (error) {
    if (error instanceof Refused) return undefined;
    throw error;
  }
}

function requireHash(encoded: Hex, name: Hex, what: string): void {
  if (keccak256(encoded) !== name) {
    throw new Problem(
      `What the chain's provider gave as the ${what} does not match its hash. Send nothing through it.`,
    );
  }
}
