// What the check of a job of any program can find, in words for its client.

import { ZeroAddress } from "ethers";
import type { Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import type { Descriptor } from "../program/descriptor.ts";
import type { Refusal, Warning } from "./review.ts";

/** One reason to send nothing to a job, or to think twice. */
export interface Finding {
  code: Refusal | Warning | "other-gate" | "mixed-inputs" | "unknown-code";
  message: string;
}

const MESSAGES: Record<Refusal | Warning, string> = {
  "short-delivery": "The job leaves less than an hour to deliver an input.",
  "far-deadline": "The job could keep a deposit locked for more than 180 days.",
  "low-threshold": "Fewer of the job's nodes could read your input than a committee of its size should need.",
  "stuck-lot": "The job's lot cannot be handed over.",
  unaccepted: "The nodes have not agreed to run this job. If they never do, it has no result.",
  "insecure-setup": "The setup's secret is public, so proofs can be forged. Use it for tests only.",
  "short-window": "The nodes have less than 20 minutes to reject a bad input, so one could stop the job.",
  continuable: "The job's secret state may be fed into a later job, whose outputs could reveal inputs.",
  "unconfirmed-committee": "On these older contracts, nothing shows that the nodes agreed to run this job.",
  "unguarded-house": "On this older auction house, one wallet can take every place.",
  "seller-takes-forfeits": "The seller gets the deposits of inputs that are not delivered.",
  "irrevocable-signatures": "An input that you sign for the relayer cannot be revoked.",
};

export function findingOf(code: Refusal | Warning): Finding {
  return { code, message: MESSAGES[code] };
}

/** Where the terms are not what the client expects. `descriptors` are those of the terms' programs. */
export function findMismatches(terms: Terms, descriptors: (Descriptor | null)[], gate: Hex): Finding[] {
  const findings: Finding[] = [];
  if (terms.gate !== gate) {
    const message =
      terms.gate === ZeroAddress
        ? `The job has no gate, so it is not one of ${gate}. Check its id.`
        : `The job's inputs go through ${terms.gate}. Use an application that names that gate.`;
    findings.push({ code: "other-gate", message });
  }
  if (new Set(descriptors.map(layoutOf)).size > 1) {
    findings.push({ code: "mixed-inputs", message: "The job's programs read an input in different ways." });
  }
  return findings;
}

function layoutOf(descriptor: Descriptor | null): string {
  return JSON.stringify(descriptor?.inputs, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}
