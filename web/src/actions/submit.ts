// Sends an input to a job of any pinned program: all at once, or in two phases.

import { ZeroHash } from "ethers";
import type { Auction } from "../auction/auction.ts";
import { stageOf, type Bid } from "../auction/progress.ts";
import type { Snapshot } from "../chain/follower.ts";
import type { Input } from "../chain/types.ts";
import type { Bases } from "../crypto/bases.ts";
import type { Curve } from "../crypto/curve.ts";
import { commitWords, sealWords } from "../crypto/seal.ts";
import { hash, word, type Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { basesOf, type Descriptor } from "../program/descriptor.ts";
import { pack, runs } from "../program/numbers.ts";
import { keepReceipt, keptReceipt } from "../program/receipt.ts";
import { requireSoundTerms, type Choices } from "./bid.ts";
import { recipientsOf } from "./input.ts";
import { relay } from "./relay.ts";
import { transact, type Actor } from "./transact.ts";

/** A job, with its program's descriptor and its latest state. */
export interface Target {
  job: Auction;
  descriptor: Descriptor;
  latest: () => Snapshot;
}

export async function submit(actor: Actor, target: Target, numbers: bigint[], choices: Choices): Promise<void> {
  const { chain, account } = actor;
  const { job, descriptor, latest } = target;
  const { terms, program } = job;
  if (job.obstacle) throw new Problem(job.obstacle.reason);
  if (stageOf(terms, latest().status, latest().time) !== "open") throw new Problem("The job has closed.");
  const number = terms.roster.length === 0 ? 0 : terms.roster.indexOf(account);
  if (number < 0) throw new Problem("This account is not on the job's roster. Use one that is.");
  await requireSoundTerms(chain, job, latest().time, choices.evenUnaccepted);

  const { bases, proved } = slotOf(chain.curve, target, number);
  const values = runs(pack(descriptor.inputs, numbers), bases.width - 1);
  const openings = values.map((own) => [...own, chain.curve.randomScalar()]);
  const bound = program.schema.boundPerInput ? job.widestBid : 0n;
  const binding = { job: job.job, client: account, number, bound };
  const twoPhase = terms.deliverBy !== 0n;
  const sealed = twoPhase
    ? commitWords(bases, binding, openings)
    : sealWords(bases, binding, recipientsOf(job), openings);

  const { commitment } = sealed;
  const needed = twoPhase || descriptor.inputs.some((field) => field.kind === "mask");
  if (needed && !keepReceipt({ job: job.job, commitment, numbers, openings: openings.flat() })) {
    throw new Problem("This browser will not store your input's receipt, so nothing was sent. Allow site data.");
  }
  const input: Input = { ...binding, ...sealed, rosterPath: rosterPath(terms.roster, number), bases: proved };
  const hasLanded = async (): Promise<boolean> =>
    latest().events.some((event) => event.name === "InputSubmitted" && event.commitment === commitment);
  if (choices.relayer) await relay(actor, choices.relayer, { kind: "submit", contract: chain.board, input });
  else await transact(actor, chain.board.call("submit", [input]), "input", hasLanded);
}

/** The second phase. Without a `relayer`, the client pays the gas. */
export async function deliverInput(actor: Actor, target: Target, own: Bid, relayer: string | null): Promise<void> {
  const { board, curve } = actor.chain;
  const { job } = target.job;
  const { client, number, bound } = own;
  const receipt = keptReceipt(job, own.commitment);
  if (!receipt) throw new Problem("This browser has no copy of the input. Use `ampc job deliver` with its receipt.");
  const { bases, proved } = slotOf(curve, target, number);
  const binding = { job, client, number, bound };
  const sealed = sealWords(bases, binding, recipientsOf(target.job), runs(receipt.openings, bases.width));
  const input: Input = { ...binding, ...sealed, rosterPath: [], bases: proved };
  const hasLanded = async (): Promise<boolean> =>
    (await board.read<{ delivered: boolean }>("inputFate", [job, number])).delivered;
  if (relayer) await relay(actor, relayer, { kind: "deliver", contract: board, input });
  else await transact(actor, board.call("deliver", [input, "0x"]), "delivery", hasLanded);
}

/** An input's bases, to commit over and as the board takes them. */
function slotOf(curve: Curve, { job, descriptor }: Target, number: number): { bases: Bases; proved: Input["bases"] } {
  const { batch, bounds } = job.program.schema;
  const slot = descriptor.slots[number % batch];
  return { bases: basesOf(curve, slot, bounds.length), proved: { data: slot?.data ?? "0x", path: slot?.path ?? [] } };
}

/** The siblings from the leaf at `place` up. */
function rosterPath(roster: Hex[], place: number): Hex[] {
  let level = roster.map((client, i) => hash(word(i), word(client)));
  while (level.length & (level.length - 1)) level.push(ZeroHash);
  const path: Hex[] = [];
  for (let index = place; level.length > 1; index >>= 1) {
    path.push(level[index ^ 1] ?? ZeroHash);
    level = runs(level, 2).map((pair) => hash(...pair));
  }
  return path;
}
