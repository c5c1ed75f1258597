// The terms and the outputs of a job that is no auction.

import type { Descriptor } from "@ampc/client/internal/program/descriptor.ts";
import { formatScaled } from "@ampc/client/internal/program/numbers.ts";
import { termsOf, type Named, type Shown } from "@ampc/client/internal/program/outputs.ts";
import { oneLine, plural } from "@ampc/client/internal/text.ts";
import type { Auction } from "../auction/auction.ts";
import { card, facts, hex, type Row } from "./parts.ts";
import { formatTime } from "./time.ts";

export function jobTermsCard({ job, terms }: Auction, descriptor: Descriptor): HTMLElement {
  const publics = termsOf(descriptor, terms.publics).map((term): Row => [oneLine(term.name, 80), listed(term)]);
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
  const row = (output: Shown): Row => {
    const { batch, name, values, isPrivate, masked } = output;
    const label = oneLine(name, 80) + (batch === null ? "" : ` (batch ${batch + 1})`);
    if (!isPrivate) return [label, listed(output)];
    const own = values.length > 0 && `${listed(output)}, for you alone`;
    return [label, own || `${plural(masked, "private value")}, for other clients`];
  };
  return outputs.length > 0 ? card("Outputs", facts(...outputs.map(row))) : null;
}

function listed({ values, decimals }: Named): string {
  return values.map((value) => formatScaled(value, decimals)).join(", ");
}
