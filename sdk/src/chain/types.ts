// The contracts' structs and the board's logs, as they are decoded. Integers of up to 32 bits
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

export interface Schema {
  scheme: number;
  batch: number;
  maxInputs: number;
  boundPerInput: boolean;
  bounds: bigint[];
  publicBounds: bigint[];
  stateSize: number;
}

export interface Procedure {
  outputs: number;
  writesState: boolean;
  key: Hex;
}

export interface Program {
  source: Hex;
  params: Hex;
  schema: Schema;
  process: Procedure;
  finalize: Procedure;
}

export interface Terms {
  creator: Hex;
  committee: Hex;
  programs: Hex[];
  chooser: Hex;
  publics: bigint[];
  minInputs: number;
  maxInputs: number;
  window: number;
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
  stateDigest: Hex;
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
  envelope: Hex;
  proof: Hex;
}

export interface EnvelopeDelivered {
  name: "EnvelopeDelivered";
  number: number;
  time: bigint;
  envelope: Hex;
  proof: Hex;
}

export interface ComplaintUpheld {
  name: "ComplaintUpheld";
  number: number;
  time: bigint;
  node: number;
  group: number;
  sharedKey: Hex;
  proof: Hex;
}

export interface Opening {
  number: number;
  group: number;
  /** The commitment's values, then its blind. */
  words: bigint[];
}

export interface RoundSettled {
  name: "RoundSettled";
  round: number;
  time: bigint;
  last: boolean;
  outputs: bigint[];
  newState: Hex;
  openings: Opening[];
  proof: Hex;
  signers: number;
  signatures: Hex;
}

export type JobEvent =
  | { name: "JobOpened"; time: bigint; terms: Terms }
  | { name: "ProgramChosen"; program: Hex; chooser: Hex }
  | InputSubmitted
  | EnvelopeDelivered
  | ComplaintUpheld
  | RoundSettled
  | { name: "JobExpired"; time: bigint };
