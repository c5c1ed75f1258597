// A job, as the package's user handles it. types.ts documents each member.

import { ZeroAddress } from "ethers";
import { sendResult } from "../actions/result.ts";
import { sendDelivery, sendInput } from "../actions/submit.ts";
import { waitUntil, type Actor } from "../actions/transact.ts";
import { audit, type Report } from "../audit/audit.ts";
import { gatherDossier } from "../audit/dossier.ts";
import { roundsMatch } from "../audit/vouch.ts";
import { isAccepted } from "../chain/acceptance.ts";
import type { Chain } from "../chain/chain.ts";
import { foreignContracts } from "../chain/code.ts";
import type { Snapshot } from "../chain/follower.ts";
import { paceMs } from "../chain/networks.ts";
import { Phase, type Committee, type Terms } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { sleep } from "../http.ts";
import { termFacts } from "../job/facts.ts";
import { findingOf, findMismatches } from "../job/findings.ts";
import { inputsOf, stageOf, type Posted } from "../job/progress.ts";
import { reviewTerms } from "../job/review.ts";
import { sealDelivery, sealInput, type DescribedJob } from "../job/seal.ts";
import { Problem } from "../problem.ts";
import { descriptorOf } from "../program/admission.ts";
import { outputsOf, type Own, type Shown } from "../program/outputs.ts";
import { decodeReceipt, encodeReceipt, type InputReceipt, type Receipt } from "../program/receipt.ts";
import { holderOf, type Signer } from "../wallet/signer.ts";
import { explained, readAddress } from "./errors.ts";
import { Tracker } from "./tracker.ts";
import type * as api from "./types.ts";
import { outputValues, readValues, termValues } from "./values.ts";

/** An input that has landed, with its receipt. */
interface Claim {
  posted: Posted;
  receipt: InputReceipt;
}

export class LoadedJob<P extends api.ProgramTypes> implements api.Job<P> {
  readonly id: Hex;
  readonly terms: Terms;
  readonly committee: Committee;
  readonly publics: P["terms"];
  private readonly tracker: Tracker;

  /** `gate` is the one that the user named, or the zero address. */
  constructor(
    private readonly chain: Chain,
    private readonly described: DescribedJob,
    private readonly gate: Hex,
  ) {
    this.id = described.job;
    this.terms = described.terms;
    this.committee = described.committee;
    this.publics = termValues(described.descriptor, described.terms.publics);
    this.tracker = new Tracker(chain, described);
  }

  check(): Promise<api.Findings> {
    return explained(async () => {
      const findings = this.review(await this.tracker.snapshot());
      const foreign = await foreignContracts(this.chain);
      if (foreign.length > 0) {
        const message = `The code of ${foreign.join(", ")} is of no known release, and could do anything.`;
        findings.warnings.push({ code: "unknown-code", message });
      }
      return findings;
    });
  }

  seal(client: string, values: P["inputs"], options: api.SealOptions = {}): Promise<api.Sealed> {
    return explained(async () => {
      const account = readAddress(client, "client");
      const numbers = readValues(this.described.descriptor.inputs, values);
      const snapshot = await this.tracker.snapshot();
      if (stageOf(this.terms, snapshot.status, snapshot.time) !== "open") throw new Problem("The job has closed.");
      const { refusals } = this.review(snapshot);
      const standing = refusals.filter(({ code }) => code !== "unaccepted" || !options.evenUnaccepted);
      if (standing.length > 0) throw new Problem(standing.map(({ message }) => message).join(" "));
      const { input, receipt } = sealInput(this.chain.curve, this.described, account, numbers, options.bound);
      return { input, receipt: encodeReceipt(receipt) };
    });
  }

  submit(signer: Signer, values: P["inputs"], options: api.SubmitOptions = {}): Promise<api.Submitted> {
    return explained(async () => {
      const relayer = this.relayerFor(options);
      const actor = await this.actorOf(signer, options);
      const { input, receipt } = await this.seal(actor.account, values, options);
      await options.keep?.(receipt);

      let number = -1;
      const hasLanded = async (): Promise<boolean> => {
        // A poll that fails says nothing about the input.
        const progress = await this.tracker.progress().catch(() => null);
        number = progress?.inputs.find(({ commitment }) => commitment === input.commitment)?.number ?? number;
        return number >= 0;
      };
      await sendInput(actor, input, { gate: this.gate, relayer }, hasLanded);
      await waitUntil(actor, "The input was sent, but the job's history does not show it. Check the job.", hasLanded);
      return { number, receipt };
    });
  }

  deliver(signer: Signer, json: Receipt, options: api.SendOptions = {}): Promise<void> {
    return explained(async () => {
      const relayer = this.relayerFor(options);
      const snapshot = await this.tracker.snapshot();
      const { posted, receipt } = this.claim(snapshot, json);
      if (posted.delivered) return;
      const stage = stageOf(this.terms, snapshot.status, snapshot.time);
      if (stage === "open") throw new Problem("The job is still open. Deliver the input once it has closed.");
      if (stage !== "delivering") throw new Problem("The time for delivery is over, so the input does not count.");
      const actor = await this.actorOf(signer, options);
      if (actor.account !== posted.client) throw new Problem(`Only ${posted.client} can deliver this input.`);
      await sendDelivery(actor, sealDelivery(this.chain.curve, this.described, posted, receipt), relayer, "input");
    });
  }

