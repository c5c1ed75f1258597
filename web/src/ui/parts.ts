// Small pieces that several parts of the page share.

import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import type { Stage } from "@ampc/client/internal/job/progress.ts";
import { shorten } from "@ampc/client/internal/text.ts";
import { forAnyJob } from "../wording.ts";
import { button, h, type Child } from "./dom.ts";
import { icon } from "./icons.ts";

const NOTICE_ICONS = { info: "info", good: "check", warn: "alert", bad: "alert" } as const;
export type Tone = keyof typeof NOTICE_ICONS;

export const STAGE_LABELS: Record<Stage, string> = {
  open: "Open for bids",
  delivering: "Collecting bids",
  computing: "Awaiting the result",
  finished: "Settled",
  lapsed: "Expired",
  expired: "Expired",
};

export function card(title: string, ...children: Child[]): HTMLElement {
  return h("section.card", { "aria-label": title }, h("h2", {}, title), ...children);
}

export function notice(tone: Tone, ...children: Child[]): HTMLElement {
  return h(`div.notice.${tone}`, {}, icon(NOTICE_ICONS[tone]), h("p", {}, ...children));
}

export function stagePill(stage: Stage, isAuction = true): HTMLElement {
  return h(`span.pill.${stage}`, {}, isAuction ? STAGE_LABELS[stage] : forAnyJob(STAGE_LABELS[stage]));
}

export type Row = [label: string, value: Child];

/** A list of labelled values. */
export function facts(...rows: (Row | null | false)[]): HTMLElement {
  return h("dl.facts", {}, ...rows.map((row) => row && h("div", {}, h("dt", {}, row[0]), h("dd", {}, row[1]))));
}

export function hex(value: Hex): HTMLElement {
  return h("code", {}, value);
}

export function shortHex(value: Hex): HTMLElement {
  return h("code", { title: value }, shorten(value));
}

/** A shell command, with a button that copies it. */
export function command(words: string[]): HTMLElement {
  const text = words.map(shellWord).join(" ");
  const code = h("code", {}, text);
  const copy = button("copy", () => void copyText(), "Copy");
  async function copyText(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
      setTimeout(() => (copy.textContent = "Copy"), 2000);
    } catch {
      // Pages served over plain HTTP have no clipboard.
      getSelection()?.selectAllChildren(code);
    }
  }
  return h("div.command", {}, code, copy);
}

export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
