// One deployed contract: its calls, and its views as plain values.

import type { Interface } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { decodeReturn } from "./decode.ts";
import { Reverted } from "./failure.ts";
import type { BlockTag, Call, Rpc } from "./rpc.ts";

export class Contract {
  constructor(
    private readonly rpc: Rpc,
    private readonly abi: Interface,
    readonly address: Hex,
  ) {}

  call(name: string, args: unknown[], value = 0n): Call {
    return { to: this.address, data: this.abi.encodeFunctionData(name, args), value };
  }

  async read<T>(name: string, args: unknown[] = [], block: BlockTag = "latest"): Promise<T> {
    return decodeReturn(this.abi, name, await this.rpc.call(this.call(name, args), block)) as T;
  }

  /** Null if the contract lacks the function or reverts. A failing endpoint is still an error. */
  async tryRead<T>(name: string, args: unknown[] = [], block: BlockTag = "latest"): Promise<T | null> {
    let data: Hex | null = null;
    try {
      data = await this.rpc.call(this.call(name, args), block);
      return decodeReturn(this.abi, name, data) as T;
    } catch (error) {
      const undecodable = data !== null;
      if (undecodable || error instanceof Reverted) return null;
      throw error;
    }
  }
}
