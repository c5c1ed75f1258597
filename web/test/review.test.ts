import assert from "node:assert/strict";
import { test } from "node:test";
import { reviewTerms, type Facts } from "@ampc/client/internal/job/review.ts";
import { REFUSALS, WARNINGS } from "../src/auction/findings.ts";
import vectors from "./terms-vectors.json" with { type: "json" };

for (const { name, changes, refusals, warnings } of vectors.cases) {
  test(`the review of ${name}`, () => {
    const json = JSON.stringify({ ...vectors.facts, ...changes });
    const facts: Facts = JSON.parse(json, (_, value) => (typeof value === "string" ? BigInt(value) : value));
    assert.deepEqual(reviewTerms(facts), { refusals, warnings });
  });
}

test("the vectors reach every finding", () => {
  const reached = vectors.cases.flatMap(({ refusals, warnings }) => [...refusals, ...warnings]);
  assert.deepEqual(new Set(reached), new Set(Object.keys({ ...REFUSALS, ...WARNINGS })));
});
