// A client's view of the chain. Every read goes to the configured endpoints, never to the wallet.

import { ZeroHash } from "ethers";
import type { Config } from "./config.ts";
import { curveNamed, type Curve } from "../crypto/curve.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, houseAbi } from "./abi.ts";
import { Contract } from "./contract.ts";
import { Endpoints, type Patience } from "./endpoints.ts";
import { Rpc } from "./rpc.ts";

const NEWEST_VERSION = 2;
const CURVES = ["bn254", "bls12-381"] as const;

/** What the deployed contracts can do. Nothing else looks at their versions. */
export interface Abilities {
  /** One call gives the time and the progress of many jobs, and another lists jobs. */
  survey: boolean;
  /** Each block with a job's logs names the one before. */
  linkedLogs: boolean;
  /** The board records which nodes have signed to serve a job. */
  acceptance: boolean;
  /** The house gives all that a withdrawal needs from storage. */
  storedClaims: boolean;
  /** A seller can pay the committee from a pot, and set an entry fee. */
  pay: boolean;
  /** A bidder can void a signed bid. */
  revocation: boolean;
  /** The house has a least deposit and entry fees, bounds its times, and gives forfeits to nobody. */
  guardedHouse: boolean;
}

export interface Chain {
  config: Config;
  rpc: Rpc;
  board: Contract;
  house: Contract | null;
  can: Abilities;
  curve: Curve;
  /** The setup's τ in G2. */
  tauG2: Hex;
  /** The setup was made from a public seed, so anyone can forge proofs. */
  insecureSetup: boolean;
}

/** Connects, and checks that the endpoint, the board and the house are what the config says. */
export async function openChain(config: Config, patience?: Patience): Promise<Chain> {
  const rpc = new Rpc(new Endpoints(config.rpcs, config.chainId, patience));
  const board = new Contract(rpc, boardAbi, config.board);
  const house = config.house === null ? null : new Contract(rpc, houseAbi, config.house);
  const version = await board.tryRead<number>("version");
  if (version === null || version < 1 || version > NEWEST_VERSION) {
    throw new Problem(`There is no board of a known version at ${config.board}.`);
  }
  const [curveNumber, setup, housesBoard, housesVersion] = await Promise.all([
    board.read<number>("curve"),
    board.read<{ tauG2: Hex; seed: Hex }>("setup"),
    house?.tryRead<Hex>("board"),
    house?.tryRead<number>("version"),
  ]);
  // A house of version 1 has no such function.
  const houseVersion = housesVersion ?? 1;
  if (house && (housesBoard !== config.board || houseVersion > NEWEST_VERSION)) {
    throw new Problem(`There is no auction house for this board at ${house.address}.`);
  }
  const curve = CURVES[curveNumber];
  if (!curve) throw new Problem("This board uses a curve that this application does not know.");
  return {
    config,
    rpc,
    board,
    house,
    can: {
      survey: version >= 2,
      linkedLogs: version >= 2,
      acceptance: version >= 2,
      storedClaims: houseVersion >= 2,
      pay: houseVersion >= 2,
      revocation: houseVersion >= 2,
      guardedHouse: houseVersion >= 2,
    },
    curve: curveNamed(curve),
    tauG2: setup.tauG2,
    insecureSetup: setup.seed !== ZeroHash,
  };
}
