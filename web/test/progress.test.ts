import assert from "node:assert/strict";
import { test } from "node:test";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { Phase, type Status, type Terms } from "@ampc/client/internal/chain/types.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { bidsOf } from "../src/auction/bids.ts";

const terms = { minInputs: 2, maxInputs: 5, closesAt: 100n, deliverBy: 0n, deadline: 300n } as Terms;
const twoPhase = { ...terms, deliverBy: 200n };
const status = { phase: Phase.Running, inputs: 3, delivered: 3, rejected: 0 } as Status;

test("stages change on the same second as on the board", () => {
  const stages = [99n, 100n, 300n, 301n].map((now) => stageOf(terms, status, now));
  assert.deepEqual(stages, ["open", "computing", "computing", "lapsed"]);
  assert.equal(stageOf(terms, { ...status, phase: Phase.Finished }, 301n), "finished");
  assert.equal(stageOf(terms, { ...status, phase: Phase.Expired }, 100n), "expired");
});

test("a full job closes early, and one with too few live inputs lapses once sealed", () => {
  assert.equal(stageOf(terms, { ...status, inputs: 5, delivered: 5 }, 50n), "computing");
  assert.equal(stageOf(terms, { ...status, rejected: 2 }, 99n), "open");
  assert.equal(stageOf(terms, { ...status, rejected: 2 }, 100n), "lapsed");
});

test("a two-phase job waits for envelopes until all have come or time is up", () => {
  assert.equal(stageOf(twoPhase, { ...status, delivered: 1 }, 199n), "delivering");
  assert.equal(stageOf(twoPhase, { ...status, delivered: 1 }, 200n), "lapsed");
  assert.equal(stageOf(twoPhase, status, 150n), "computing");
});

test("each bid's fate comes from the logs and the outputs, in order of number", () => {
  const snapshot = {
    events: [
      ...[3, 0, 2, 1].map((number) => ({ name: "InputSubmitted", number })),
      ...[0, 1, 2].map((number) => ({ name: "EnvelopeDelivered", number })),
      { name: "ComplaintUpheld", number: 0 },
      { name: "RoundSettled", openings: [{ number: 2 }] },
    ],
    deposits: new Map(),
    // A price of 1 tick, bid 1, and an unsold item.
    outputs: [1n, 2n, 0n],
  } as Snapshot;
  const numbers = (flag: "won" | "rejected" | "delivered") =>
    bidsOf(twoPhase, snapshot).flatMap((bid) => (bid[flag] ? [bid.number] : []));
  assert.deepEqual([numbers("won"), numbers("rejected"), numbers("delivered")], [[1], [0, 2], [0, 1, 2]]);
});
