// Replays a job log by log, and redoes each of the board's checks. Follows "Life of a job" in docs/formats.md.

import { Phase, type ComplaintUpheld, type EnvelopeDelivered, type InputSubmitted } from "../chain/types.ts";
import type { JobEvent, Opening, RoundSettled } from "../chain/types.ts";
import type { Curve } from "../crypto/curve.ts";
import { ensure } from "../crypto/reader.ts";
import type { Hex } from "../crypto/words.ts";
import { basesOf } from "../program/descriptor.ts";
import { verify } from "../proof/verify.ts";
import type { Dossier } from "./dossier.ts";
import { checkComplaint, checkInput, checkOpening, type Format } from "./evidence.ts";
import { checkSignatures, infinities, statementOf } from "./round.ts";

/** Why an input does not count. */
export type Rejection = { kind: "complaint"; node: number } | { kind: "out-of-bounds" };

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

interface Held {
  fate: Fate;
  bound: bigint;
  commitment: Hex;
  envelope: Hex;
}

export class Replay {
  phase: number = Phase.Unknown;
  rounds = 0;
  delivered = 0;
  rejected = 0;
  private chosen: boolean;
  private state: Hex;
  private readonly inputs = new Map<number, Held>();
  private readonly formats = new Map<number, Format>();

  constructor(
    private readonly curve: Curve,
    private readonly dossier: Dossier,
  ) {
    const { program, terms } = dossier;
    this.chosen = terms.programs.length === 1;
    this.state = infinities(curve, program.schema.stateSize);
  }

  get fates(): Fate[] {
    return [...this.inputs.values()].map(({ fate }) => fate).sort((a, b) => a.number - b.number);
  }

  /** Throws `Invalid` if the board should not have emitted this log. */
  apply(event: JobEvent): void {
    const { terms, status } = this.dossier;
    ensure(this.phase === (event.name === "JobOpened" ? Phase.Unknown : Phase.Running), "it comes out of order");
    switch (event.name) {
      case "JobOpened":
        this.phase = Phase.Running;
        return;
      case "ProgramChosen":
        ensure(!this.chosen && event.chooser === terms.chooser, "the terms do not allow it");
        ensure(event.program === status.program && terms.programs.includes(event.program), "it is not on the list");
        this.chosen = true;
        return;
      case "InputSubmitted":
        return this.submit(event);
      case "EnvelopeDelivered":
        return this.deliver(event);
      case "ComplaintUpheld":
        return this.complain(event);
      case "RoundSettled":
        return this.settle(event);
      case "JobExpired": {
        const tooFew = this.isSealed(event.time) && this.liveInputs < terms.minInputs;
        ensure(event.time > terms.deadline || tooFew, "the job could still have finished");
        this.phase = Phase.Expired;
      }
    }
  }

  /** That of the input with this number. */
  private format(number: number): Format {
    const { job, committee, program, slots } = this.dossier;
    const { batch, bounds } = program.schema;
    const place = number % batch;
    const slot = slots[place];
    const known = this.formats.get(place);
    if (known) return known;
    const { curve } = this;
    const format = {
      curve,
      job,
      committee,
      groups: slot ? 1 : bounds.length,
      bases: basesOf(curve, slot, bounds.length),
    };
    this.formats.set(place, format);
    return format;
  }

  private get liveInputs(): number {
    return this.delivered - this.rejected;
  }

  private isClosed(now: bigint): boolean {
    const { closesAt, maxInputs } = this.dossier.terms;
    return now >= closesAt || this.inputs.size >= maxInputs;
  }

  private isSealed(now: bigint): boolean {
    return this.isClosed(now) && (now >= this.dossier.terms.deliverBy || this.delivered === this.inputs.size);
  }

