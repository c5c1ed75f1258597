// Runs `ampc devnet`, and does what a seller or a faucet would do on it.

import { execFile, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Contract, ContractFactory, hexlify, JsonRpcProvider, parseEther, randomBytes, toQuantity } from "ethers";
import { Wallet, ZeroAddress, type HDNodeWallet, type Interface, type Log } from "ethers";
import { artifact } from "../artifacts.ts";

const BINARY = process.env.AMPC_BIN ?? fileURLToPath(new URL("../../../target/debug/ampc", import.meta.url));
const START_TIMEOUT_MS = 600_000;

interface Info {
  rpc: string;
  board: string;
  house: string;
  committee: string;
  job: string;
  page: string;
}

export class Devnet {
  readonly rpc: JsonRpcProvider;
  readonly board: Contract;
  readonly house: Contract;

  private constructor(
    readonly info: Info,
    readonly stop: () => Promise<void>,
  ) {
    this.rpc = new JsonRpcProvider(info.rpc, 31337, { staticNetwork: true, cacheTimeout: -1, pollingInterval: 200 });
    this.board = new Contract(info.board, artifact("Board").abi, this.rpc);
    this.house = new Contract(info.house, artifact("AuctionHouse").abi, this.rpc);
  }

  static async start(...flags: string[]): Promise<Devnet> {
    if (!existsSync(BINARY)) throw new Error(`${BINARY} does not exist: run \`cargo build\`, or set AMPC_BIN`);
    const dir = mkdtempSync(join(tmpdir(), "ampc-devnet-"));
    const child = spawn(BINARY, ["devnet", "--dir", dir, ...flags], { stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (output = (output + text).slice(-8000)));
    const stop = async () => {
      if (isRunning(child) && child.kill("SIGTERM")) await once(child, "exit");
      child.stdout.destroy();
      child.stderr.destroy();
      rmSync(dir, { recursive: true, force: true });
    };

    for (const start = Date.now(); isRunning(child) && Date.now() - start < START_TIMEOUT_MS; await sleep(200)) {
      const info = readInfo(join(dir, "devnet.json"));
      if (info) return new Devnet(info, stop);
    }
    await stop();
    throw new Error(`ampc devnet did not come up:\n${output}`);
  }

  async account(ether = "0"): Promise<HDNodeWallet> {
    const account = Wallet.createRandom(this.rpc);
    await this.rpc.send("anvil_setBalance", [account.address, toQuantity(parseEther(ether))]);
    return account;
  }

  /** Runs a command of `ampc` on this chain, as `account`. */
  async run(account: HDNodeWallet, ...args: string[]): Promise<string> {
    return (await promisify(execFile)(BINARY, args, { env: this.environment(account) })).stdout;
  }

  /** Starts another relayer, which pins these programs, and gives its page. It ends with `stop`. */
  async relayer(programs: string[], folder: string) {
    const pinned = programs.flatMap((program) => ["--program", program]);
    const args = ["relayer", "--listen", "127.0.0.1:0", "--store", join(folder, "relayer.redb"), ...pinned];
    const child = spawn(BINARY, args, { env: this.environment(await this.account("10")) });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
    for (; isRunning(child); await sleep(100)) {
      const page = /http:\/\/127\.0\.0\.1:\d+\//.exec(output)?.[0];
      if (page) return { page, stop: () => child.kill("SIGTERM") };
    }
    throw new Error(`the relayer did not come up:\n${output}`);
  }

  private environment(account: HDNodeWallet) {
    return {
      ...process.env,
      AMPC_RPC: this.info.rpc,
      AMPC_BOARD: this.info.board,
      AMPC_COMMITTEE: this.info.committee,
      AMPC_PRIVATE_KEY: account.privateKey,
    };
  }

  async deploy(name: string): Promise<Contract> {
    const { abi, bytecode } = artifact(name);
    const contract = await new ContractFactory(abi, bytecode, await this.account("1")).deploy();
    return (await contract.waitForDeployment()) as Contract;
  }

  async terms(job: string) {
    const { openedBlock } = await this.board.status(job);
    const [log] = await this.board.queryFilter(this.board.filters.JobOpened(job), Number(openedBlock));
    const { terms } = this.board.interface.decodeEventLog("JobOpened", log.data, log.topics);
    const lists = ["programs", "publics", "roster", "successors"].map((name) => [name, [...terms[name]]]);
    return { ...terms.toObject(), ...Object.fromEntries(lists) };
  }

  /** Opens an auction in the house, like the devnet's own but for `changes`. */
  async sell(changes: object, sale: object = {}, seller?: HDNodeWallet): Promise<string> {
    const house = this.house.connect(seller ?? (await this.account("1"))) as Contract;
    const money = { token: ZeroAddress, bond: 0, lot: ZeroAddress, lotId: 0, ...sale };
    const receipt = await (await house.create(await this.variant(changes), money)).wait();
    return openedJob(this.board.interface, receipt.logs);
  }

  /** Opens a job straight on the board. */
  async open(changes: object): Promise<string> {
    const creator = await this.account("1");
    const terms = await this.variant({ creator: creator.address, gate: ZeroAddress, ...changes });
    const receipt = await (await (this.board.connect(creator) as Contract).openJob(terms)).wait();
    return openedJob(this.board.interface, receipt.logs);
  }

  async moveClockPast(time: bigint): Promise<void> {
    const { timestamp } = await this.rpc.send("eth_getBlockByNumber", ["latest", false]);
    await this.rpc.send("evm_increaseTime", [Number(time - BigInt(timestamp)) + 2]);
    await this.rpc.send("evm_mine", []);
  }

  /** It closes an hour after the devnet's auction, so that the nodes settle that one alone. */
  private async variant(changes: object) {
    const terms = await this.terms(this.info.job);
    const later = { closesAt: terms.closesAt + 3600n, deadline: terms.deadline + 3600n };
    return { ...terms, ...later, salt: hexlify(randomBytes(32)), ...changes };
  }
}

function isRunning(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

function readInfo(path: string): Info | null {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch {
    return null;
  }
}

function openedJob(board: Interface, logs: Log[]): string {
  const [opened] = logs.filter((log) => log.topics[0] === board.getEvent("JobOpened")?.topicHash);
  return opened.topics[1];
}
