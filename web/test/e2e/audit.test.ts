// The audit: of real nodes' auctions, of one with both kinds of rejection, and of records that were tampered with.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, dataSlice, toBeHex, type HDNodeWallet } from "ethers";
import { audit } from "@ampc/client/internal/audit/audit.ts";
import { gatherDossier, type Dossier } from "@ampc/client/internal/audit/dossier.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { foreignContracts } from "@ampc/client/internal/chain/code.ts";
import { Follower } from "@ampc/client/internal/chain/follower.ts";
import type { JobEvent } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { Bench, VERSIONS, type Version } from "../support/bench.ts";
import { release, stored } from "../support/release.ts";
import { caughtUp, chainOf } from "../support/rig.ts";
import { Stage } from "../support/stage.ts";
import { TestWallet } from "../support/wallet.ts";

const benches = {} as Record<Version, Bench>;
/** Six bids. Alice's first draws a complaint, her second is above its deposit, and her third wins. */
const jobs = {} as Record<Version, Hex>;
let alice: HDNodeWallet;

const stage = new Stage(async (anvil) => {
  await anvil.restore(JSON.parse(stored("chain.json")));
  alice = await anvil.account();
  const { address: bob } = await anvil.account();
  for (const version of VERSIONS) {
    benches[version] = await Bench.deploy(anvil, version, version === 1 ? "bn254" : "bls12-381");
    const run = await benches[version].sell();
    await run.bid(alice.address, 20n, 50n, true);
    await run.complain(0);
    await run.bid(alice.address, 60n, 50n);
    for (const ticks of [10n, 25n, 15n]) await run.bid(bob, ticks, 50n);
    await run.bid(alice.address, 40n, 50n);
    await run.finish(25n, 5);
    jobs[version] = run.job;
  }
  await anvil.idle(200);
});

async function dossierOf(chain: Chain, job: Hex): Promise<Dossier> {
  return gatherDossier(chain, job, await caughtUp(new Follower(chain, job)));
}

/** The dossier, with fields of the first log of this name replaced. */
function altered<Name extends JobEvent["name"]>(
  dossier: Dossier,
  name: Name,
  change: (event: Extract<JobEvent, { name: Name }>) => object,
): Dossier {
  const at = dossier.events.findIndex((event) => event.name === name);
  const event = dossier.events[at] as Extract<JobEvent, { name: Name }>;
  return { ...dossier, events: dossier.events.with(at, { ...event, ...change(event) }) };
}

function flipped(bytes: Hex, at: number): Hex {
  const byte = toBeHex(Number(dataSlice(bytes, at, at + 1)) ^ 1, 1);
  return concat([dataSlice(bytes, 0, at), byte, dataSlice(bytes, at + 1)]);
}

function verdict(dossier: Dossier): string {
  const report = audit(dossier);
  return report.verdict === "pass" ? "pass" : `${report.verdict}: ${report.reason}`;
}

for (const version of VERSIONS) {
  test(`version ${version}: every bid's fate is found, behind 10 blocks a request and 128 states`, async () => {
    const proxy = await stage.rig.proxy({ range: 10, states: 128 });
    const chain = await chainOf(benches[version], proxy);
    const steps: number[] = [];
    const report = audit(await dossierOf(chain, jobs[version]), (done) => steps.push(done));
    assert.ok(report.verdict === "pass");
    assert.deepEqual([report.outputs, report.proofs, steps.length], [[25n, 6n], 3, 11]);
    assert.deepEqual(
      report.fates.map((fate) => fate.rejection?.kind ?? fate.countedIn),
      ["complaint", "out-of-bounds", 0, 0, 1, 1],
    );
    assert.deepEqual(await foreignContracts(chain), []);
    assert.ok(proxy.faults.range > 0);
    assert.ok(proxy.requests.length < 100, `${proxy.requests.length} requests`);
  });
}

