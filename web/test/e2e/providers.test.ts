// Reading, bidding and withdrawing on both versions of the contracts, behind the limits of real providers.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { concat, parseEther, toBeHex, type HDNodeWallet } from "ethers";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { costOf, FEE_ORACLE } from "@ampc/client/internal/chain/fees.ts";
import { Follower, type Snapshot } from "@ampc/client/internal/chain/follower.ts";
import { LogGone } from "@ampc/client/internal/chain/named.ts";
import { Surveyor } from "@ampc/client/internal/chain/survey.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { placeBid } from "../../src/actions/bid.ts";
import { claimLot, findOutputs, findPayout, withdraw } from "../../src/actions/payout.ts";
import { loadAuction } from "../../src/auction/auction.ts";
import { loadEscrow } from "../../src/auction/escrow.ts";
import { Listing } from "../../src/auction/listing.ts";
import { readOffer } from "../../src/auction/offer.ts";
import { Bench, BOND, SELLER, TICK, VERSIONS } from "../support/bench.ts";
import type { Reply } from "../support/proxy.ts";
import { actorOf, caughtUp, chainOf, DIRECTLY, Rig } from "../support/rig.ts";
import type { Run } from "../support/run.ts";

const BLOCKS_PER_DAY = 7200;
const ARB_SYS = toBeHex(100, 20);

/** Code that answers every call with the number that `push` leaves on the stack. */
function returning(push: Hex): Hex {
  return concat([push, "0x5f5260205ff3"]);
}

function bidders({ events }: Snapshot): Hex[] {
  return events.flatMap((event) => (event.name === "InputSubmitted" ? [event.client] : []));
}

/** Does what the page does to show an auction. */
async function view(chain: Chain, job: Hex): Promise<Snapshot> {
  await loadAuction(chain, job);
  return caughtUp(new Follower(chain, job));
}

async function bidAsThePageDoes(chain: Chain, job: Hex, account: HDNodeWallet): Promise<number | null> {
  const auction = await loadAuction(chain, job);
  const snapshot = await new Follower(chain, job).poll();
  return placeBid(await actorOf(chain, account), auction, readOffer(auction, "0.3", "1"), DIRECTLY, () => snapshot);
}

async function payoutOf(chain: Chain, job: Hex, account: Hex) {
  const escrow = await loadEscrow(chain, job);
  const { block, jobs } = await new Surveyor(chain).poll([job]);
  const status = jobs.get(job)?.status;
  assert.ok(escrow && status);
  const outputs = await findOutputs(chain, escrow, status, block);
  return outputs && findPayout(chain, { escrow, inputs: status.inputs, outputs }, account);
}

