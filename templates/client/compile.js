// Compiles a contract with the npm build of solc.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import solc from "solc";
import { root } from "./project.js";

const read = (file) => readFileSync(join(root, file), "utf8");

/** The ABI and code of the contract `name`, which is in contracts/NAME.sol. */
export function compile(name) {
  const file = `contracts/${name}.sol`;
  const input = {
    language: "Solidity",
    sources: { [file]: { content: read(file) } },
    settings: {
      evmVersion: "osaka",
      optimizer: { enabled: true },
      outputSelection: { [file]: { [name]: ["abi", "evm.bytecode.object"] } },
    },
  };
  const output = JSON.parse(solc.compile(JSON.stringify(input), { import: (file) => ({ contents: read(file) }) }));
  const errors = (output.errors ?? []).filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join("\n"));
  const { abi, evm } = output.contracts[file][name];
  return { abi, bytecode: evm.bytecode.object };
}