test("each check of the audit catches the log that breaks it", async () => {
  const good = await dossierOf(await chainOf(benches[1]), jobs[1]);
  const { terms } = good;
  const round = (change: Parameters<typeof altered<"RoundSettled">>[2]) => altered(good, "RoundSettled", change);
  const complaint = (change: Parameters<typeof altered<"ComplaintUpheld">>[2]) =>
    altered(good, "ComplaintUpheld", change);
  const [spoiled] = good.events.filter((event) => event.name === "InputSubmitted");
  const framing = benches[1].members[1].reveal(good.job, 0, spoiled.envelope);
  const cases: [Dossier, RegExp][] = [
    [
      altered(good, "InputSubmitted", ({ proof }) => ({ proof: flipped(proof, 63) })),
      /Input #0 .* proof does not hold/,
    ],
    [{ ...good, terms: { ...terms, maxInputs: 5 } }, /Input #5 .* after closing/],
    [complaint(({ proof }) => ({ proof: flipped(proof, 63) })), /complaint .* shared key is not proved/],
    [complaint(() => ({ node: 1, ...framing })), /complaint .* the share is good/],
    [complaint(({ time }) => ({ time: time + 1801n })), /complaint .* after the input's window/],
    [round(({ openings: [each] }) => ({ openings: [{ ...each, words: [61n, each.words[1]] }] })), /opening is false/],
    [round(() => ({ openings: [] })), /batch 1 .* not about these commitments/],
    [round(({ proof }) => ({ proof: concat([proof.slice(0, -128), dataSlice(proof, 0, 64)]) })), /claims do not hold/],
    [round(({ signatures }) => ({ signatures: flipped(signatures, 9) })), /signature does not hold/],
    [round(({ signatures }) => ({ signers: 0b0110, signatures: dataSlice(signatures, 0, 130) })), /too few nodes/],
    [round(() => ({ time: spoiled.time + 1800n })), /was not due/],
    [round(() => ({ time: terms.deadline + 1n })), /out of turn/],
    [{ ...good, terms: { ...terms, minInputs: 5 } }, /The result .* was not due/],
  ];
  for (const [dossier, reason] of cases) assert.match(verdict(dossier), new RegExp(`^fail: .*${reason.source}`));
});

test("an expiry passes once it was due, and not a second before", async () => {
  const { anvil, board } = benches[2];
  const { job, terms } = await benches[2].sell();
  await anvil.moveClockPast(terms.deadline);
  await anvil.send(alice.address, board, "expire", [job]);
  const expired = await dossierOf(await chainOf(benches[2]), job);
  assert.equal(verdict(expired), "pass");
  const early = altered(expired, "JobExpired", () => ({ time: terms.deadline }));
  assert.match(verdict(early), /^fail: The expiry is wrong/);
});

test("logs that differ from what the board stored blame the provider, and not the auction", async () => {
  const good = await dossierOf(await chainOf(benches[2]), jobs[2]);
  for (const dossier of [
    altered(good, "InputSubmitted", () => ({ client: good.board })),
    altered(good, "InputSubmitted", ({ envelope }) => ({ envelope: flipped(envelope, 300) })),
    altered(good, "RoundSettled", ({ proof }) => ({ proof: flipped(proof, 400) })),
    { ...good, events: good.events.slice(0, -1) },
    { ...good, events: good.events.with(-1, { name: "JobExpired", time: good.terms.deadline + 1n }) },
  ]) {
    assert.match(verdict(dossier), /^incomplete: The history from the chain's provider/);
  }
});

test("in Chromium, one click audits an auction that the first release's nodes proved, in a worker", async () => {
  const tab = await stage.visit(release, `job=${release.jobs.finished}`);
  const worker = tab.page.waitForEvent("worker");
  await tab.button("Audit in this browser").click();
  await worker;
  await tab.sees("The audit passed");
  const report = await tab.text("Check it yourself");
  assert.match(report, /Winner\s+0x2B5AD5c4795c026514f8317c7a215E218DcCD6cF \(Bid #0\)\s+Price\s+0\.05 ETH/);
  assert.match(report, /2 proofs.*contracts' code is that of a release.*index keys.*pinned programs/s);
});

test("in Chromium, the report follows the connected account's bids", async () => {
  const tab = await stage.visit(benches[2], `job=${jobs[2]}`, { wallet: new TestWallet(alice) });
  await tab.button("Audit in this browser").click();
  await tab.sees("The audit passed");
  const stories = /node 0 proved that its share was bad.*higher than allowed.*Counted in proof 2\. It won/s;
  assert.match(await tab.text("Check it yourself"), stories);
});

test("in Chromium, an altered proof fails the audit, and altered code is named", async () => {
  const { events } = await dossierOf(await chainOf(benches[1]), jobs[1]);
  const { proof } = events.findLast((event) => event.name === "RoundSettled") ?? assert.fail();
  const verifier = await benches[1].board.verifier();
  const tab = await stage.visit(benches[1], `job=${jobs[1]}`, {
    habits: {
      meddle: async ({ method, params }, honest) => {
        if (method === "eth_getCode" && params[0] === verifier) return { result: `${(await honest()).result}00` };
        return JSON.parse(JSON.stringify(await honest()).replace(proof.slice(2), flipped(proof, 223).slice(2)));
      },
    },
  });
  await tab.sees("The code of VerifierBn254 is of no release");
  await tab.button("Audit in this browser").click();
  await tab.sees(/The audit failed\. The result is wrong/);
});
