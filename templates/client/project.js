// What the Node scripts share: the project's files, the chain, and a wallet.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { JsonRpcProvider, Wallet } from "ethers";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Reads one of the project's JSON files. `remedy` says how to make it. */
export function readJson(name, remedy) {
  if (!existsSync(join(root, name))) throw new Error(`${name} is missing; ${remedy}`);
  return JSON.parse(readFileSync(join(root, name), "utf8"));
}

/** What `deploy.js` has written. */
export function deployment() {
  const remedy = "run `node client/deploy.js GOAL` first";
  return { app: readJson("app.json", remedy), descriptor: readJson("descriptor.json", remedy) };
}

/** The chain that the environment names, else the devnet in this folder. */
export function findChain() {
  const { AMPC_RPC: rpc, AMPC_BOARD: board, AMPC_COMMITTEE: committee } = process.env;
  if (rpc && board && committee) return { rpc: rpc.split(",")[0], board, committee, testKeys: [] };
  if (rpc || board) throw new Error("set all of AMPC_RPC, AMPC_BOARD and AMPC_COMMITTEE, or none of them");
  const devnet = readJson("devnet/devnet.json", "keep `ampc devnet` running in the project's folder");
  const testKeys = devnet.accounts.map(({ key }) => key);
  return { rpc: devnet.rpc, board: devnet.board, committee: devnet.committee, testKeys };
}

/** The devnet's account with this number if one is given, else AMPC_PRIVATE_KEY, else the devnet's first. */
export function wallet({ rpc, testKeys }, number) {
  const key = number === undefined ? (process.env.AMPC_PRIVATE_KEY ?? testKeys[0]) : testKeys[number];
  if (!key) throw new Error(`there is no such test account (the chain has ${testKeys.length}); set AMPC_PRIVATE_KEY`);
  return new Wallet(key, new JsonRpcProvider(rpc, undefined, { cacheTimeout: -1, pollingInterval: 250 }));
}

/** Runs a script's work, and ends with one line if it fails. */
export async function main(work) {
  try {
    await work();
    process.exit(0);
  } catch (error) {
    console.error(`error: ${error.shortMessage ?? error.message}`);
    process.exit(1);
  }
}