for (const version of VERSIONS) {
  describe(`on contracts of version ${version}`, () => {
    let bench: Bench;
    let alice: HDNodeWallet;
    let bob: HDNodeWallet;
    /** Three bids spread over 900 blocks, then its rounds, then 600 blocks more. Bob won. */
    let old: Run;
    let lastRoundBlock: number;

    const rig = new Rig(async (anvil) => {
      bench = await Bench.deploy(anvil, version, "bls12-381");
      alice = await anvil.account();
      bob = await anvil.account();
      const lot = await anvil.deploy("test/TestLot");
      await anvil.send(SELLER, lot, "mint", [SELLER, 1]);
      await anvil.send(SELLER, lot, "approve", [bench.house.target, 1]);
      old = await bench.sell({ sale: { lot: lot.target, lotId: 1 } });
      for (const [client, ticks] of [
        [alice, 20n],
        [bob, 40n],
        [alice, 30n],
      ] as const) {
        await old.bid(client.address, ticks, 100n);
        await anvil.idle(300);
      }
      await old.finish(30n, 1);
      lastRoundBlock = await anvil.height();
      await anvil.idle(600);
    });

    for (const range of [5, 10]) {
      test(`an old auction is read in under 100 requests, at ${range} blocks a request`, async (t) => {
        const proxy = await rig.proxy({ range });
        const snapshot = await view(await chainOf(bench, proxy), old.job);
        assert.deepEqual(bidders(snapshot), [alice.address, bob.address, alice.address]);
        assert.deepEqual(snapshot.outputs, [30n, 2n]);
        assert.equal(snapshot.deposits.get(2), 100n * TICK);
        assert.ok(proxy.faults.range > 0);
        t.diagnostic(`${proxy.requests.length} requests`);
        assert.ok(proxy.requests.length < 100, `${proxy.requests.length} requests`);
      });
    }

    test("with 128 states too, the status comes at once and the history follows", async (t) => {
      const proxy = await rig.proxy({ range: 10, states: 128 });
      const follower = new Follower(await chainOf(bench, proxy), old.job);
      const first = await follower.poll();
      assert.equal(first.status.inputs, 3);
      assert.ok(proxy.requests.length < 100);
      // Only a board without linked logs sends the page to old states, and then range by range.
      assert.equal(first.coverage.kind, version === 1 ? "loading" : "whole");
      assert.equal(proxy.faults.states > 0, version === 1);
      assert.deepEqual((await caughtUp(follower)).outputs, [30n, 2n]);
      t.diagnostic(`${proxy.requests.length} requests`);
    });

    test("a rate limit with HTTP 200 on every third request costs only time", async () => {
      const limited = { error: { code: -32007, message: "15/second request limit reached" } };
      const turnedAway = new Set<string>();
      let asked = 0;
      const proxy = await rig.proxy({
        range: 10,
        meddle: (request) => {
          const key = JSON.stringify(request);
          if (++asked % 3 !== 0 || turnedAway.has(key)) return undefined;
          turnedAway.add(key);
          return limited;
        },
      });
      assert.deepEqual((await view(await chainOf(bench, proxy), old.job)).outputs, [30n, 2n]);
      assert.ok(proxy.faults.meddle >= 5);
    });

    test("a later endpoint supplies the logs that the first has pruned, even silently", async () => {
      const pruned = await rig.proxy({ logsFrom: lastRoundBlock, prunesSilently: true });
      const chain = await chainOf(bench, pruned, await rig.proxy());
      assert.equal((await loadAuction(chain, old.job)).title, "A walnut writing desk");
      const follower = new Follower(chain, old.job);
      assert.equal((await follower.poll()).coverage.kind, "missing");
      assert.equal((await follower.poll()).coverage.kind, "whole");
      assert.ok(pruned.faults.logsFrom > 0);
    });

    test("a result other than the stored one is not shown", async () => {
      const [thirty, other] = [30n, 31n].map((price) => toBeHex(price, 32).slice(2) + toBeHex(2, 32).slice(2));
      const proxy = await rig.proxy({
        meddle: async ({ method }, honest) =>
          method === "eth_getLogs" ? JSON.parse(JSON.stringify(await honest()).replace(thirty, other)) : undefined,
      });
      const { coverage, outputs } = await view(await chainOf(bench, proxy), old.job);
      assert.match(JSON.stringify(coverage), /not the one that the chain has stored/);
      assert.deepEqual(outputs, []);
    });

    test("with the terms' logs pruned, the auction is still listed, and money and the lot come out", async () => {
      const proxy = await rig.proxy({ logsFrom: lastRoundBlock, states: 128 });
      const chain = await chainOf(bench, proxy);
      await assert.rejects(loadAuction(chain, old.job), LogGone);
      const listing = new Listing(chain);
      await listing.extend();
      assert.equal(listing.auctions.find(({ job }) => job === old.job)?.details, null);

      const payout = await payoutOf(chain, old.job, bob.address);
      assert.deepEqual([payout?.numbers, payout?.amount, payout?.lot], [[1], 70n * TICK + BOND, true]);
      assert.ok(payout);
      const held = await rig.anvil.rpc.getBalance(bench.house.target);
      await withdraw(await actorOf(chain, bob), payout);
      await claimLot(await actorOf(chain, bob), payout);
      assert.equal(await rig.anvil.rpc.getBalance(bench.house.target), held - payout.amount);
      const after = await payoutOf(chain, old.job, bob.address);
      assert.deepEqual([after?.amount, after?.lot], [0n, false]);
      assert.ok(proxy.faults.logsFrom > 0);
    });

    test("with every log pruned, only a house that stores the result can give it", async () => {
      const proxy = await rig.proxy({ logsFrom: lastRoundBlock + 1, states: 128 });
      const payout = await payoutOf(await chainOf(bench, proxy), old.job, alice.address);
      const expected = { numbers: [0, 2], amount: 2n * (100n * TICK + BOND), lot: false, pay: 0n };
      assert.deepEqual(payout, version === 1 ? null : { ...expected, ending: payout?.ending });
      assert.equal(proxy.faults.logsFrom > 0, version === 1);
    });

    test("an expired auction pays out with no log at all", async () => {
      const run = await bench.sell();
      await run.bid(bob.address, 20n, 50n);
      await run.bid(alice.address, 20n, 60n);
      await rig.anvil.moveClockPast(run.terms.deadline);
      const proxy = await rig.proxy({ logsFrom: Infinity });
      const chain = await chainOf(bench, proxy);
      const payout = await payoutOf(chain, run.job, alice.address);
      assert.ok(payout);
      assert.deepEqual([payout.numbers, payout.amount], [[1], 60n * TICK + BOND]);
      await withdraw(await actorOf(chain, alice), payout);
      assert.equal((await payoutOf(chain, run.job, alice.address))?.amount, 0n);
      assert.ok(!proxy.drain().includes("eth_getLogs"));
    });

    test("a bid takes its number from its receipt", async (t) => {
      const run = await bench.sell();
      await run.bid(bob.address, 20n, 50n);
      await rig.anvil.idle(200);
      const proxy = await rig.proxy({ range: 5, states: 128 });
      assert.equal(await bidAsThePageDoes(await chainOf(bench, proxy), run.job, alice), 1);
      const methods = proxy.drain();
      assert.ok(methods.lastIndexOf("eth_getLogs") < methods.indexOf("eth_estimateGas"));
      t.diagnostic(`${methods.length} requests, from loading the page`);
      assert.ok(methods.length < 100);
    });

    test("watching 20 open auctions takes under 10,000 requests a day, at 12-second blocks", async (t) => {
      const runs: Run[] = [];
      for (let i = 0; i < 20; i++) runs.push(await bench.sell());
      const proxy = await rig.proxy({ range: 5 });
      const chain = await chainOf(bench, proxy);
      const listing = new Listing(chain);
      await listing.extend();
      assert.equal(listing.auctions.length, 20);
      t.diagnostic(`${proxy.drain().length} requests to load`);
      const { pauseMs } = new Surveyor({ ...chain, config: { ...chain.config, chainId: 1 } });
      const blocksPerPoll = pauseMs / 12_000;
      // A board without surveys is read afresh once in 64 blocks, so that is a whole cycle.
      for (let block = 0; block < 64; block += blocksPerPoll) {
        await rig.anvil.idle(blocksPerPoll);
        await listing.refresh();
      }
      const perDay = (proxy.drain().length * BLOCKS_PER_DAY) / 64;
      t.diagnostic(`${perDay} requests a day`);
      assert.ok(perDay < 10_000, `${perDay} requests a day`);

      await runs[3].bid(alice.address, 20n, 50n);
      await listing.refresh();
      assert.equal(listing.auctions.find(({ job }) => job === runs[3].job)?.status.inputs, 1);
    });

    test("following a quiet auction takes one request for each block's time, and a few to watch for reorgs", async () => {
      const run = await bench.sell();
      const proxy = await rig.proxy();
      const follower = new Follower(await chainOf(bench, proxy), run.job);
      await follower.poll();
      proxy.drain();
      for (let i = 0; i < 40; i++) {
        await rig.anvil.idle(1);
        await follower.poll();
      }
      // The last log's block is checked at depths 1, 3, 7, 15 and 31. An acceptance has already taken the first.
      assert.equal(proxy.drain().length, version === 1 ? 2 * 40 + 5 : 40 + 4);
    });

    test("an auction costs one request for each block's time also while its acceptance is awaited", async () => {
      const run = await bench.sell({ unaccepted: true });
      const proxy = await rig.proxy();
      const chain = await chainOf(bench, proxy);
      const follower = new Follower({ ...chain, config: { ...chain.config, chainId: 1 } }, run.job);
      assert.equal((await follower.poll()).signers, version === 1 ? null : 0);
      await rig.anvil.idle(4);
      await follower.poll();
      proxy.drain();
      await rig.anvil.idle(2);
      await follower.poll();
      assert.equal(proxy.drain().length, follower.pauseMs / 12_000);
    });

    test("an endpoint whose head stands still makes way for the next", async () => {
      const run = await bench.sell();
      const frozen = new Map<string, Reply>();
      const stuck = await rig.proxy({
        meddle: async (request, honest) => {
          const key = JSON.stringify(request);
          return frozen.set(key, frozen.get(key) ?? (await honest())).get(key);
        },
      });
      const surveyor = new Surveyor(await chainOf(bench, stuck, await rig.proxy()), { staleMs: 0 });
      const inputs = async () => (await surveyor.poll([run.job])).jobs.get(run.job)?.status.inputs;
      await inputs();
      await run.bid(alice.address, 20n, 50n);
      assert.deepEqual([await inputs(), await inputs()], [0, 1]);
    });

    for (const moment of ["before", "after"]) {
      test(`a reorg just ${moment} the logs are read leaves nothing of the old fork`, async () => {
        const run = await bench.sell();
        const fork = await rig.anvil.rpc.send("evm_snapshot", []);
        await run.bid(alice.address, 20n, 50n);
        const proxy = await rig.proxy({
          meddle: async ({ method }, honest) => {
            if (method !== "eth_getLogs" || proxy.faults.meddle > 0) return undefined;
            const early = moment === "after" && (await honest());
            await rig.anvil.rpc.send("evm_revert", [fork]);
            await run.bid(bob.address, 20n, 70n);
            return early || honest();
          },
        });
        const snapshot = await new Follower(await chainOf(bench, proxy), run.job).poll();
        assert.equal(proxy.faults.meddle, 1);
        assert.deepEqual([bidders(snapshot), snapshot.deposits.get(0)], [[bob.address], 70n * TICK]);
      });
    }

    test("a reorg between polls replaces the logs, whether there are as many, more or fewer", async () => {
      const run = await bench.sell();
      const follower = new Follower(await chainOf(bench), run.job);
      for (const clients of [[alice], [bob], [alice, alice, bob], []]) {
        const fork = await rig.anvil.rpc.send("evm_snapshot", []);
        for (const { address } of clients) await run.bid(address, 20n, 50n);
        if (clients[0] === bob) await rig.anvil.idle(1);
        assert.deepEqual(
          bidders(await follower.poll()),
          clients.map(({ address }) => address),
        );
        await rig.anvil.rpc.send("evm_revert", [fork]);
      }
    });

    test("a rollup's fee for data counts towards what a bid needs", async () => {
      const run = await bench.sell();
      const chain = await chainOf(bench);
      const poor = await rig.anvil.account("1.5");
      await rig.anvil.rpc.send("anvil_setCode", [FEE_ORACLE, returning(concat(["0x67", toBeHex(parseEther("1"), 8)]))]);
      await assert.rejects(bidAsThePageDoes(chain, run.job, poor), /takes 1\.002 ETH and about 1(\.\d+)? ETH for gas/);
      await rig.anvil.rpc.send("anvil_setCode", [FEE_ORACLE, "0x"]);
      assert.ok((await costOf(chain, { to: SELLER, data: "0x", value: 0n }, poor.address)).fee < parseEther("0.01"));
      assert.equal(await bidAsThePageDoes(chain, run.job, poor), 0);
    });

    test("on Arbitrum, whose blocks are not the EVM's, a bid is placed and read back", async () => {
      const offset = 300_000_000;
      await rig.anvil.rpc.send("anvil_setCode", [ARB_SYS, returning(concat(["0x63", toBeHex(offset, 4), "0x4301"]))]);
      const rollup = await Bench.deploy(rig.anvil, version);
      const run = await rollup.sell();
      // A board without linked logs has stored the wrong blocks, so it needs wide ranges.
      const chain = await chainOf(rollup, await rig.proxy({ offset, range: version === 1 ? Infinity : 5 }));
      await rig.anvil.idle(20);
      assert.equal(await bidAsThePageDoes(chain, run.job, alice), 0);
      const snapshot = await view(chain, run.job);
      assert.deepEqual(bidders(snapshot), [alice.address]);
      assert.ok(snapshot.block > offset);
      assert.equal(snapshot.status.openedBlock > offset, version > 1);
    });
  });
}
