// The terms and the outputs of a job that is no auction.

import type { Auction } from "../auction/auction.ts";
import type { Descriptor } from "../program/descriptor.ts";
import type { Shown } from "../program/numbers.ts";
import { oneLine, plural } from "../text.ts";
import { card, facts, hex, type Row } from "./parts.ts";
import { formatTime } from "./time.ts";

export function jobTermsCard({ job, terms }: Auction, descriptor: Descriptor): HTMLElement {
  const rest = [...terms.publics];
  const publics = descriptor.terms.map(({ name, count }): Row => [oneLine(name, 80), rest.splice(0, count).join(", ")]);
  return card(
    "Terms",
    facts(
      ["Opened by", hex(terms.creator)],
      ...publics,
      terms.roster.length > 0 && ["Open to", `${plural(terms.roster.length, "listed account")}`],
      ["Closes", `${formatTime(terms.closesAt)}, or after ${plural(terms.maxInputs, "input")}`],
      terms.deliverBy > 0n && ["Deliver inputs by", formatTime(terms.deliverBy)],
      terms.minInputs > 0 && ["Needs", `At least ${plural(terms.minInputs, "valid input")}`],
      terms.programs.length > 1 && ["Program", `One of ${terms.programs.length}, chosen by ${terms.chooser}`],
      ["Result due", formatTime(terms.deadline)],
      ["Job id", hex(job)],
    ),
  );
}

export function outputsCard(outputs: Shown[]): HTMLElement | null {
  const row = ({ batch, name, values, isPrivate, masked }: Shown): Row => {
    const label = oneLine(name, 80) + (batch === null ? "" : ` (batch ${batch + 1})`);
    if (!isPrivate) return [label, values.join(", ")];
    const own = values.length > 0 && `${values.join(", ")}, for you alone`;
    return [label, own || `${plural(masked, "private value")}, for other clients`];
  };
  return outputs.length > 0 ? card("Outputs", facts(...outputs.map(row))) : null;
}
