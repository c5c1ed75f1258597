// @ampc/client, licensed under MIT OR Apache-2.0. Built from sdk/src of ampc. Do not edit.
type Hex = string;
export type CurveName = "bn254" | "bls12-381";
interface Entry {
	account: Hex;
	encryptionKey: Hex;
	endpoint: Hex;
}
export interface Committee {
	threshold: number;
	entries: Entry[];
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
export interface Input {
	job: Hex;
	client: Hex;
	number: number;
	bound: bigint;
	commitment: Hex;
	envelope: Hex;
	proof: Hex;
	rosterPath: Hex[];
	bases: {
		data: Hex;
		path: Hex[];
	};
}
type Rejection = {
	kind: "complaint";
	node: number;
} | {
	kind: "out-of-bounds";
};
/** What became of one input. */
export interface Fate {
	number: number;
	client: Hex;
	submittedAt: bigint;
	/** Null until its envelope has come. */
	deliveredAt: bigint | null;
	rejection: Rejection | null;
	/** The round whose proof counts it, once there is one. */
	countedIn: number | null;
}
interface Passed {
	verdict: "pass";
	block: number;
	phase: number;
	fates: Fate[];
	proofs: number;
	/** Empty unless the job is finished. */
	outputs: bigint[];
}
interface Failed {
	verdict: "fail";
	reason: string;
}
interface Incomplete {
	verdict: "incomplete";
	reason: string;
}
type Report$1 = Passed | Failed | Incomplete;
type Refusal = "short-delivery" | "far-deadline" | "low-threshold" | "stuck-lot" | "unaccepted";
type Warning = "insecure-setup" | "short-window" | "continuable" | "unconfirmed-committee" | "unguarded-house" | "seller-takes-forfeits" | "irrevocable-signatures";
/** One reason to send nothing to a job, or to think twice. */
export interface Finding {
	code: Refusal | Warning | "other-gate" | "mixed-inputs" | "unknown-code";
	message: string;
}
/** A lapsed job can no longer finish, but nobody has called `expire` yet. */
export type Stage = "open" | "delivering" | "computing" | "finished" | "lapsed" | "expired";
/** One input, as the job's logs show it. */
export interface Posted {
	number: number;
	client: Hex;
	bound: bigint;
	commitment: Hex;
	delivered: boolean;
	rejected: boolean;
}
/** `until` is when the wait ends at the latest. */
export type Wait = {
	kind: "deliveries";
	until: bigint;
	missing: number;
} | {
	kind: "acceptance";
	until: bigint;
} | {
	kind: "choice";
	until: bigint;
} | {
	kind: "complaints";
	until: bigint;
} | {
	kind: "proofs";
	until: bigint;
	done: number;
	needed: number;
};
/** An input's receipt, as JSON. It holds the input in the clear. */
export interface Receipt {
	version: number;
	job: Hex;
	commitment: Hex;
	numbers: string[];
	openings: string[];
}
/** A failure whose message can be shown as it is. */
export declare class Problem extends Error {
	name: string;
}
/** An ethers signer, or a viem wallet client, or any EIP-1193 provider. */
export type Signer = {
	getAddress(): Promise<string>;
	sendTransaction(transaction: never): Promise<unknown>;
} | {
	request(request: never): Promise<unknown>;
};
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
	audit(options?: AuditOptions): Promise<Report$1>;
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
/** Connects, and checks that a board of a known version is there. */
export declare function connect(options: ConnectOptions): Promise<Client>;
/** What a proof is about: the arguments of the contracts' `verify`, and the setup's key. */
export interface Statement {
	tauG2: Hex;
	context: Hex;
	key: Hex;
	publics: bigint[];
	/** The Pedersen commitments, joined. */
	commitments: Hex;
	rosterSum: Hex;
}
/** Whether the proof holds, as the verifier contracts would say. */
export declare function verifyProof(curve: CurveName, statement: Statement, proof: string): boolean;

export {
	Report$1 as Report,
};

export {};
