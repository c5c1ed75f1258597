// The fields in which a seller describes an auction.

import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import type { Format } from "../actions/sell.ts";
import type { Typed } from "../auction/draft.ts";
import { LONGEST_DESCRIPTION, LONGEST_TITLE } from "../auction/note.ts";
import { ruleSummary, ruleTitle } from "../auction/rules.ts";
import { h, show } from "./dom.ts";
import { card } from "./parts.ts";

interface Field {
  label: string;
  hint?: string;
  value?: string;
}

const FIELDS: Record<keyof Typed, Field> = {
  title: { label: "Title" },
  description: { label: "Description", hint: "Public, and it cannot be changed later." },
  lot: { label: "Lot's contract", hint: "Optional. An ERC-721, held in escrow for the winner." },
  lotId: { label: "Lot's token number" },
  token: { label: "Token", hint: "The ERC-20 that bids are in. Leave it empty for ETH." },
  tick: { label: "Step", hint: "Every bid is a whole number of these.", value: "0.0001" },
  reserve: { label: "Reserve", hint: "The least bid that counts." },
  hours: { label: "Hours of bidding", value: "24" },
  places: { label: "Most bids", hint: "Bidding closes early once there are this many." },
  bond: { label: "Bond", hint: "Paid with each bid, and lost if the bid is malformed." },
  entryFee: { label: "Entry fee", hint: "Paid to the nodes with each bid. It makes taking every place costly." },
  committee: { label: "Committee id", hint: "Its operators can give it, and each auction's page shows its own." },
  rate: { label: "Pay for each proof, in ETH", hint: "Ask the operators for their price." },
  windowMinutes: { label: "Minutes to check a bid", hint: "It must outlast the chain's finality.", value: "30" },
};

const USUAL_PLACES = 1024;

export class SellForm {
  readonly element: HTMLFieldSetElement;
  private readonly rule = h("select", { id: "rule" });
  private readonly ruleHint = h("p.hint");
  private readonly inputs = new Map<string, HTMLInputElement | HTMLTextAreaElement>();

  constructor(
    { can }: Chain,
    private readonly formats: [Format, ...Format[]],
  ) {
    const pair = (...names: (keyof Typed | false)[]): HTMLElement =>
      h("div.pair", {}, ...names.map((name) => name && this.field(name)));
    const rule = h("div.field", {}, h("label.label", { for: "rule" }, "Rule"), this.rule, this.ruleHint);
    this.element = h(
      "fieldset.cards",
      {},
      card("What you sell", this.field("title"), this.field("description"), pair("lot", "lotId")),
      card(
        "Bidding",
        rule,
        this.field("token"),
        pair("tick", "reserve", "hours", "places", "bond", can.pay && "entryFee"),
      ),
      card("Who computes it", this.field("committee"), pair(can.pay && "rate", "windowMinutes")),
    );
    const places = Math.min(USUAL_PLACES, ...formats.map(({ program }) => program.schema.maxInputs));
    this.inputs.get("places")?.setAttribute("value", String(places));
    this.inputs.get("title")?.setAttribute("maxlength", String(LONGEST_TITLE));
    this.rule.append(...formats.map((format) => h("option", {}, ruleTitle(format.rule))));
    const explainRule = (): void => show(this.ruleHint, ruleSummary(this.format.rule));
    this.rule.addEventListener("change", explainRule);
    explainRule();
  }

  get format(): Format {
    return this.formats[this.rule.selectedIndex] ?? this.formats[0];
  }

  /** A field that these contracts have no use for reads as empty. */
  get typed(): Typed {
    const entries = Object.keys(FIELDS).map((name) => [name, this.inputs.get(name)?.value ?? ""]);
    return Object.fromEntries(entries) as Typed;
  }

  private field(name: keyof Typed): HTMLElement {
    const { label, hint, value = "" } = FIELDS[name];
    const attributes = { id: name, autocomplete: "off", maxlength: String(LONGEST_DESCRIPTION) };
    const input =
      name === "description" ? h("textarea", { ...attributes, rows: "4" }) : h("input", { ...attributes, value });
    this.inputs.set(name, input);
    return h("div.field", {}, h("label.label", { for: name }, label), input, hint && h("p.hint", {}, hint));
  }
}
