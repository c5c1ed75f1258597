import assert from "node:assert/strict";
import { test } from "node:test";
import { id, solidityPackedKeccak256, ZeroHash } from "ethers";
import { boardAbi } from "../src/chain/abi.ts";
import type { Chain } from "../src/chain/chain.ts";
import { Follower } from "../src/chain/follower.ts";
import { inShrinkingRanges } from "../src/chain/logs.ts";
import { Phase } from "../src/chain/types.ts";

const JOB = id("job");
const BOARD = `0x${"1".repeat(40)}`;

/** A chain with one log in each block: a round whose only output is that block's entry in `blocks`. */
class FakeChain {
  blocks: bigint[] = [];
  reads: number[][] = [];
  hidden: number | null = null;
  finishedWith: bigint | null = null;

  readonly config = { board: BOARD, house: null };
  readonly board = {
    read: async () => ({
      phase: this.finishedWith === null ? Phase.Running : Phase.Finished,
      openedBlock: 0n,
      events: this.blocks.length,
      outputsDigest: this.finishedWith === null ? ZeroHash : solidityPackedKeccak256(["uint256"], [this.finishedWith]),
    }),
  };
  readonly rpc = {
    getBlock: async (tag: number | "latest") => {
      const number = tag === "latest" ? this.blocks.length - 1 : tag;
      const hash = (length: number) => id(this.blocks.slice(0, length).join());
      return { number, timestamp: number, hash: hash(number + 1), parentHash: hash(number) };
    },
    getLogs: async ({ fromBlock, toBlock }: { fromBlock: number; toBlock: number }) => {
      this.reads.push([fromBlock, toBlock]);
      return this.blocks
        .map((output, i) =>
          boardAbi.encodeEventLog("RoundSettled", [JOB, i, i, false, [output], "0x", [], "0x", 0, "0x"]),
        )
        .filter((_, i) => fromBlock <= i && i <= toBlock && i !== this.hidden)
        .map((log) => ({ ...log, address: BOARD }));
    },
  };
  readonly follower = new Follower(this as unknown as Chain, JOB);

  async seen(blocks: bigint[]): Promise<bigint[]> {
    this.blocks = blocks;
    return (await this.follower.poll()).events.flatMap((event) => ("outputs" in event ? event.outputs : []));
  }
}

test("only new blocks are read", async () => {
  const chain = new FakeChain();
  await chain.seen([1n]);
  await chain.seen([1n]);
  assert.deepEqual(await chain.seen([1n, 2n, 3n]), [1n, 2n, 3n]);
  assert.deepEqual(chain.reads, [
    [0, 0],
    [1, 2],
  ]);
});

test("a reorganisation replaces its logs, even if their number stays the same", async () => {
  const chain = new FakeChain();
  for (const blocks of [[1n, 2n], [1n, 5n], [1n, 6n, 7n, 8n], [1n]]) assert.deepEqual(await chain.seen(blocks), blocks);
});

test("a missing log is an error until the endpoint gives it", async () => {
  const chain = new FakeChain();
  chain.hidden = 1;
  await assert.rejects(chain.seen([1n, 2n, 3n]), /returned 2 of this job's logs, but the board counts 3/);
  chain.hidden = null;
  assert.deepEqual(await chain.seen([1n, 2n, 3n]), [1n, 2n, 3n]);
});

test("the final outputs must be the ones that the board stored", async () => {
  const chain = new FakeChain();
  chain.finishedWith = 9n;
  await assert.rejects(chain.seen([1n, 2n]), /not the one that the board stored/);
  chain.finishedWith = 2n;
  assert.deepEqual((await chain.follower.poll()).outputs, [2n]);
});

async function blocksRead(first: number, last: number, cap: number): Promise<number[]> {
  const read = async (from: number, to: number) => {
    if (to - from >= cap) throw new Error("too wide");
    return Array.from({ length: to - from + 1 }, (_, i) => from + i);
  };
  const blocks = [];
  for await (const some of inShrinkingRanges(first, last, read)) blocks.push(...some);
  return blocks;
}

test("ranges shrink to the endpoint's cap, and cover each block once", async () => {
  const all = Array.from({ length: 1000 }, (_, i) => 5 + i);
  for (const cap of [1, 7, 999, 1000]) assert.deepEqual(await blocksRead(5, 1004, cap), all);
  await assert.rejects(blocksRead(5, 1004, 0), /too wide/);
});