  private submit(event: InputSubmitted): void {
    const { job, terms, program } = this.dossier;
    const { number, client, bound, time, commitment, envelope } = event;
    const rostered = terms.roster.length > 0;
    const onePhase = terms.deliverBy === 0n;
    ensure(!this.isClosed(time), "it comes after closing");
    ensure(!this.inputs.has(number), "its number is taken");
    ensure(rostered ? terms.roster[number] === client : number === this.inputs.size, "it is not in its place");
    ensure(bound <= (program.schema.boundPerInput ? (program.schema.bounds[0] ?? 0n) : 0n), "its bound is too high");
    ensure((envelope !== "0x") === onePhase, "its envelope comes at the wrong time");
    checkInput(this.format(number), { job, client, number: rostered ? number : 0, bound }, event);

    const deliveredAt = onePhase ? time : null;
    const fate: Fate = { number, client, submittedAt: time, deliveredAt, rejection: null, countedIn: null };
    this.inputs.set(number, { fate, bound, commitment, envelope });
    if (onePhase) this.delivered++;
  }

  private deliver({ number, time, envelope, proof }: EnvelopeDelivered): void {
    const input = this.inputs.get(number);
    ensure(input?.fate.deliveredAt === null && envelope !== "0x", "no input was waiting for it");
    ensure(this.isClosed(time) && !this.isSealed(time), "it comes at the wrong time");
    const binding = { job: this.dossier.job, client: input.fate.client, number, bound: input.bound };
    checkInput(this.format(number), binding, { commitment: input.commitment, envelope, proof });
    input.envelope = envelope;
    input.fate.deliveredAt = time;
    this.delivered++;
  }

  private complain(event: ComplaintUpheld): void {
    const input = this.reject(event.number, { kind: "complaint", node: event.node });
    ensure(!this.windowEnded(input, event.time), "it comes after the input's window");
    checkComplaint(this.format(event.number), input, event);
  }

  private reject(number: number, rejection: Rejection): Held {
    const input = this.inputs.get(number);
    ensure(input && isLive(input) && input.fate.countedIn === null, "it rejects an input that is not live");
    input.fate.rejection = rejection;
    this.rejected++;
    return input;
  }

  private windowEnded({ fate }: Held, now: bigint): boolean {
    return fate.deliveredAt === null || now > fate.deliveredAt + BigInt(this.dossier.terms.window);
  }

  private settle(event: RoundSettled): void {
    const batch = this.dueBatch(event);
    for (const opening of event.openings) this.open(opening, batch);
    const slots = batch.map((input) => (input && isLive(input) ? input : null));
    const before = { state: this.state, slots, liveInputs: this.liveInputs };
    verify(this.curve, statementOf(this.curve, this.dossier, before, event), event.proof);
    checkSignatures(this.dossier.job, this.dossier.committee, event);

    for (const slot of slots) if (slot) slot.fate.countedIn = event.round;
    if (event.newState !== "0x") this.state = event.newState;
    if (event.last) this.phase = Phase.Finished;
    this.rounds++;
  }

  /** The round's inputs by slot, if it was due. The last round has none. */
  private dueBatch({ round, last, time }: RoundSettled): (Held | undefined)[] {
    const { terms, program } = this.dossier;
    const first = round * program.schema.batch;
    ensure(this.chosen && round === this.rounds && time <= terms.deadline, "it comes out of turn");
    ensure(last === first >= (terms.roster.length || this.inputs.size), "it runs the wrong procedure");
    if (last) {
      ensure(this.isSealed(time) && this.liveInputs >= terms.minInputs, "it was not due");
      return [];
    }
    const batch = Array.from({ length: program.schema.batch }, (_, slot) => this.inputs.get(first + slot));
    const full = batch.every((input) => input && input.fate.deliveredAt !== null);
    const waited = batch.every((input) => !input || this.windowEnded(input, time));
    ensure((full || this.isSealed(time)) && waited, "it was not due");
    return batch;
  }

  private open(opening: Opening, batch: (Held | undefined)[]): void {
    const { schema } = this.dossier.program;
    const input = this.reject(opening.number, { kind: "out-of-bounds" });
    ensure(batch.includes(input), "it rejects an input of another round");
    const bounds = schema.boundPerInput ? [input.bound, ...schema.bounds.slice(1)] : schema.bounds;
    checkOpening(this.format(opening.number), input.commitment, opening, bounds);
  }
}

function isLive({ fate }: Held): boolean {
  return fate.deliveredAt !== null && fate.rejection === null;
}
