// The real contracts of either version on anvil, with the tests as the committee.

import { concat, getAddress, hexlify, parseEther, randomBytes, ZeroAddress, ZeroHash, type Contract } from "ethers";
import type { Config } from "@ampc/client/internal/chain/config.ts";
import type { Program, Terms } from "@ampc/client/internal/chain/types.ts";
import { curveNamed, type Curve, type CurveName } from "@ampc/client/internal/crypto/curve.ts";
import { hash, tag, word, type Hex } from "@ampc/client/internal/crypto/words.ts";
import { OWNER, type Anvil, type Mined } from "./anvil.ts";
import { CHAIN_ID, Member } from "./members.ts";
import { Run } from "./run.ts";
import { someKey, tauG2 } from "../../../sdk/test/support/simulator.ts";

export const VERSIONS = [1, 2] as const;
export type Version = (typeof VERSIONS)[number];

export const TICK = parseEther("0.01");
export const BOND = parseEther("0.002");
export const RESERVE = 5n;
export const SELLER = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

export interface Listing {
  terms?: Partial<Terms> & { note?: string };
  sale?: object;
  entryFee?: bigint;
  /** Leaves a job unaccepted on a board that records acceptance. */
  unaccepted?: boolean;
}

export class Bench {
  readonly members: Member[];
  readonly program: Program;
  board!: Contract;
  house!: Contract;
  programId = ZeroHash;
  committee = ZeroHash;

  private constructor(
    readonly anvil: Anvil,
    readonly version: Version,
    readonly curve: Curve,
  ) {
    this.members = [0, 1, 2, 3].map((number) => new Member(curve, number));
    this.program = auctionProgram(curve);
  }

  static async deploy(anvil: Anvil, version: Version, curve: CurveName = "bn254"): Promise<Bench> {
    const bench = new Bench(anvil, version, curveNamed(curve));
    const folder = version === 1 ? "v1/" : "";
    const suffix = curve === "bn254" ? "Bn254" : "Bls12381";
    const verifier = await anvil.deploy(`${folder}Verifier${suffix}`, tauG2(bench.curve));
    const checker = await anvil.deploy(`${folder}InputChecker${suffix}`);
    const annex = version === 1 ? [] : [(await anvil.deploy("BoardAnnex", checker.target)).target];
    bench.board = await anvil.deploy(`${folder}Board`, verifier.target, checker.target, ZeroHash, ...annex);
    bench.programId = named(await anvil.send(OWNER, bench.board, "registerProgram", [bench.program]));
    bench.committee = await bench.register(bench.members);
    bench.house = await anvil.deploy(`${folder}AuctionHouse`, bench.board.target, [bench.programId]);
    return bench;
  }

  /** Registers a committee with a threshold of one. */
  async register(members: Member[]): Promise<Hex> {
    const entries = members.map((member) => member.entry(this.board.target as Hex));
    return named(await this.anvil.send(OWNER, this.board, "registerCommittee", [1, entries]));
  }

  config(...rpcs: string[]): Config {
    const board = getAddress(this.board.target as Hex);
    const house = getAddress(this.house.target as Hex);
    return { chainId: CHAIN_ID, rpcs, board, house, programs: [this.programId], descriptors: [], relayer: null };
  }

  async sell({ terms: changes, sale: money, entryFee, unaccepted }: Listing = {}): Promise<Run> {
    const now = await this.anvil.now();
    const terms = {
      creator: SELLER,
      salt: hexlify(randomBytes(32)),
      committee: this.committee,
      programs: [this.programId],
      chooser: ZeroAddress,
      publics: [RESERVE],
      minInputs: 0,
      maxInputs: 16,
      window: 1800,
      closesAt: now + 86_400n,
      deliverBy: 0n,
      deadline: now + 3n * 86_400n,
      gate: ZeroAddress,
      roster: [],
      predecessor: ZeroHash,
      successors: [],
      continuer: ZeroAddress,
      tick: TICK,
      note: JSON.stringify({ title: "A walnut writing desk" }),
      ...changes,
    };
    const sale = { token: ZeroAddress, bond: BOND, lot: ZeroAddress, lotId: 0, ...money };
    const opened = await (entryFee === undefined
      ? this.anvil.send(SELLER, this.house, "create", [terms, sale])
      : this.anvil.send(SELLER, this.house, "createPaid", [terms, sale, { rate: 0, entryFee }]));
    if (this.version > 1 && !unaccepted) await this.accept(named(opened));
    return new Run(this, named(opened), terms, sale.bond);
  }

  /** Every member but node 0 signs. */
  async accept(job: Hex): Promise<void> {
    const { rate, pot } = await this.board.service(job);
    const digest = hash(tag("ampc/acceptance"), job, word(rate), word(pot), ZeroHash);
    const quorum = { signers: 0b1110, signatures: concat(this.members.slice(1).map((member) => member.sign(digest))) };
    const oldQuorum = { signers: 0, signatures: "0x" };
    await this.anvil.send(OWNER, this.board, "accept", [{ job, pot, sharing: ZeroHash, quorum, oldQuorum }]);
  }
}

/** The name of what a transaction registered or opened. */
function named({ logs }: Mined): Hex {
  return logs[0].topics[1];
}

/** It has the shape of a second-price auction, with batches of four. */
function auctionProgram(curve: Curve): Program & { language: number } {
  const bounds = [2n ** 24n - 1n];
  const schema = { scheme: 0, batch: 4, boundPerInput: true, bounds, publicBounds: bounds, stateSize: 1 };
  return {
    language: 1,
    source: "// The tests simulate this program's proofs.",
    params: JSON.stringify({ rule: "second-price", items: 1 }),
    schema: Object.assign(schema, { maxInputs: 1024, basesRoot: ZeroHash }),
    process: { outputs: 0, writesState: true, key: someKey(curve, 7, 6) },
    finalize: { outputs: 2, writesState: false, key: someKey(curve, 4, 1) },
  };
}
