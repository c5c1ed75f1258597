import assert from "node:assert/strict";
import { test } from "node:test";
import { parseConfig } from "../src/config.ts";

const PAGE = "https://example.org/bids/index.html?job=0x12&rpc=https://example.net";
const good = {
  version: 1,
  chainId: 31337,
  rpc: "http://127.0.0.1:8545",
  board: "0x5fbdb2315678afecb367f032d93f642f64180aa3",
  house: null,
  programs: [`0x${"AB".repeat(32)}`],
  relayer: ".",
};

test("addresses and hashes take the form in which the chain's are compared", () => {
  assert.deepEqual(parseConfig(good, PAGE), {
    chainId: 31337,
    rpcs: ["http://127.0.0.1:8545"],
    board: "0x5FbDB2315678afecb367f032d93F642f64180aa3",
    house: null,
    programs: [`0x${"ab".repeat(32)}`],
    descriptors: [],
    relayer: "https://example.org/bids/",
  });
});

test("a relayer's URL keeps its path", () => {
  const relayer = (value: unknown) => parseConfig({ ...good, relayer: value }, PAGE).relayer;
  assert.equal(relayer("https://example.net/relay"), "https://example.net/relay/");
  assert.equal(relayer(null), null);
});

test("endpoints come from `rpcs` if it is there, else from `rpc`, which may be a list", () => {
  const list = ["https://one.example.org", "https://two.example.org"];
  assert.deepEqual(parseConfig({ ...good, rpc: list }, PAGE).rpcs, list);
  assert.deepEqual(parseConfig({ ...good, rpc: list[0], rpcs: list }, PAGE).rpcs, list);
  for (const rpc of [[], [list[0], "ws://a"], [list]]) {
    assert.throws(() => parseConfig({ ...good, rpc }, PAGE), /"rpc" must be/);
  }
});

test("a bad field is named", () => {
  const bad = {
    version: 2,
    chainId: "1",
    rpc: "ws://a",
    board: "0x12",
    house: 5,
    programs: ["0x12"],
    relayer: "data:,",
  };
  for (const [field, value] of Object.entries(bad)) {
    assert.throws(() => parseConfig({ ...good, [field]: value }, PAGE), new RegExp(`"${field}" must be`));
  }
  assert.throws(() => parseConfig(null, PAGE), /"version"/);
});
