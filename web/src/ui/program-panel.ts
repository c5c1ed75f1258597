// A client's side of a job that is no auction: the form while it is open, and the client's own inputs.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { inputsOf, type Posted, type Stage } from "@ampc/client/internal/job/progress.ts";
import { formatReceipt } from "@ampc/client/internal/program/receipt.ts";
import { deliverInput, submit, type Target } from "../actions/program.ts";
import { keptReceipt } from "../program/kept.ts";
import { Activity } from "./activity.ts";
import { Connection } from "./connection.ts";
import { button, h, show, type Child } from "./dom.ts";
import { InputForm } from "./input-form.ts";
import { notice } from "./parts.ts";
import { formatTime } from "./time.ts";

export class ProgramPanel {
  readonly element: HTMLElement;
  private readonly stand = h("div");
  private readonly prompt = h("div");
  private readonly inputs = h("div.stack");
  private readonly activity: Activity;
  private readonly connection: Connection;
  private readonly form: InputForm;

  /** `onChange` must lead to `render`. */
  constructor(
    private readonly chain: Chain,
    private readonly target: Target,
    onChange: () => void,
  ) {
    const { relayer } = chain.config;
    this.activity = new Activity(onChange);
    this.connection = new Connection(chain, this.activity, onChange);
    this.form = new InputForm(target.descriptor.inputs, relayer !== null, (numbers, { relayed, evenUnaccepted }) =>
      this.connection.act(async (actor) => {
        await submit(actor, target, numbers, { relayer: relayed ? relayer : null, evenUnaccepted });
        this.form.element.reset();
        return "Your input is sealed and sent.";
      }),
    );
    const parts = [this.stand, this.form.element, this.prompt, this.activity.element, this.inputs];
    this.element = h("section.card.panel.stack", { "aria-label": "Your input" }, h("h2", {}, "Your input"), ...parts);
  }

  get account(): Hex | null {
    return this.connection.account;
  }

  /** The connected account's inputs. */
  get own(): Posted[] {
    const { job, latest } = this.target;
    return inputsOf(job.terms, latest().events).filter((input) => input.client === this.account);
  }

  render(stage: Stage): void {
    const { job, latest } = this.target;
    const { busy } = this.activity;
    const open = stage === "open" && !job.obstacle;
    this.form.element.hidden = !open;
    this.form.update({ ready: this.connection.ready, busy, unaccepted: latest().signers === 0 });
    show(this.stand, open ? this.duty() : h("p.hint", {}, "This job takes no new inputs here."));
    show(this.prompt, !busy && this.connection.prompt());
    show(this.inputs, ...(busy ? [] : this.own.flatMap((input) => this.row(stage, input))));
  }

  private duty(): Child {
    const { closesAt, deliverBy } = this.target.job.terms;
    if (deliverBy === 0n) return null;
    const duty = `Deliver your input here between ${formatTime(closesAt)} and ${formatTime(deliverBy)}, or it does not count.`;
    return notice("warn", h("strong", {}, "You have to come back. "), duty);
  }

  private row(stage: Stage, input: Posted): Child[] {
    const name = `Input #${input.number}`;
    const standing = input.rejected ? "was rejected" : input.delivered ? "is in" : "has not been delivered";
    const receipt = keptReceipt(this.target.job.job, input.commitment);
    const due = stage === "delivering" && !input.delivered && this.connection.ready;
    const { relayer } = this.chain.config;
    const deliver = (through: string | null) => (): void =>
      this.connection.act(async (actor) => {
        await deliverInput(actor, this.target, input, through);
        return `${name} is delivered.`;
      });
    const file = receipt && `data:application/json,${encodeURIComponent(formatReceipt(receipt))}`;
    return [
      h("p", {}, `${name} ${standing}.`),
      due && button("primary", deliver(null), `Deliver ${name}`),
      due && relayer && button("secondary", deliver(relayer), "Let the relayer deliver it"),
      file &&
        h("a.link", { href: file, download: `input-${input.number}.json` }, "Save its receipt, and keep it secret"),
    ];
  }
}
