// Sends an input to a job of any pinned program, and keeps its receipt in the browser.

import { sendDelivery, sendInput } from "@ampc/client/internal/actions/submit.ts";
import type { Actor } from "@ampc/client/internal/actions/transact.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { stageOf, type Posted } from "@ampc/client/internal/job/progress.ts";
import { sealDelivery, sealInput } from "@ampc/client/internal/job/seal.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import type { Descriptor } from "@ampc/client/internal/program/descriptor.ts";
import type { Auction } from "../auction/auction.ts";
import { keepReceipt, keptReceipt } from "../program/kept.ts";
import { requireSoundTerms, type Choices } from "./bid.ts";

/** A job, with its program's descriptor and its latest state. */
export interface Target {
  job: Auction;
  descriptor: Descriptor;
  latest: () => Snapshot;
}

export async function submit(actor: Actor, target: Target, numbers: bigint[], choices: Choices): Promise<void> {
  const { chain, account } = actor;
  const { job, descriptor, latest } = target;
  const { terms } = job;
  if (job.obstacle) throw new Problem(job.obstacle.reason);
  if (stageOf(terms, latest().status, latest().time) !== "open") throw new Problem("The job has closed.");
  await requireSoundTerms(chain, job, latest().time, choices.evenUnaccepted);

  const { input, receipt } = sealInput(chain.curve, { ...job, descriptor }, account, numbers);
  const needed = terms.deliverBy !== 0n || descriptor.inputs.some((field) => field.kind === "mask");
  if (needed && !keepReceipt(receipt)) {
    throw new Problem("This browser will not store your input's receipt, so nothing was sent. Allow site data.");
  }
  const hasLanded = async (): Promise<boolean> =>
    latest().events.some((event) => event.name === "InputSubmitted" && event.commitment === input.commitment);
  await sendInput(actor, input, { gate: terms.gate, relayer: choices.relayer }, hasLanded);
}

/** The second phase. Without a `relayer`, the client pays the gas. */
export async function deliverInput(actor: Actor, target: Target, own: Posted, relayer: string | null): Promise<void> {
  const { job, descriptor } = target;
  const receipt = keptReceipt(job.job, own.commitment);
  if (!receipt) throw new Problem("This browser has no copy of the input. Use `ampc job deliver` with its receipt.");
  await sendDelivery(actor, sealDelivery(actor.chain.curve, { ...job, descriptor }, own, receipt), relayer, "input");
}
