// Sends a request to the first of several endpoints that serves it. Each is held to the chain id.

import { fetchJson, sleep, TooLarge, type JsonAnswer } from "../http.ts";
import { fields, Problem } from "../problem.ts";
import { Busy, failureOf, Refused, Reverted, Unanswered } from "./failure.ts";

export interface Patience {
  /** How long one answer may take. */
  timeoutMs: number;
  /** The pauses between tries, while an endpoint is busy and no other serves. */
  retriesMs: number[];
  /** How long an endpoint that failed is asked last. */
  restMs: number;
}

export const PATIENCE: Patience = { timeoutMs: 15_000, retriesMs: [500, 1000, 2000, 4000, 8000], restMs: 300_000 };

interface Endpoint {
  url: string;
  /** The chain that it says it serves. Null until it has said. */
  chainId: number | null;
  restsUntil: number;
}

export class Endpoints {
  private readonly all: Endpoint[];
  private lastUsed: Endpoint | null = null;

  constructor(
    urls: string[],
    private readonly chainId: number,
    private readonly patience = PATIENCE,
  ) {
    this.all = urls.map((url) => ({ url, chainId: null, restsUntil: 0 }));
  }

  /** `parse` throws if a result is of no use, and the next endpoint is then asked. */
  async ask<T>(method: string, params: unknown[], parse: (result: unknown) => T): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const failures: unknown[] = [];
      for (const endpoint of this.inOrder()) {
        try {
          await this.requireChain(endpoint);
          const result = parse(await post(endpoint.url, this.patience, method, params));
          this.lastUsed = endpoint;
          return result;
        } catch (error) {
          if (error instanceof Reverted) throw error;
          if (error instanceof Unanswered) this.rest(endpoint);
          failures.push(error);
        }
      }
      const busy = failures.find((failure) => failure instanceof Busy);
      const pause = this.patience.retriesMs[attempt];
      // A refusal says the most: the caller may be able to ask for less.
      if (!busy || pause === undefined) throw busy ?? failures.find((each) => each instanceof Refused) ?? failures[0];
      // Requests that were turned away together should not come back together.
      await sleep(pause * (1 + Math.random() / 2));
    }
  }

  /** Moves on from the endpoint that answered last, because its answers are stale or incomplete. */
  moveOn(): void {
    if (this.lastUsed) this.rest(this.lastUsed);
  }

  private rest(endpoint: Endpoint): void {
    endpoint.restsUntil = performance.now() + this.patience.restMs;
  }

  private inOrder(): Endpoint[] {
    const now = performance.now();
    return this.all.toSorted((a, b) => Math.max(a.restsUntil, now) - Math.max(b.restsUntil, now));
  }

  private async requireChain(endpoint: Endpoint): Promise<void> {
    endpoint.chainId ??= await chainIdOf(endpoint.url, this.patience);
    if (endpoint.chainId !== this.chainId) {
      throw new Problem(
        `This application is set up for chain ${this.chainId}, but its endpoint serves chain ${endpoint.chainId}.`,
      );
    }
  }
}

/** The chain of the first of these endpoints that answers. */
export async function chainIdAt(urls: string[]): Promise<number> {
  const failures: unknown[] = [];
  for (const url of urls) {
    try {
      return await chainIdOf(url, PATIENCE);
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}

async function chainIdOf(url: string, patience: Patience): Promise<number> {
  const answer = await post(url, patience, "eth_chainId", []);
  if (typeof answer !== "string" || !/^0x[\da-f]{1,13}$/i.test(answer)) throw unanswered(url);
  return Number(answer);
}

async function post(url: string, patience: Patience, method: string, params: unknown[]): Promise<unknown> {
  let answer: JsonAnswer;
  try {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    answer = await fetchJson(url, patience.timeoutMs, body);
  } catch (error) {
    throw error instanceof TooLarge ? new Refused(error.message) : unanswered(url);
  }
  const { result, error } = fields(answer.json);
  if (answer.status === 429) throw new Busy("too many requests");
  if (error !== undefined && error !== null) throw failureOf(error);
  if (answer.status === 413) throw new Refused("the request is too large");
  if (answer.status !== 200 || result === undefined) throw unanswered(url);
  return result;
}

function unanswered(url: string): Unanswered {
  return new Unanswered(`The chain does not answer at ${new URL(url).host}. Check your connection.`);
}
