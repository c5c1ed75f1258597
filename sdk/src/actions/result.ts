// Hands a finished job's outputs to the contract that opened it.

import { gateAbi } from "../chain/abi.ts";
import { Contract } from "../chain/contract.ts";
import { Reverted } from "../chain/failure.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { transact, type Actor } from "./transact.ts";

/** Returns false if the gate awaits no result, as when somebody else has been faster. */
export async function sendResult(actor: Actor, address: Hex, job: Hex, outputs: bigint[]): Promise<boolean> {
  const gate = new Contract(actor.chain.rpc, gateAbi, address);
  const hasLanded = async (): Promise<boolean> => {
    const awaits = await gate.tryRead<boolean>("awaitsResult", [job]);
    if (awaits === null) throw new Problem(`The gate ${address} takes no results: it is no JobConsumer.`);
    return !awaits;
  };
  if (await hasLanded()) return false;
  try {
    await transact(actor, gate.call("deliverResult", [job, outputs]), "result's delivery", hasLanded);
    return true;
  } catch (error) {
    if ((error instanceof Reverted || error instanceof Problem) && (await hasLanded())) return false;
    throw error;
  }
}
