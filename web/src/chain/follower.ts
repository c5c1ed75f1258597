// Follows one job's logs, across reorganisations, and notices when the endpoint leaves one out.

import { solidityPackedKeccak256, type Block, type Log } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { boardAbi, houseAbi } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { decodeLog } from "./decode.ts";
import { inShrinkingRanges } from "./logs.ts";
import { Phase, type JobEvent, type Status } from "./types.ts";

/** A job as of one block. */
export interface Snapshot {
  block: number;
  /** The block's time. Whether a job is closed depends on it, never on the bidder's clock. */
  time: bigint;
  status: Status;
  events: JobEvent[];
  /** What the house took for each input number, without the bond. */
  deposits: Map<number, bigint>;
  /** Empty until the job is finished. */
  outputs: bigint[];
}

export class Follower {
  /** The last block read, and the job's logs up to it. */
  private known: { head: Block; logs: Log[] } | null = null;

  constructor(
    private readonly chain: Chain,
    private readonly job: Hex,
  ) {}

  async poll(): Promise<Snapshot> {
    const head = await this.chain.rpc.getBlock("latest");
    if (!head) throw new Problem("The endpoint has no latest block.");
    const status = await this.chain.board.read<Status>("status", [this.job], head.number);
    if (status.phase === Phase.Unknown) throw new Problem("The endpoint no longer knows this job.");

    const known = this.known && (await this.isAncestor(this.known.head, head)) ? this.known : null;
    // If anything below fails, the next poll starts from the job's first block.
    this.known = null;
    const logs = [...(known?.logs ?? [])];
    if (this.onBoard(logs).length < status.events) {
      const first = known ? known.head.number + 1 : Number(status.openedBlock);
      for await (const more of inShrinkingRanges(first, head.number, (from, to) => this.readLogs(from, to))) {
        for (const log of more) logs.push(log);
        if (this.onBoard(logs).length >= status.events) break;
      }
    }
    const snapshot = this.assemble(head, status, logs);
    this.known = { head, logs };
    return snapshot;
  }

  private async isAncestor(old: Block, head: Block): Promise<boolean> {
    if (old.hash === head.hash || old.hash === head.parentHash) return true;
    return old.number < head.number && (await this.chain.rpc.getBlock(old.number))?.hash === old.hash;
  }

  private readLogs(fromBlock: number, toBlock: number): Promise<Log[]> {
    const { board, house } = this.chain.config;
    const address = house === null ? [board] : [board, house];
    return this.chain.rpc.getLogs({ address, topics: [null, this.job], fromBlock, toBlock });
  }

  private onBoard(logs: Log[]): Log[] {
    return logs.filter((log) => log.address === this.chain.config.board);
  }

  private assemble(head: Block, status: Status, logs: Log[]): Snapshot {
    const events = this.onBoard(logs).flatMap((log) => (decodeLog(boardAbi, log) as JobEvent | null) ?? []);
    if (events.length !== status.events) {
      throw new Problem(
        `The endpoint returned ${events.length} of this job's logs, but the board counts ${status.events}.`,
      );
    }
    const bids = logs
      .filter((log) => log.address === this.chain.config.house)
      .flatMap((log) => (decodeLog(houseAbi, log) as { number: number; deposit: bigint } | null) ?? []);
    return {
      block: head.number,
      time: BigInt(head.timestamp),
      status,
      events,
      deposits: new Map(bids.map((bid) => [bid.number, bid.deposit])),
      outputs: finalOutputs(status, events),
    };
  }
}

function finalOutputs(status: Status, events: JobEvent[]): bigint[] {
  if (status.phase !== Phase.Finished) return [];
  const outputs = events.filter((event) => event.name === "RoundSettled").at(-1)?.outputs ?? [];
  if (solidityPackedKeccak256(["uint256[]"], [outputs]) !== status.outputsDigest) {
    throw new Problem("The result in the endpoint's logs is not the one that the board stored.");
  }
  return outputs;
}
