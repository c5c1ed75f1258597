// The one thing that the bidder is doing at a time, and how it is going.

import { explain } from "@ampc/client/internal/explain.ts";
import { h, show } from "./dom.ts";
import { notice } from "./parts.ts";

export class Activity {
  readonly element = h("div.activity", { role: "status" });
  busy = false;

  constructor(private readonly onChange: () => void) {}

  /** Runs `work`, then shows the message that it returns or why it failed. Ignored while busy. */
  run(work: (report: (step: string) => void) => Promise<string | null>): void {
    if (this.busy) return;
    const report = (step: string): void =>
      show(this.element, h("div.notice.info", {}, h("span.spinner"), h("p", {}, step)));
    this.busy = true;
    report("Checking.");
    this.onChange();
    void work(report)
      .then(
        (message) => show(this.element, message && notice("good", message)),
        (error: unknown) => show(this.element, notice("bad", explain(error))),
      )
      .finally(() => {
        this.busy = false;
        this.onChange();
      });
  }

  /** Drops a message that no longer applies. */
  clear(): void {
    if (!this.busy) show(this.element);
  }
}
