// Connects to a board, and loads its jobs.

import { isHexString, ZeroAddress } from "ethers";
import { openChain, type Chain } from "../chain/chain.ts";
import { chainIdAt } from "../chain/endpoints.ts";
import { fetchJob } from "../chain/named.ts";
import { Phase, type Status } from "../chain/types.ts";
import { fields, Problem } from "../problem.ts";
import { descriptorOf } from "../program/admission.ts";
import { parseDescriptor, type Descriptor } from "../program/descriptor.ts";
import { explained, readAddress } from "./errors.ts";
import { LoadedJob } from "./job.ts";
import type { Client, ConnectOptions, Job, JobOptions, ProgramTypes } from "./types.ts";

/** Connects, and checks that a board of a known version is there. */
export function connect(options: ConnectOptions): Promise<Client> {
  return explained(async () => {
    const rpcs = [options.rpc].flat().map((url) => readUrl(url, "rpc"));
    if (rpcs.length === 0) throw new Problem("Give at least one URL as rpc.");
    const board = readAddress(options.board, "board");
    const relayer = options.relayer == null ? null : readUrl(options.relayer, "relayer").replace(/\/?$/, "/");
    const chainId = options.chainId ?? (await chainIdAt(rpcs));
    const chain = await openChain({ chainId, rpcs, board, relayer, house: null, programs: [], descriptors: [] });
    return {
      chainId,
      curve: chain.curve.name,
      job: (id, descriptor, options = {}) => explained(() => loadJob(chain, id, descriptor, options)),
    };
  });
}

async function loadJob<P extends ProgramTypes>(
  bare: Chain,
  id: string,
  json: object,
  options: JobOptions,
): Promise<Job<P>> {
  if (!isHexString(id, 32)) throw new Problem("A job's id is 0x and 64 hex digits.");
  const gate = readAddress(options.gate ?? ZeroAddress, "gate");
  const descriptors = [json].flat().map(readDescriptor);
  const programs = descriptors.map(({ program }) => program);
  const chain = { ...bare, config: { ...bare.config, programs, descriptors } };

  const status = await chain.board.read<Status>("status", [id]);
  if (status.phase === Phase.Unknown) throw new Problem(`This board has no job ${id}. Check the id and the board.`);
  const named = await fetchJob(chain, id.toLowerCase(), status);
  const descriptor = descriptorOf(chain.config, named.terms, named.programId);
  if (!descriptor) {
    const unknown = named.terms.programs.filter((program) => !programs.includes(program));
    throw new Problem(`The job may run ${unknown.join(", ")}, for which there is no descriptor. Check the job's id.`);
  }
  return new LoadedJob<P>(chain, { ...named, descriptor }, gate);
}

function readDescriptor(json: unknown): Descriptor {
  try {
    return parseDescriptor(json);
  } catch (cause) {
    const fault = String(fields(cause)["message"]);
    throw new Problem(`This is no descriptor (${fault}). Pass the parsed JSON of \`ampc program export\`.`, { cause });
  }
}

function readUrl(url: string, option: string): string {
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol)) return url;
  throw new Problem(`The option ${option} must be an http or https URL.`);
}
