// A bare anvil, on which any account may send.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Contract, ContractFactory, JsonRpcProvider, parseEther, toQuantity, Wallet } from "ethers";
import type { HDNodeWallet, Log } from "ethers";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { artifact } from "../../../sdk/test/artifacts.ts";
import { CHAIN_ID } from "./members.ts";

const ANVIL = fileURLToPath(new URL("../../../node_modules/.bin/anvil", import.meta.url));
export const OWNER = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";

export interface Mined {
  contractAddress: Hex;
  logs: Log[];
  time: bigint;
}

export class Anvil {
  readonly rpc: JsonRpcProvider;

  private constructor(
    readonly url: string,
    readonly stop: () => Promise<void>,
  ) {
    this.rpc = new JsonRpcProvider(url, CHAIN_ID, { staticNetwork: true, cacheTimeout: -1, batchMaxCount: 1 });
    this.rpc.pollingInterval = 100;
  }

  static async start(): Promise<Anvil> {
    const args = ["--port", "0", "--auto-impersonate", "--prune-history", "10000"];
    const child = spawn(ANVIL, args, { stdio: ["ignore", "pipe", "inherit"] });
    const exited = once(child, "exit");
    for await (const line of createInterface(child.stdout)) {
      const address = /^Listening on (\S+)/.exec(line)?.[1];
      if (!address) continue;
      setImmediate(() => child.stdout.resume());
      const anvil: Anvil = new Anvil(`http://${address}`, async () => {
        anvil.rpc.destroy();
        child.kill();
        await exited;
      });
      return anvil;
    }
    throw new Error("anvil did not start: run `npm ci` in the repository's root");
  }

  /** Loads what `anvil_dumpState` gave. */
  async restore(state: Hex): Promise<void> {
    await this.rpc.send("anvil_loadState", [state]);
  }

  async account(ether = "100"): Promise<HDNodeWallet> {
    const account = Wallet.createRandom(this.rpc);
    await this.rpc.send("anvil_setBalance", [account.address, toQuantity(parseEther(ether))]);
    return account;
  }

  async deploy(name: string, ...args: unknown[]): Promise<Contract> {
    const { abi, bytecode } = artifact(name);
    const { data } = await new ContractFactory(abi, bytecode).getDeployTransaction(...args);
    return new Contract((await this.mine({ from: OWNER, data })).contractAddress, abi, this.rpc);
  }

  send(from: Hex, contract: Contract, name: string, args: unknown[], value = 0n): Promise<Mined> {
    const data = contract.interface.encodeFunctionData(name, args);
    return this.mine({ from, to: contract.target, data, value: toQuantity(value) });
  }

  async now(): Promise<bigint> {
    return BigInt((await this.rpc.send("eth_getBlockByNumber", ["latest", false])).timestamp);
  }

  async height(): Promise<number> {
    return Number(await this.rpc.send("eth_blockNumber", []));
  }

  async idle(blocks: number): Promise<void> {
    await this.rpc.send("anvil_mine", [toQuantity(blocks), "0x0"]);
  }

  async moveClockPast(time: bigint): Promise<void> {
    if ((await this.now()) <= time) await this.rpc.send("evm_mine", [Number(time) + 1]);
  }

  private async mine(transaction: object): Promise<Mined> {
    // A call gives the reason for a revert, which a receipt does not.
    await this.rpc.send("eth_call", [transaction, "latest"]);
    const receipt = await this.rpc.send("eth_sendTransactionSync", [{ ...transaction, gas: toQuantity(16_000_000) }]);
    if (Number(receipt.status) !== 1) throw new Error("a transaction reverted");
    const { timestamp } = await this.rpc.send("eth_getBlockByNumber", [receipt.blockNumber, false]);
    return { ...receipt, time: BigInt(timestamp) };
  }
}
