import assert from "node:assert/strict";
import { test } from "node:test";
import { AbiCoder, concat, EventFragment, FunctionFragment, Interface, type ParamType } from "ethers";
import errors from "../../contracts/artifacts/errors.json" with { type: "json" };
import { boardAbi, houseAbi, JOB_TOPICS } from "../src/chain/abi.ts";
import { revertMessage } from "../src/chain/revert.ts";
import { artifact } from "./artifacts.ts";

/** Types, with the names that they are read by. A lone return value has none. */
function layout(fragment: unknown): unknown {
  const full = (types: readonly ParamType[]) => types.map((type) => type.format("full"));
  if (EventFragment.isFragment(fragment)) return full(fragment.inputs);
  const { inputs, outputs } = fragment as FunctionFragment;
  const structs = (types: readonly ParamType[]) => types.map((type) => [type.format(), full(type.components ?? [])]);
  return [structs(inputs), outputs.length > 1 ? full(outputs) : structs(outputs)];
}

for (const [name, abi] of Object.entries({ Board: boardAbi, AuctionHouse: houseAbi })) {
  test(`the package's ABI is part of the compiled ${name}`, () => {
    const compiled = new Interface(artifact(name).abi);
    abi.forEachEvent((event) => assert.deepEqual(layout(event), layout(compiled.getEvent(event.name))));
    abi.forEachFunction((call) => assert.deepEqual(layout(call), layout(compiled.getFunction(call.name))));
  });
}

test("the logs that are counted are those that version 1 had for a job", () => {
  const topics: string[] = [];
  new Interface(artifact("v1/Board").abi).forEachEvent((event) => {
    if (event.inputs[0].name === "job") topics.push(event.topicHash);
  });
  assert.deepEqual(topics.toSorted(), JOB_TOPICS.toSorted());
});

test("a revert is told in the contract's words", () => {
  for (const [selector, { message }] of Object.entries(errors)) assert.equal(revertMessage(selector), message);
  const reason = AbiCoder.defaultAbiCoder().encode(["string"], ["paused"]);
  assert.equal(revertMessage(concat(["0x08c379a0", reason])), "The contract refused: “paused”.");
  assert.match(revertMessage("0x08c379a0ff"), /error 0x08c379a0/);
  assert.match(revertMessage("0x"), /no reason/);
});
