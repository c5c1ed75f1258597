// Requests, against endpoints that fail in the ways that real ones do. No chain is behind them.

import assert from "node:assert/strict";
import { afterEach, test } from "node:test";
import { id, ZeroAddress, ZeroHash } from "ethers";
import { Endpoints, type Patience } from "@ampc/client/internal/chain/endpoints.ts";
import { Busy, Refused, Reverted, Unanswered } from "@ampc/client/internal/chain/failure.ts";
import { gasLimitFor } from "@ampc/client/internal/chain/fees.ts";
import { Rpc } from "@ampc/client/internal/chain/rpc.ts";
import { explain } from "@ampc/client/internal/explain.ts";
import errors from "../../contracts/artifacts/errors.json" with { type: "json" };
import { Proxy, type Reply } from "./support/proxy.ts";

const PATIENCE: Patience = { timeoutMs: 60_000, retriesMs: [1, 1, 1], restMs: 600_000 };
const CALL = { to: ZeroAddress, data: "0x", value: 0n };
const SEVEN: Reply = { result: "0x7" };
const LIMITED: Reply = {
  error: { code: -32007, message: "15/second request limit reached - reduce calls per second" },
};
const started: Proxy[] = [];

afterEach(() => started.splice(0).forEach((proxy) => proxy.stop()));

/** It gives these replies in turn, and then the last one for good. */
async function endpoint(replies: (Reply | Promise<Reply>)[], chainId = "0x1"): Promise<Proxy> {
  const next = () => (replies.length > 1 ? replies.shift() : replies[0]);
  const proxy = await Proxy.start("", {
    meddle: ({ method }) => (method === "eth_chainId" ? { result: chainId } : next()),
  });
  started.push(proxy);
  return proxy;
}

function rpcOver(proxies: Proxy[], patience = PATIENCE): Rpc {
  return new Rpc(
    new Endpoints(
      proxies.map(({ url }) => url),
      1,
      patience,
    ),
  );
}

test("the first endpoint serves, and the others are not asked", async () => {
  const [first, second] = [await endpoint([SEVEN]), await endpoint([SEVEN])];
  assert.equal(await rpcOver([first, second]).gasPrice(), 7n);
  assert.deepEqual([first.drain(), second.drain()], [["eth_chainId", "eth_gasPrice"], []]);
});

test("an endpoint that is down, or talks nonsense, makes way and is asked last from then on", async () => {
  for (const broken of [{ status: 502 }, { result: "seven" }]) {
    const [first, second] = [await endpoint([broken]), await endpoint([SEVEN])];
    const rpc = rpcOver([first, second]);
    assert.deepEqual([await rpc.gasPrice(), await rpc.gasPrice()], [7n, 7n]);
    assert.deepEqual(first.drain(), ["eth_chainId", "eth_gasPrice"]);
  }
});

test("after its rest, the first endpoint serves again", async () => {
  const [first, second] = [await endpoint([{ status: 502 }, { result: "0x1" }]), await endpoint([SEVEN])];
  const rpc = rpcOver([first, second], { ...PATIENCE, restMs: 0 });
  assert.deepEqual([await rpc.gasPrice(), await rpc.gasPrice()], [7n, 1n]);
});

test("an endpoint that never answers is given up on", async () => {
  const quiet = await endpoint([new Promise(() => {})]);
  await assert.rejects(rpcOver([quiet], { ...PATIENCE, timeoutMs: 200 }).gasPrice(), Unanswered);
});

test("an endpoint of another chain is asked nothing else, even when it is the only one left", async () => {
  const [down, foreign, good] = [
    await endpoint([{ status: 502 }]),
    await endpoint([SEVEN], "0x5"),
    await endpoint([SEVEN]),
  ];
  assert.equal(await rpcOver([foreign, good]).gasPrice(), 7n);
  await assert.rejects(rpcOver([down, foreign]).gasPrice(), Unanswered);
  await assert.rejects(rpcOver([foreign]).gasPrice(), /set up for chain 1, but its endpoint serves chain 5/);
  assert.deepEqual(new Set(foreign.drain()), new Set(["eth_chainId"]));
});

test("a rate limit is waited out, whatever its HTTP status, but not for ever", async () => {
  const limited = await endpoint([LIMITED, { status: 429 }, { error: { message: "Too Many Requests" } }, SEVEN]);
  assert.equal(await rpcOver([limited]).gasPrice(), 7n);
  assert.equal(limited.drain().length, 5);
  await assert.rejects(rpcOver([await endpoint([LIMITED])]).gasPrice(), Busy);
});

test("what one endpoint refuses, the next may serve", async () => {
  const pruned = await endpoint([{ error: { code: 4444, message: "pruned history unavailable" } }]);
  assert.equal(await rpcOver([pruned, await endpoint([SEVEN])]).gasPrice(), 7n);
  await assert.rejects(rpcOver([await endpoint([{ status: 502 }]), pruned]).gasPrice(), Refused);
});

test("revert data is found however it is nested, and no other endpoint is asked", async () => {
  const data = id("JobClosed()").slice(0, 10) as keyof typeof errors;
  const spare = await endpoint([SEVEN]);
  for (const error of [
    { code: 3, message: "execution reverted", data },
    { code: -32603, message: "Error: VM Exception: reverted with a custom error", data: { data } },
    { code: -32603, message: "Internal JSON-RPC error.", data: { code: 3, message: "execution reverted", data } },
    { code: -32000, message: "failed", data: { originalError: { message: "execution reverted", data } } },
    { code: -32015, message: "VM execution error.", data: `Reverted ${data}` },
  ]) {
    const failure = await rpcOver([await endpoint([{ error }]), spare])
      .call(CALL)
      .catch((caught: unknown) => caught);
    assert.ok(failure instanceof Reverted);
    assert.equal(explain(failure), errors[data].message);
  }
  assert.deepEqual(spare.drain(), []);
});

test("an answer is bounded, and logs that were not asked for are refused", async () => {
  const huge = await endpoint([{ result: `0x${"00".repeat(17 << 20)}` }]);
  await assert.rejects(rpcOver([huge]).call(CALL), /more than 32 MiB/);

  const log = { address: ZeroAddress, topics: [ZeroHash], data: "0x", blockNumber: "0x9", blockHash: ZeroHash };
  const rpc = rpcOver([await endpoint([{ result: [log] }])]);
  const filter = { addresses: [ZeroAddress], events: [ZeroHash] };
  assert.equal((await rpc.logs(filter, { first: 9, last: 9 })).length, 1);
  await assert.rejects(rpc.logs(filter, { first: 1, last: 8 }), Unanswered);
  await assert.rejects(rpc.logs({ ...filter, subject: ZeroHash }, { first: 9, last: 9 }), Unanswered);
});

test("the gas limit leaves room for a fresh word, and passes Osaka's cap only if the estimate does", () => {
  assert.ok(gasLimitFor(311_500n) > 311_500n + 110_000n);
  assert.equal(gasLimitFor(16_000_000n), 2n ** 24n);
  assert.ok(gasLimitFor(25_000_000n) > 25_000_000n);
});
