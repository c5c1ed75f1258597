import assert from "node:assert/strict";
import { test } from "node:test";
import { hexlify, id, toUtf8Bytes, ZeroAddress, ZeroHash } from "ethers";
import type { Config } from "@ampc/client/internal/chain/config.ts";
import type { Program, Terms } from "@ampc/client/internal/chain/types.ts";
import { findObstacle } from "../src/auction/auction.ts";

const [house, stranger] = ["1", "2"].map((digit) => `0x${digit.repeat(40)}`);
const config = { house, programs: [id("a"), id("b")] } as Config;
const terms = { creator: house, gate: house, programs: [id("a")], roster: [], deliverBy: 0n, predecessor: ZeroHash };

function kind(changes: Partial<Terms>, params = '{"rule":"first-price"}', scheme = 0) {
  const program = { params: hexlify(toUtf8Bytes(params)), schema: { scheme, bounds: [9n], publicBounds: [9n] } };
  return findObstacle(config, { ...terms, ...changes } as Terms, program as Program, [])?.kind;
}

test("the page takes bids for the house's auctions and for those without a gate", () => {
  assert.equal(kind({}), undefined);
  assert.equal(kind({ creator: stranger, gate: ZeroAddress }), undefined);
});

test("it refuses any unlisted program, a foreign gate, and a job that only names the house", () => {
  assert.equal(kind({ programs: [id("c")] }), "refused");
  assert.equal(kind({ programs: [id("a"), id("c")] }), "refused");
  assert.equal(kind({ gate: stranger }), "refused");
  assert.equal(kind({ creator: stranger }), "refused");
  assert.equal(kind({}, '{"bins":12}'), "refused");
});

test("terms that the review refuses are refused, and not left to the command line", () => {
  const program = {
    params: hexlify(toUtf8Bytes('{"rule":"first-price"}')),
    schema: { bounds: [9n], publicBounds: [9n] },
  };
  const obstacle = findObstacle(config, { ...terms, roster: [stranger] } as Terms, program as Program, [
    "low-threshold",
  ]);
  assert.equal(obstacle?.kind, "refused");
});

test("it leaves rosters, a choice of program and continued jobs to the command line", () => {
  const others = [{ roster: [stranger] }, { programs: config.programs }, { predecessor: id("old") }];
  for (const changes of others) assert.equal(kind(changes), "command-line");
  assert.equal(kind({}, undefined, 1), "command-line");
});
