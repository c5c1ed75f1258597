// Audits one job: rechecks every input, rejection and proof, and says what it found.

import { ZeroHash } from "ethers";
import { PED_SCHEME, type JobEvent } from "../chain/types.ts";
import { curveNamed } from "../crypto/curve.ts";
import { Invalid } from "../crypto/reader.ts";
import type { Dossier } from "./dossier.ts";
import { Replay, type Fate } from "./replay.ts";
import { matchesStorage } from "./vouch.ts";

/** Everything that the job has done up to `block` is right. */
export interface Passed {
  verdict: "pass";
  block: number;
  phase: number;
  fates: Fate[];
  proofs: number;
  /** Empty unless the job is finished. */
  outputs: bigint[];
}

/** A log breaks the rules. */
export interface Failed {
  verdict: "fail";
  reason: string;
}

/** The audit could not finish, which says nothing about the job. */
export interface Incomplete {
  verdict: "incomplete";
  reason: string;
}

export type Report = Passed | Failed | Incomplete;

const ALTERED = "The history from the chain's provider is not what the chain has stored. Try again, or use another.";

/** `onProgress` is told how many of the job's logs have been checked. */
export function audit(dossier: Dossier, onProgress: (done: number) => void = () => {}): Report {
  const { events, status, block } = dossier;
  const incomplete = (reason: string): Report => ({ verdict: "incomplete", reason });
  const { scheme, batch } = dossier.program.schema;
  if (dossier.slots.length !== (scheme === PED_SCHEME ? 0 : batch)) {
    return incomplete("There is no descriptor of the program, so use `ampc audit`.");
  }
  if (dossier.terms.predecessor !== ZeroHash) return incomplete("This job continues another, so use `ampc audit`.");
  if (!matchesStorage(dossier)) return incomplete(ALTERED);

  const replay = new Replay(curveNamed(dossier.curve), dossier);
  for (const [i, event] of events.entries()) {
    try {
      replay.apply(event);
    } catch (error) {
      if (!(error instanceof Invalid)) throw error;
      return { verdict: "fail", reason: `${nameOf(event)} is wrong: ${error.message}.` };
    }
    onProgress(i + 1);
  }
  const { phase, fates, delivered, rejected, rounds } = replay;
  const sameInputs = fates.length === status.inputs && delivered === status.delivered && rejected === status.rejected;
  if (phase !== status.phase || !sameInputs) return incomplete(ALTERED);
  const final = events.filter((event) => event.name === "RoundSettled").find((round) => round.last);
  return { verdict: "pass", block, phase, fates, proofs: rounds, outputs: final?.outputs ?? [] };
}

function nameOf(event: JobEvent): string {
  switch (event.name) {
    case "JobOpened":
      return "The opening";
    case "ProgramChosen":
      return "The choice of program";
    case "InputSubmitted":
      return `Input #${event.number}`;
    case "EnvelopeDelivered":
      return `The delivery of input #${event.number}`;
    case "ComplaintUpheld":
      return `The complaint against input #${event.number}`;
    case "RoundSettled":
      return event.last ? "The result" : `The count of batch ${event.round + 1}`;
    case "JobExpired":
      return "The expiry";
  }
}
