// The form for any program's input, made from its descriptor.

import { explain } from "@ampc/client/internal/explain.ts";
import { findingOf } from "@ampc/client/internal/job/findings.ts";
import { isDrawn, type Field } from "@ampc/client/internal/program/descriptor.ts";
import { rangeOf, readField } from "@ampc/client/internal/program/numbers.ts";
import { oneLine } from "@ampc/client/internal/text.ts";
import type { Ticked } from "./bid-form.ts";
import { h, show } from "./dom.ts";
import { icon } from "./icons.ts";
import { notice } from "./parts.ts";

export interface InputFormState {
  ready: boolean;
  busy: boolean;
  unaccepted: boolean;
}

export class InputForm {
  readonly element: HTMLFormElement;
  private readonly boxes = new Map<Field, HTMLInputElement | HTMLTextAreaElement>();
  private readonly relayed = h("input", { type: "checkbox" });
  private readonly overruled = h("input", { type: "checkbox" });
  private readonly unaccepted = h(
    "div.stack",
    {},
    notice("warn", h("strong", {}, "Wait before you send. "), findingOf("unaccepted").message),
    h("label.choice", {}, this.overruled, "Send without their agreement"),
  );
  private readonly fault = h("div", { "aria-live": "polite" });
  private readonly submit = h("button.primary", { type: "submit" }, icon("lock"), "Seal and send");
  private readonly fieldset = h("fieldset.stack");

  constructor(fields: Field[], hasRelayer: boolean, onSubmit: (numbers: bigint[], ticked: Ticked) => void) {
    show(
      this.fieldset,
      ...fields.map((field, place) => !isDrawn(field) && this.box(field, `field-${place}`)),
      this.fault,
      hasRelayer && h("label.choice", {}, this.relayed, "Let the relayer pay the gas"),
      this.unaccepted,
      this.submit,
    );
    this.element = h("form", { novalidate: "" }, this.fieldset);
    this.element.addEventListener("input", () => show(this.fault));
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      try {
        const numbers = fields.flatMap((field) => readField(field, this.boxes.get(field)?.value ?? ""));
        onSubmit(numbers, { relayed: this.relayed.checked, evenUnaccepted: this.overruled.checked });
      } catch (error) {
        show(this.fault, notice("bad", explain(error)));
      }
    });
  }

  update({ ready, busy, unaccepted }: InputFormState): void {
    this.fieldset.disabled = busy;
    this.submit.hidden = !ready;
    this.unaccepted.hidden = !unaccepted;
  }

  private box(field: Field, id: string): HTMLElement {
    const { name, kind, count } = field;
    // With no name and no autocomplete, the browser neither submits nor remembers what is typed.
    const common = { id, autocomplete: "off", spellcheck: "false", "aria-describedby": `${id}-hint` };
    const box =
      kind === "single" ? h("input", { ...common, type: "text", inputmode: keypadFor(field) }) : h("textarea", common);
    this.boxes.set(field, box);
    const hint =
      kind === "single"
        ? `A ${rangeOf(field, "number")}.`
        : `${count} ${rangeOf(field, "numbers")}, with spaces or commas between them.`;
    const secret = h("span.tag.secret", {}, icon("lock"), "Secret");
    const label = h("div.label", {}, h("label", { for: id }, oneLine(name, 80)), secret);
    return h("div.field", {}, label, box, h("p.hint", { id: `${id}-hint` }, hint));
  }
}

/** A phone's keypads for numbers have no minus, and in some countries no point. */
function keypadFor({ offset, decimals }: Field): string {
  return offset === 0n && decimals === 0 ? "numeric" : "text";
}
