// Finds a job's logs in few requests, however old the job and however narrow the endpoint's ranges.

import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { BID_TOPIC, boardAbi, JOB_TOPICS, LINK_TOPIC } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { decodeLog } from "./decode.ts";
import { Refused } from "./failure.ts";
import { LogReader } from "./logs.ts";
import { height, type Log, type Span } from "./rpc.ts";
import type { Status } from "./types.ts";

/** A search that yields after each request, so that its caller can spread it over time. */
export type Search = AsyncGenerator<void, Log[]>;

/** The stretch of a job's history that is still to be read. */
export interface Wanted {
  span: Span;
  /** How many logs the board had counted for the job before the span, and after it. */
  eventsBefore: number;
  eventsAfter: number;
}

export class History {
  private readonly reader: LogReader;

  constructor(
    private readonly chain: Chain,
    private readonly job: Hex,
  ) {
    const { board, house } = chain.config;
    const addresses = house === null ? [board] : [board, house];
    this.reader = new LogReader(chain.rpc, { addresses, events: [...JOB_TOPICS, LINK_TOPIC, BID_TOPIC], subject: job });
  }

  /** The board's and the house's logs of the job in the span, in order. */
  search(wanted: Wanted): Search {
    return this.chain.can.linkedLogs ? this.followLinks(wanted) : this.followCounts(wanted);
  }

  /** Those of the logs that the job's status counts. */
  counted(logs: Log[]): Log[] {
    return logs.filter((log) => log.address === this.chain.config.board && JOB_TOPICS.includes(log.topics[0] ?? ""));
  }

  /** Goes back from the last block with a log. The first log of each stretch names the next block to read. */
  private async *followLinks({ span, eventsBefore, eventsAfter }: Wanted): Search {
    const stretches: Log[][] = [];
    let missing = eventsAfter - eventsBefore;
    for (let last = span.last; last >= span.first && missing > 0;) {
      const stretch = await this.reader.read({ first: span.first, last }, "last");
      yield;
      stretches.push(stretch.logs);
      const found = this.counted(stretch.logs).length;
      const link = stretch.logs.find((log) => log.address === this.chain.config.board && log.topics[0] === LINK_TOPIC);
      if (!link || found === 0) break;
      missing -= found;
      const { previousBlock } = decodeLog(boardAbi, link) as { previousBlock: bigint };
      if (previousBlock >= last)
        throw new Problem("The history from the chain's provider does not lead back to its start.");
      last = Math.min(height(previousBlock), stretch.span.first - 1);
    }
    return stretches.reverse().flat();
  }

  /**
   * Goes forward, and skips to each next log by bisecting the job's count in old states. An endpoint
   * without those states is read range by range, up to the job's last log.
   */
  private async *followCounts({ span, eventsBefore, eventsAfter }: Wanted): Search {
    const stretches: Log[][] = [];
    const counts = new Map([[span.last, eventsAfter]]);
    let events = eventsBefore;
    let hasStates = true;
    for (let first = span.first; first <= span.last && events < eventsAfter;) {
      let last = span.last;
      for (const [block, count] of counts) {
        if (count > events) last = Math.min(last, block);
        else first = Math.max(first, block + 1);
      }
      if (hasStates && last - first >= 2 * this.reader.width) {
        const middle = Math.floor((first + last) / 2);
        const count = await this.countAt(middle);
        if (count === null) hasStates = false;
        else counts.set(middle, count);
      } else {
        const stretch = await this.reader.read({ first, last: span.last }, "first");
        stretches.push(stretch.logs);
        events += this.counted(stretch.logs).length;
        first = stretch.span.last + 1;
        // The state says that there was a log here, and the endpoint has left it out.
        if (first > last && events < (counts.get(last) ?? 0)) break;
      }
      yield;
    }
    return stretches.flat();
  }

  /** Null if the endpoint no longer has that block's state. */
  private async countAt(block: number): Promise<number | null> {
    try {
      return (await this.chain.board.tryRead<Status>("status", [this.job], block))?.events ?? 0;
    } catch (error) {
      if (error instanceof Refused) return null;
      throw error;
    }
  }
}
