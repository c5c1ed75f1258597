// An application of the package, as a stranger would write it. It is compiled in a fresh project.

import { connect, type ConnectOptions, type Job, type Receipt, type Signer, type Stage } from "@ampc/client";
import { BrowserProvider, JsonRpcProvider, Wallet } from "ethers";
import { createWalletClient, http, type EIP1193Provider, type Hex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { anvil } from "viem/chains";
import type { Program } from "./program.js";
import type { Program as Weather } from "./weather.js";

export { connect, Problem, verifyProof } from "@ampc/client";

const AGE = 'age */ "é"';

export const signers = {
  ethers: (rpc: string, key: Hex): Signer => new Wallet(key, new JsonRpcProvider(rpc, 31337, { staticNetwork: true })),
  viem: (rpc: string, key: Hex): Signer =>
    createWalletClient({ account: privateKeyToAccount(key), chain: anvil, transport: http(rpc) }),
  /** The chain's own first account signs for these two. */
  eip1193: (rpc: string): Signer => providerAt(rpc),
  ethersOverEip1193: (rpc: string): Promise<Signer> => new BrowserProvider(providerAt(rpc)).getSigner(),
};

function providerAt(rpc: string): EIP1193Provider {
  const { request } = createWalletClient({ transport: http(rpc) });
  return { request: request as EIP1193Provider["request"], on() {}, removeListener() {} };
}

export interface Player {
  signer: Signer;
  relay: boolean;
  age: number;
  scores: number[];
}

export function load(options: ConnectOptions, id: string, descriptor: object, gate?: string): Promise<Job<Program>> {
  return connect(options).then((client) => client.job<Program>(id, descriptor, { gate }));
}

/** Takes a job from its acceptance to its audit. */
export async function play(job: Job<Program>, players: Player[]) {
  await job.until((progress) => progress.accepted);
  const stages = stagesOf(job);
  const stored: string[] = [];
  const numbers: number[] = [];
  for (const { signer, relay, age, scores } of players) {
    const keep = (receipt: Receipt) => stored.push(JSON.stringify(receipt));
    const { number } = await job.submit(signer, { [AGE]: age, scores }, { relay, keep });
    numbers.push(number);
  }
  const receipts: Receipt[] = stored.map((text) => JSON.parse(text));
  if (job.terms.deliverBy > 0n) {
    await job.until(({ stage }) => stage === "delivering");
    for (const [i, { signer, relay }] of players.entries()) await job.deliver(signer, receipts[i], { relay });
  }

  const result: { surplus: bigint; both: bigint[] } = await job.result();
  const target: bigint = job.publics.target;
  const points: bigint[][] = [];
  for (const receipt of [...receipts, undefined]) {
    points.push((await job.batches({ receipt })).flatMap((batch) => batch.points));
  }
  return { numbers, target, result, points, stages: await stages, report: await job.audit() };
}

/** The same for weather.rhai. */
export async function forecast(options: ConnectOptions, id: string, descriptor: object, [first, second]: Signer[]) {
  const client = await connect(options);
  const job = await client.job<Weather>(id, descriptor);
  await job.until((progress) => progress.accepted);
  const sent = [await job.submit(first, { degrees: "-12.5" }), await job.submit(second, { degrees: 3.25 })];
  const receipts = sent.map(({ receipt }) => receipt);

  const { total, draw }: { total: string; draw: bigint } = await job.result();
  const base: string = job.publics.base;
  const gaps: string[][] = [];
  for (const receipt of [...receipts, undefined]) gaps.push((await job.result({ receipt })).gap);
  return { base, total, draw, gaps, receipts, verdict: (await job.audit()).verdict };
}

async function stagesOf(job: Job<Program>): Promise<Stage[]> {
  const stages = new Set<Stage>();
  for await (const { stage } of job.follow()) stages.add(stage);
  return [...stages];
}

/** Never run: it compiles only if each line is refused. */
export async function mistakes(job: Job<Program>, signer: Signer): Promise<unknown> {
  // @ts-expect-error A field is missing.
  await job.submit(signer, { scores: [1, 2, 3] });
  // @ts-expect-error A list is no number.
  await job.submit(signer, { [AGE]: 1, scores: 1 });
  // @ts-expect-error The mask is drawn.
  await job.submit(signer, { [AGE]: 1, scores: [1, 2, 3], mask: 0 });
  // @ts-expect-error A key is no signer.
  await job.submit("0x01", { [AGE]: 1, scores: [1, 2, 3] });
  // @ts-expect-error There is no such output.
  return (await job.result()).points;
}
