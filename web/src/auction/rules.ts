// What a program's parameters say about who wins and what they pay.

import type { Program } from "@ampc/client/internal/chain/types.ts";
import { decodeJson, plural } from "@ampc/client/internal/text.ts";

const RULE_NAMES = ["first-price", "second-price", "uniform", "tender"] as const;

export interface Rule {
  name: (typeof RULE_NAMES)[number];
  items: number;
}

/** Null if the program is not an auction. */
export function ruleOf(program: Program): Rule | null {
  const { rule, items } = decodeJson(program.params);
  const name = RULE_NAMES.find((known) => known === rule);
  if (!name || program.schema.bounds.length !== 1 || program.schema.publicBounds.length !== 1) return null;
  return { name, items: typeof items === "number" && Number.isSafeInteger(items) ? items : 1 };
}

export function ruleTitle(rule: Rule | null): string {
  if (!rule) return "Private computation";
  switch (rule.name) {
    case "first-price":
      return "First-price auction";
    case "second-price":
      return "Second-price auction";
    case "uniform":
      return `Uniform-price auction of ${plural(rule.items, "item")}`;
    case "tender":
      return "Tender";
  }
}

export function ruleSummary(rule: Rule): string {
  switch (rule.name) {
    case "first-price":
      return "The highest bid wins, and pays what it bid.";
    case "second-price":
      return "The highest bid wins, and pays the second highest, or the reserve if that is more.";
    case "uniform":
      return `The highest ${plural(rule.items, "bid")} win. Each pays the highest losing bid, or the reserve if that is more.`;
    case "tender":
      return "The lowest offer wins, and is paid what it asked.";
  }
}
