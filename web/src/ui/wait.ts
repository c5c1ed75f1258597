// Says what is being waited for, and until when.

import type { Wait } from "@ampc/client/internal/job/waiting.ts";
import { plural } from "@ampc/client/internal/text.ts";
import { h } from "./dom.ts";
import { notice } from "./parts.ts";
import { formatTime } from "./time.ts";

/** The label of the countdown to `wait.until`. */
export const COUNTDOWNS: Record<Wait["kind"], string> = {
  deliveries: "Delivery ends in",
  acceptance: "Expires in",
  choice: "Expires in",
  complaints: "Counting starts in",
  proofs: "Result due within",
};

export function waitNotice(wait: Wait, reword = (sentence: string): string => sentence): HTMLElement {
  const say = (title: string, text: string): HTMLElement =>
    notice("info", h("strong", {}, `${reword(title)}. `), reword(text));
  const until = formatTime(wait.until);
  const expiry = `If there is no result by ${until}, the auction expires.`;
  switch (wait.kind) {
    case "deliveries":
      return say(`Waiting for ${plural(wait.missing, "bid")} to be delivered`, `Bidders have until ${until}.`);
    case "acceptance":
      return say("Waiting for the nodes to agree to run this auction", expiry);
    case "choice":
      return say("Waiting for the rule to be chosen", expiry);
    case "complaints":
      return say("Waiting for the nodes to check the bids", `They can reject a malformed one until ${until}.`);
    case "proofs":
      return say(
        "Waiting for the nodes to prove the result",
        `Proofs so far: ${wait.done} of ${wait.needed}. ${expiry}`,
      );
  }
}
