// Reads logs from endpoints that cap the range or size of an answer, each in its own way.

import { Refused } from "./failure.ts";
import type { Filter, Log, Rpc, Span } from "./rpc.ts";

/** The ranges to fall back to, in blocks. Providers' caps are at or just above these. */
const WIDTHS = [10_000, 1000, 100, 10, 5, 1];

export interface Stretch {
  span: Span;
  logs: Log[];
}

/** Asks for as many blocks as the endpoint allows, and remembers how many that is. */
export class LogReader {
  width = Infinity;

  constructor(
    private readonly rpc: Rpc,
    private readonly filter: Filter,
  ) {}

  /** The logs of as much of `span` as one answer gives, from one of its ends. A refusal of one block is an error. */
  async read(whole: Span, end: "first" | "last"): Promise<Stretch> {
    for (let width = this.width; ;) {
      const span =
        end === "first"
          ? { first: whole.first, last: Math.min(whole.last, whole.first + width - 1) }
          : { first: Math.max(whole.first, whole.last - width + 1), last: whole.last };
      try {
        const logs = await this.rpc.logs(this.filter, span);
        this.width = width;
        return { span, logs };
      } catch (error) {
        const narrower = WIDTHS.find((candidate) => candidate <= span.last - span.first);
        if (!(error instanceof Refused) || narrower === undefined) throw error;
        width = narrower;
      }
    }
  }
}
