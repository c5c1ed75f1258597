import assert from "node:assert/strict";
import { test } from "node:test";
import { id, ZeroHash } from "ethers";
import { waitOf } from "../src/job/waiting.ts";
import type { Snapshot } from "../src/chain/follower.ts";
import { Phase, type Terms } from "../src/chain/types.ts";

const times = { window: 30, closesAt: 100n, deliverBy: 0n, deadline: 900n };
const terms = { ...times, minInputs: 0, maxInputs: 9, roster: [] } as unknown as Terms;
const status = { phase: Phase.Running, inputs: 5, delivered: 5, rejected: 0, rounds: 1, program: id("p") };
const events = [{ name: "InputSubmitted", time: 90n, envelope: "0x01" }];

function wait(time: bigint, changes: object = {}, deliverBy = 0n) {
  return waitOf({ ...terms, deliverBy }, 4, { time, status, events, signers: 7, ...changes } as Snapshot);
}

test("a closed auction waits out its last bid's window, to the second, and then for its proofs", () => {
  assert.equal(wait(99n), null);
  assert.deepEqual(wait(120n), { kind: "complaints", until: 120n });
  assert.deepEqual(wait(121n), { kind: "proofs", until: 900n, done: 1, needed: 3 });
  assert.equal(wait(901n), null);
});

test("in two phases it waits for deliveries, and the window runs from the last of them", () => {
  const undelivered = { status: { ...status, delivered: 3 } };
  assert.deepEqual(wait(150n, undelivered, 200n), { kind: "deliveries", until: 200n, missing: 2 });
  const delivered = { events: [{ name: "EnvelopeDelivered", time: 140n, envelope: "0x01" }] };
  assert.deepEqual(wait(150n, delivered, 200n), { kind: "complaints", until: 170n });
});

test("a missing acceptance or choice of program is named before anything else", () => {
  assert.equal(wait(110n, { signers: 0, status: { ...status, rounds: 0 } })?.kind, "acceptance");
  assert.equal(wait(110n, { status: { ...status, program: ZeroHash } })?.kind, "choice");
});
