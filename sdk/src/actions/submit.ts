// Sends a sealed input, or its envelope: in a transaction, or through a relayer.

import { ZeroAddress } from "ethers";
import { gateAbi } from "../chain/abi.ts";
import type { Chain } from "../chain/chain.ts";
import { Contract } from "../chain/contract.ts";
import type { Input } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { relay } from "./relay.ts";
import { transact, type Actor } from "./transact.ts";

/** The way that an input takes to the board. */
export interface Route {
  /** The zero address if the job has none. */
  gate: Hex;
  /** Without one, the client pays the gas. */
  relayer: string | null;
}

export async function sendInput(
  actor: Actor,
  input: Input,
  { gate, relayer }: Route,
  hasLanded: () => Promise<boolean>,
): Promise<void> {
  const { board, rpc } = actor.chain;
  const gated = gate !== ZeroAddress;
  if (gated && relayer) throw new Problem("A gate takes an input only from its client, so it cannot be relayed.");
  const contract = gated ? new Contract(rpc, gateAbi, gate) : board;
  if (relayer) await relay(actor, relayer, { kind: "submit", contract, input }, "input");
  else await transact(actor, contract.call("submit", [input]), "input", hasLanded);
}

/** The second phase, which passes no gate. `what` names the input in messages. */
export async function sendDelivery(actor: Actor, input: Input, relayer: string | null, what: string): Promise<void> {
  const { chain } = actor;
  const hasLanded = (): Promise<boolean> => isDelivered(chain, input.job, input.number);
  if (relayer) await relay(actor, relayer, { kind: "deliver", contract: chain.board, input }, what);
  else await transact(actor, chain.board.call("deliver", [input, "0x"]), "delivery", hasLanded);
}

export async function isDelivered({ board }: Chain, job: Hex, number: number): Promise<boolean> {
  const { delivered } = await board.read<{ delivered: boolean }>("inputFate", [job, number]);
  return delivered;
}