  progress(): Promise<api.Progress> {
    return explained(() => this.tracker.progress());
  }

  follow({ signal }: api.WaitOptions = {}): AsyncIterable<api.Progress> {
    return this.tracker.changes(signal);
  }

  async until(test: (progress: api.Progress) => boolean, { signal }: api.WaitOptions = {}): Promise<api.Progress> {
    let finished = false;
    for await (const progress of this.tracker.polls(signal)) {
      if (test(progress)) return progress;
      finished = progress.stage === "finished";
    }
    if (finished) throw new Problem("The job has finished, so what was waited for will not come.");
    throw new Problem("The job has ended without a result: it had too few valid inputs, or ran out of time.");
  }

  async result(options: api.ReadOptions & api.WaitOptions = {}): Promise<P["finalize"]> {
    await this.until(({ stage }) => stage === "finished", options);
    return explained(async () => {
      const outputs = this.outputs(await this.finished(), options);
      return outputValues(outputs.filter(({ batch }) => batch === null));
    });
  }

  batches(options: api.ReadOptions = {}): Promise<P["process"][]> {
    return explained(async () => {
      const snapshot = await this.tracker.snapshot();
      const outputs = this.outputs(snapshot, options);
      const rounds = snapshot.events.filter((event) => event.name === "RoundSettled").filter(({ last }) => !last);
      return rounds.map(({ round }) => outputValues(outputs.filter(({ batch }) => batch === round)));
    });
  }

  deliverResult(signer: Signer, options: api.StepOptions = {}): Promise<boolean> {
    return explained(async () => {
      if (this.gate === ZeroAddress || this.gate !== this.terms.gate) {
        throw new Problem("A result goes only to the job's own gate, and only if it was named when loading the job.");
      }
      const { outputs } = await this.finished();
      return sendResult(await this.actorOf(signer, options), this.gate, this.id, outputs);
    });
  }

  audit({ onProgress }: api.AuditOptions = {}): Promise<Report> {
    return explained(async () => {
      const dossier = await gatherDossier(this.chain, this.id, await this.tracker.snapshot());
      return audit(dossier, (done) => onProgress?.(done, dossier.events.length));
    });
  }

  private review({ time, signers }: Snapshot): api.Findings {
    const { chain, terms } = this;
    const facts = { ...termFacts(chain, terms, this.committee, time), accepted: isAccepted(signers), house: null };
    const { refusals, warnings } = reviewTerms(facts);
    const descriptors = terms.programs.map((id) => descriptorOf(chain.config, terms, id));
    return {
      refusals: [...refusals.map(findingOf), ...findMismatches(terms, descriptors, this.gate)],
      warnings: warnings.map(findingOf),
    };
  }

  private async finished(): Promise<Snapshot> {
    const snapshot = await this.tracker.snapshot();
    if (snapshot.status.phase !== Phase.Finished) throw new Problem("The job has no result yet. Wait for it.");
    return snapshot;
  }

  /** They are named by the program that was chosen, which may have been after the job was loaded. */
  private outputs(snapshot: Snapshot, options: api.ReadOptions): Shown[] {
    if (!roundsMatch(snapshot)) {
      throw new Problem("The outputs from the chain's provider are not what the chain has stored. Use another.");
    }
    const own: Own[] = [];
    if (options.receipt) {
      const { posted, receipt } = this.claim(snapshot, options.receipt);
      own.push({
        number: posted.number,
        round: Math.floor(posted.number / this.described.program.schema.batch),
        numbers: receipt.numbers,
      });
    }
    const chosen = descriptorOf(this.chain.config, this.terms, snapshot.status.program);
    return chosen ? outputsOf(chosen, snapshot.events, own, this.chain.curve.r) : [];
  }

  private claim({ events }: Snapshot, json: Receipt): Claim {
    const receipt = decodeReceipt(json);
    if (!receipt) throw new Problem("This is no receipt. Pass the object that `submit` gave, or its parsed JSON.");
    if (receipt.job !== this.id) throw new Problem(`This receipt is for another job, ${receipt.job}.`);
    const posted = inputsOf(this.terms, events).find(({ commitment }) => commitment === receipt.commitment);
    if (!posted) throw new Problem("This receipt's input has not landed in the job.");
    return { posted, receipt };
  }

  private relayerFor({ relay }: api.SendOptions): string | null {
    const { relayer } = this.chain.config;
    if (relay && !relayer) throw new Problem("There is no relayer. Give its URL to `connect`, or pay the gas.");
    return relay ? relayer : null;
  }

  private async actorOf(signer: Signer, { onStep }: api.StepOptions): Promise<Actor> {
    const { chain } = this;
    return {
      chain,
      ...(await holderOf(signer, chain.config)),
      report: (step) => onStep?.(step),
      pause: () => sleep(paceMs(chain.config.chainId) / 2),
    };
  }
}
