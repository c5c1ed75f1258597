// What the package's user sees: a client, a job, and their options.

import type { Report } from "../audit/audit.ts";
import type { Committee, Input, Terms } from "../chain/types.ts";
import type { CurveName } from "../crypto/curve.ts";
import type { Finding } from "../job/findings.ts";
import type { Posted, Stage } from "../job/progress.ts";
import type { Wait } from "../job/waiting.ts";
import type { Receipt } from "../program/receipt.ts";
import type { Signer } from "../wallet/signer.ts";

/** A number for an input. Nothing is rounded. */
export type Numeric = bigint | number | string;

/** A whole number, or one with decimals written out, such as "-12.50". */
export type Value = bigint | string;

/** The shape of the type that `ampc program export --types` writes. */
export interface ProgramTypes {
  inputs: object;
  terms: object;
  process: object;
  finalize: object;
}

/** A program without types of its own. */
export interface AnyProgram {
  inputs: Record<string, Numeric | readonly Numeric[]>;
  terms: Record<string, Value | Value[]>;
  process: Record<string, Value | Value[]>;
  finalize: Record<string, Value | Value[]>;
}

export interface ConnectOptions {
  /** An endpoint's URL, or several, which are tried in order. */
  rpc: string | readonly string[];
  /** The board's address. */
  board: string;
  /** The chain that every endpoint must serve. By default, that of the first one that answers. */
  chainId?: number;
  /** The URL of an `ampc relayer` that pins the program. */
  relayer?: string;
}

/** A connection to one board. */
export interface Client {
  readonly chainId: number;
  readonly curve: CurveName;
  /** Loads a job. `descriptor` is what `ampc program export` prints, or a list with one for each program of the job. */
  job<P extends ProgramTypes = AnyProgram>(id: string, descriptor: object, options?: JobOptions): Promise<Job<P>>;
}

export interface JobOptions {
  /** The contract that the job's inputs go through. No other gate is ever called. */
  gate?: string;
}

export interface Job<P extends ProgramTypes = AnyProgram> {
  readonly id: string;
  readonly terms: Terms;
  readonly committee: Committee;
  /** The values of the script's terms. */
  readonly publics: P["terms"];

  /** Checks the terms, the committee and the contracts' code. */
  check(): Promise<Findings>;
  /** Seals an input and sends it, unless the job is refused. It resolves once the input has landed. */
  submit(signer: Signer, values: P["inputs"], options?: SubmitOptions): Promise<Submitted>;
  /** As `submit`, but sends nothing. */
  seal(client: string, values: P["inputs"], options?: SealOptions): Promise<Sealed>;
  /** The second of two phases. It does nothing if the input has been delivered. */
  deliver(signer: Signer, receipt: Receipt, options?: SendOptions): Promise<void>;

  /** Where the job stands now. */
  progress(): Promise<Progress>;
  /** The progress now and after each change, until the job is over. */
  follow(options?: WaitOptions): AsyncIterable<Progress>;
  /** Waits for a progress that passes the test. Throws if the job is over first. */
  until(test: (progress: Progress) => boolean, options?: WaitOptions): Promise<Progress>;

  /** Waits for the outputs of `finalize`. Throws if the job ends without any. */
  result(options?: ReadOptions & WaitOptions): Promise<P["finalize"]>;
  /** The outputs of `process`, for each round so far. */
  batches(options?: ReadOptions): Promise<P["process"][]>;
  /** Calls `deliverResult` on the job's gate. False if the gate awaited none. */
  deliverResult(signer: Signer, options?: StepOptions): Promise<boolean>;
  /** Rechecks every input, rejection, signature and proof so far, on this thread. */
  audit(options?: AuditOptions): Promise<Report>;
}

export interface Findings {
  /** With any of these, no input is sealed. */
  refusals: Finding[];
  warnings: Finding[];
}

export interface StepOptions {
  /** Told what is being waited for, in a sentence for the user. */
  onStep?: (step: string) => void;
}

export interface SendOptions extends StepOptions {
  /** Only sign, and let the relayer pay the gas. */
  relay?: boolean;
}

export interface SealOptions {
  /** Overrules the refusal "unaccepted". */
  evenUnaccepted?: boolean;
  /** The public bound on the first committed value, if the program has one for each input. By default the widest. */
  bound?: bigint;
}

export interface SubmitOptions extends SealOptions, SendOptions {
  /** Awaited before anything is sent, so that the receipt can be stored first. */
  keep?: (receipt: Receipt) => unknown;
}

export interface WaitOptions {
  /** Ends the wait, which then throws the signal's reason. */
  signal?: AbortSignal;
}

export interface ReadOptions {
  /** That of the input whose private outputs are wanted. */
  receipt?: Receipt;
}

export interface AuditOptions {
  /** Told how many of the job's logs have been checked. */
  onProgress?: (done: number, total: number) => void;
}

export interface Sealed {
  /** The contracts' struct `Input`. */
  input: Input;
  receipt: Receipt;
}

export interface Submitted {
  /** The input's number in the job. */
  number: number;
  receipt: Receipt;
}

/** A job as of the latest block, which a reorganisation can undo. */
export interface Progress {
  stage: Stage;
  /** Whether the committee has signed to serve the job. True on a board that records no such thing. */
  accepted: boolean;
  inputs: Posted[];
  /** How many rounds have been proved. */
  rounds: number;
  /** Null while the job is open, and once it is over. */
  waitingFor: Wait | null;
  block: number;
  /** The block's time, in Unix seconds. */
  time: bigint;
}
