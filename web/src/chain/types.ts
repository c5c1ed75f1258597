// The contracts' structs and the board's logs, as the page decodes them. Integers of up to 32 bits
// are numbers, wider ones are bigints, and strings stay bytes until they are shown.

import type { Hex } from "../crypto/words.ts";

export const Phase = { Unknown: 0, Running: 1, Finished: 2, Expired: 3 } as const;
export const PED_SCHEME = 0;

export interface Entry {
  account: Hex;
  encryptionKey: Hex;
  endpoint: Hex;
}

export interface Committee {
  threshold: number;
  entries: Entry[];
}

export interface Program {
  source: Hex;
  params: Hex;
  schema: { scheme: number; batch: number; boundPerInput: boolean; bounds: bigint[]; publicBounds: bigint[] };
}

export interface Terms {
  creator: Hex;
  committee: Hex;
  programs: Hex[];
  publics: bigint[];
  minInputs: number;
  maxInputs: number;
  closesAt: bigint;
  deliverBy: bigint;
  deadline: bigint;
  gate: Hex;
  roster: Hex[];
  predecessor: Hex;
  successors: Hex[];
  continuer: Hex;
  tick: bigint;
  note: Hex;
}

export interface Status {
  phase: number;
  openedBlock: bigint;
  events: number;
  inputs: number;
  delivered: number;
  rejected: number;
  rounds: number;
  program: Hex;
  outputsDigest: Hex;
}

export interface Input {
  job: Hex;
  client: Hex;
  number: number;
  bound: bigint;
  commitment: Hex;
  envelope: Hex;
  proof: Hex;
  rosterPath: Hex[];
  bases: { data: Hex; path: Hex[] };
}

export interface Sale {
  token: Hex;
  bond: bigint;
  lot: Hex;
  lotId: bigint;
}

export interface Permit {
  deadline: bigint;
  v: number;
  r: Hex;
  s: Hex;
}

export interface InputSubmitted {
  name: "InputSubmitted";
  number: number;
  client: Hex;
  bound: bigint;
  time: bigint;
  commitment: Hex;
}

export interface RoundSettled {
  name: "RoundSettled";
  round: number;
  time: bigint;
  last: boolean;
  outputs: bigint[];
  openings: { number: number }[];
  signers: number;
}

export type JobEvent =
  | { name: "JobOpened"; time: bigint; terms: Terms }
  | { name: "ProgramChosen"; program: Hex; chooser: Hex }
  | InputSubmitted
  | { name: "EnvelopeDelivered"; number: number; time: bigint }
  | { name: "ComplaintUpheld"; number: number; time: bigint; node: number }
  | RoundSettled
  | { name: "JobExpired"; time: bigint };
