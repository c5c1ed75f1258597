// The page's view of the chain. Every read goes to the configured endpoint, never to the wallet.

import { FetchRequest, isError, JsonRpcProvider, ZeroHash, type Interface } from "ethers";
import type { Config } from "../config.ts";
import { curveNamed, type Curve } from "../crypto/curve.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, houseAbi } from "./abi.ts";
import { decodeReturn } from "./decode.ts";

const FORMAT_VERSION = 1;
const CURVES = ["bn254", "bls12-381"] as const;
const RPC_TIMEOUT_MS = 20_000;

/** A transaction, before anyone has chosen its sender or gas. */
export interface Call {
  to: Hex;
  data: Hex;
  value: bigint;
}

/** One deployed contract. */
export class Contract {
  constructor(
    private readonly rpc: JsonRpcProvider,
    private readonly abi: Interface,
    readonly address: Hex,
  ) {}

  call(name: string, args: unknown[], value = 0n): Call {
    return { to: this.address, data: this.abi.encodeFunctionData(name, args), value };
  }

  async read<T>(name: string, args: unknown[] = [], block: number | "latest" = "latest"): Promise<T> {
    const data = await this.rpc.call({ ...this.call(name, args), blockTag: block });
    return decodeReturn(this.abi, name, data) as T;
  }

  /** Null if the contract lacks the function or reverts. A failing endpoint is still an error. */
  async tryRead<T>(name: string, args: unknown[] = []): Promise<T | null> {
    try {
      return await this.read<T>(name, args);
    } catch (error) {
      if (isError(error, "BUFFER_OVERRUN") || isError(error, "INVALID_ARGUMENT") || isRevert(error)) return null;
      throw error;
    }
  }
}

/** ethers reports any error answer to a call as an exception of the call, even a rate limit. */
export function isRevert(error: unknown): boolean {
  if (!isError(error, "CALL_EXCEPTION")) return false;
  return error.data !== null || /revert|invalid (fe)?opcode/i.test(JSON.stringify(error.info?.["error"] ?? ""));
}

export interface Chain {
  config: Config;
  rpc: JsonRpcProvider;
  board: Contract;
  house: Contract | null;
  curve: Curve;
  /** The setup was made from a public seed, so anyone can forge proofs. */
  insecureSetup: boolean;
}

/** Connects, and checks that the endpoint, the board and the house are what the config says. */
export async function openChain(config: Config): Promise<Chain> {
  const request = new FetchRequest(config.rpc);
  request.timeout = RPC_TIMEOUT_MS;
  const rpc = new JsonRpcProvider(request, config.chainId, { staticNetwork: true, cacheTimeout: -1, batchMaxCount: 1 });
  const chainId = Number(await rpc.send("eth_chainId", []).catch(() => unreachable(config)));
  if (chainId !== config.chainId) {
    throw new Problem(`This page is set up for chain ${config.chainId}, but its endpoint serves chain ${chainId}.`);
  }

  const board = new Contract(rpc, boardAbi, config.board);
  const house = config.house === null ? null : new Contract(rpc, houseAbi, config.house);
  if ((await board.tryRead<number>("version")) !== FORMAT_VERSION) {
    throw new Problem(`There is no board of version ${FORMAT_VERSION} at ${config.board}.`);
  }
  const [curveNumber, setup, housesBoard] = await Promise.all([
    board.read<number>("curve"),
    board.read<{ seed: Hex }>("setup"),
    house?.tryRead<Hex>("board"),
  ]);
  if (house && housesBoard !== config.board) {
    throw new Problem(`There is no auction house for this board at ${house.address}.`);
  }
  const curve = CURVES[curveNumber];
  if (!curve) throw new Problem("This board uses a curve that the page does not know.");
  return { config, rpc, board, house, curve: curveNamed(curve), insecureSetup: setup.seed !== ZeroHash };
}

function unreachable(config: Config): never {
  throw new Problem(`The chain does not answer at ${new URL(config.rpc).host}. Check your connection, then reload.`);
}

const NETWORK_NAMES: Record<number, string> = {
  1: "Ethereum",
  31337: "Local devnet",
  560048: "Hoodi testnet",
  11155111: "Sepolia testnet",
};

export function networkName(chainId: number): string {
  return NETWORK_NAMES[chainId] ?? `Chain ${chainId}`;
}
