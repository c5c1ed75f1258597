// Stands between a client and anvil, and behaves as real endpoints do. It also hosts the built page.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { toQuantity } from "ethers";

export interface Request {
  method: string;
  params: unknown[];
}

export interface Reply {
  status?: number;
  result?: unknown;
  error?: unknown;
}

export interface Habits {
  /** The most blocks in a log request. */
  range?: number;
  /** How many blocks' states it keeps. */
  states?: number;
  /** It refuses logs from before this block. */
  logsFrom?: number;
  /** It answers for those blocks with no logs, and no error. */
  prunesSilently?: boolean;
  /** Its block numbers are this much above the EVM's, as on Arbitrum. */
  offset?: number;
  /** Comes first, and may give a reply of its own. `honest` gets anvil's. */
  meddle?: (request: Request, honest: () => Promise<Reply>) => Promise<Reply | undefined> | Reply | undefined;
}

type Fault = "range" | "states" | "logsFrom" | "meddle";

interface LogQuery {
  fromBlock: string;
  toBlock: string;
}

export class Proxy {
  readonly requests: Request[] = [];
  /** How often each habit has changed an answer. */
  readonly faults: Record<Fault, number> = { range: 0, states: 0, logsFrom: 0, meddle: 0 };
  /** What it serves as config.json. */
  config: object = {};
  url = "";
  private readonly server: Server = createServer((request, response) => {
    this.serve(request, response).catch(() => response.destroy());
  });

  private constructor(
    private readonly anvil: string,
    readonly habits: Habits,
  ) {}

  static async start(anvil: string, habits: Habits = {}): Promise<Proxy> {
    const proxy = new Proxy(anvil, habits);
    await once(proxy.server.listen(0, "127.0.0.1"), "listening");
    proxy.url = `http://127.0.0.1:${(proxy.server.address() as AddressInfo).port}/`;
    return proxy;
  }

  stop(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  /** The methods asked for since the last call. */
  drain(): string[] {
    return this.requests.splice(0).map(({ method }) => method);
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeader("access-control-allow-origin", "*");
    response.setHeader("access-control-allow-headers", "content-type");
    if (request.method === "POST") {
      const { method, params, id } = JSON.parse(await text(request));
      this.requests.push({ method, params });
      const { status = 200, ...reply } = await this.answer({ method, params });
      response.writeHead(status, { "content-type": "application/json" });
      response.end(JSON.stringify({ ...reply, jsonrpc: "2.0", id }));
    } else if (request.method === "OPTIONS") {
      response.end();
    } else if (request.url === "/config.json") {
      response.end(JSON.stringify(this.config));
    } else {
      response.setHeader("content-type", "text/html");
      response.end(readFileSync(new URL("../../dist/index.html", import.meta.url)));
    }
  }

  private async answer(request: Request): Promise<Reply> {
    const meddled = await this.habits.meddle?.(request, () => this.withHabits(request));
    if (meddled) this.faults.meddle++;
    return meddled ?? this.withHabits(request);
  }

  private async withHabits({ method, params: [...params] }: Request): Promise<Reply> {
    const { range = Infinity, states = Infinity, logsFrom = 0, offset = 0 } = this.habits;
    const lower = (tag: unknown) => (isQuantity(tag) ? toQuantity(Math.max(0, Number(tag) - offset)) : tag);
    if (method === "eth_getBlockByNumber") params[0] = lower(params[0]);
    if (method === "eth_call" && isQuantity(params[1])) {
      params[1] = lower(params[1]);
      const head = Number((await this.forward("eth_blockNumber", [])).result);
      if (head - Number(params[1]) > states) return this.refuse("states", -32000, "historical state is not available");
    }
    if (method === "eth_getLogs") {
      const query = params[0] as LogQuery;
      if (Number(query.toBlock) - Number(query.fromBlock) >= range) {
        return { ...this.refuse("range", -32600, `You can ask for up to a ${range} block range.`), status: 400 };
      }
      if (Number(query.toBlock) < offset) return { result: [] };
      let fromBlock = lower(query.fromBlock);
      if (Number(fromBlock) < logsFrom) {
        const refusal = this.refuse("logsFrom", 4444, "pruned history unavailable");
        if (!this.habits.prunesSilently) return refusal;
        if (Number(query.toBlock) < logsFrom) return { result: [] };
        fromBlock = toQuantity(logsFrom);
      }
      params[0] = { ...query, fromBlock, toBlock: lower(query.toBlock) };
    }
    const raise = (key: string, value: unknown) =>
      /^(number|blockNumber)$/.test(key) && isQuantity(value) ? toQuantity(Number(value) + offset) : value;
    return JSON.parse(JSON.stringify(await this.forward(method, params)), raise);
  }

  private refuse(fault: Fault, code: number, message: string): Reply {
    this.faults[fault]++;
    return { error: { code, message } };
  }

  private async forward(method: string, params: unknown[]): Promise<Reply> {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const headers = { "content-type": "application/json" };
    return (await fetch(this.anvil, { method: "POST", headers, body })).json();
  }
}

function isQuantity(value: unknown): value is string {
  return typeof value === "string" && value.startsWith("0x");
}
