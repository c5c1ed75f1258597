// What a transaction may cost its sender, on Ethereum and on the rollups that also charge for its data.

import { Transaction } from "ethers";
import type { Hex } from "../crypto/words.ts";
import { feeOracleAbi } from "./abi.ts";
import type { Chain } from "./chain.ts";
import { Contract } from "./contract.ts";
import type { Call } from "./rpc.ts";

/** Where every OP Stack chain has its fee oracle. Arbitrum counts data in its gas estimates instead. */
export const FEE_ORACLE = "0x420000000000000000000000000000000000000F";
/** Osaka's cap on a transaction's gas. Amsterdam allows more, and an estimate above the cap shows that. */
const OSAKA_CAP = 1n << 24n;
/** Covers one fresh word of storage at Amsterdam's price, several times Osaka's. */
const FRESH_WORD = 120_000n;

export interface Cost {
  gasLimit: bigint;
  /** In wei, at today's prices, if all the gas is used. */
  fee: bigint;
}

/** Other bids may land first and change what this transaction has to store, so the limit has room. */
export function gasLimitFor(estimate: bigint): bigint {
  const limit = estimate + estimate / 5n + FRESH_WORD;
  return estimate <= OSAKA_CAP && limit > OSAKA_CAP ? OSAKA_CAP : limit;
}

export async function costOf({ rpc, config }: Chain, call: Call, from: Hex): Promise<Cost> {
  const [estimate, gasPrice] = await Promise.all([rpc.estimateGas(call, from), rpc.gasPrice()]);
  const gasLimit = gasLimitFor(estimate);
  const unsigned = Transaction.from({ ...call, type: 2, chainId: config.chainId, gasLimit, maxFeePerGas: gasPrice });
  const oracle = new Contract(rpc, feeOracleAbi, FEE_ORACLE);
  const dataFee = await oracle.tryRead<bigint>("getL1Fee", [unsigned.unsignedSerialized]);
  return { gasLimit, fee: gasLimit * gasPrice + (dataFee ?? 0n) };
}
