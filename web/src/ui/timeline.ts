// A job's history, from its logs, and the steps still ahead of it.

import { formatAmount } from "@ampc/client/internal/amount.ts";
import { countSigners } from "@ampc/client/internal/chain/acceptance.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { JobEvent, RoundSettled } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { isOver, type Stage } from "@ampc/client/internal/job/progress.ts";
import { plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { button, h, show } from "./dom.ts";
import { icon, type IconName } from "./icons.ts";
import { bidName } from "./own-bids.ts";
import { card, shortHex } from "./parts.ts";
import { formatTime } from "./time.ts";

/** A longer history is folded to its first step and its last ones. */
const MOST_STEPS = 10;

interface Step {
  icon: IconName;
  tone: "past" | "good" | "bad" | "ahead";
  title: string;
  detail?: string | Node;
  time?: bigint;
}

export class Timeline {
  private readonly list = h("ol.timeline");
  readonly element = card("Timeline", this.list);
  private unfolded = false;
  private steps: Step[] = [];

  constructor(private readonly auction: Auction) {}

  render(snapshot: Snapshot, stage: Stage, account: Hex | null): void {
    const { terms } = this.auction;
    this.steps = snapshot.events.map((event) => this.describe(event, snapshot, account));
    if (stage !== "open") this.insertClosing(snapshot);
    if (stage === "open") {
      this.steps.push({ icon: "clock", tone: "ahead", title: "Bidding closes", time: terms.closesAt });
    }
    if (!isOver(stage)) {
      const detail = `The auction expires if none is proved by ${formatTime(terms.deadline)}`;
      this.steps.push({ icon: "shield", tone: "ahead", title: "The committee proves the result", detail });
    }
    this.draw();
  }

  private draw(): void {
    const folded = this.unfolded || this.steps.length <= MOST_STEPS + 1 ? 0 : this.steps.length - MOST_STEPS;
    const unfold = (): void => {
      this.unfolded = true;
      this.draw();
    };
    show(
      this.list,
      ...this.steps.slice(0, 1).map(item),
      folded > 0 && h("li.fold", {}, button("link", unfold, `Show ${folded} earlier steps`)),
      ...this.steps.slice(1 + folded).map(item),
    );
  }

  /** Closing has no log: it is the closing time, or the bid that filled the job. */
  private insertClosing({ events, status }: Snapshot): void {
    const { closesAt, maxInputs } = this.auction.terms;
    const full = status.inputs >= maxInputs;
    const after = events.findLastIndex((event) =>
      full ? event.name === "InputSubmitted" : "time" in event && event.time < closesAt,
    );
    const when = full ? { detail: "Every place was taken" } : { time: closesAt };
    this.steps.splice(after + 1, 0, { icon: "clock", tone: "past", title: "Bidding closed", ...when });
  }

  private describe(event: JobEvent, snapshot: Snapshot, account: Hex | null): Step {
    if (event.name === "ProgramChosen") {
      return { icon: "flag", tone: "past", title: "Rule chosen", detail: shortHex(event.program) };
    }
    const { time } = event;
    switch (event.name) {
      case "JobOpened":
        return { icon: "flag", tone: "past", time, title: "Auction opened", detail: "Its terms can no longer change" };
      case "InputSubmitted": {
        const deposit = snapshot.deposits.get(event.number);
        const paid = deposit !== undefined && `, deposit ${formatAmount(deposit, this.auction.currency)}`;
        const detail = h("span", {}, "From ", event.client === account ? "you" : shortHex(event.client), paid);
        return { icon: "lock", tone: "past", time, title: `${bidName(event.number)} sealed`, detail };
      }
      case "EnvelopeDelivered":
        return { icon: "lock", tone: "past", time, title: `${bidName(event.number)} delivered to the committee` };
      case "ComplaintUpheld": {
        const detail = `Node ${event.node} proved that its share was bad`;
        return { icon: "cross", tone: "bad", time, title: `${bidName(event.number)} rejected`, detail };
      }
      case "RoundSettled": {
        const title = `Proof ${event.round + 1} accepted: ${event.last ? "the result" : "a batch of bids is counted"}`;
        return { icon: "check", tone: "good", time, title, detail: this.describeRound(event) };
      }
      case "JobExpired":
        return { icon: "cross", tone: "bad", time, title: "Auction expired" };
    }
  }

  private describeRound({ signers, openings }: RoundSettled): string {
    const signatures = countSigners(signers);
    const signed = `Signed by ${signatures} of ${plural(this.auction.committee.entries.length, "node")}`;
    const rejected = openings.map((opening) => bidName(opening.number)).join(", ");
    return rejected ? `${signed}. Rejected as higher than allowed: ${rejected}` : signed;
  }
}

function item(step: Step): HTMLElement {
  return h(
    `li.${step.tone}`,
    {},
    h("span.dot", {}, icon(step.icon)),
    h("strong", {}, step.title),
    step.time !== undefined && h("time", {}, formatTime(step.time)),
    step.detail && h("p.hint", {}, step.detail),
  );
}
