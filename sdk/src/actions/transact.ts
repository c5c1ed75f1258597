// Sends one transaction: tries it first, checks that it is affordable, and waits for it to land.

import { ETH, formatAmount, formatRoughly } from "../amount.ts";
import type { Chain } from "../chain/chain.ts";
import { costOf } from "../chain/fees.ts";
import type { Call, Receipt } from "../chain/rpc.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import type { Sender } from "../wallet/wallet.ts";

const PATIENCE_MS = 15 * 60 * 1000;

/** Who is acting, and where to say what is going on. */
export interface Actor {
  chain: Chain;
  wallet: Sender;
  /** Fixed for the whole action, even if the wallet switches accounts halfway. */
  account: Hex;
  report: (step: string) => void;
  /** Resolves when it is time to poll again. */
  pause: () => Promise<void>;
}

/**
 * `hasLanded` looks for the call's effect. It finds a transaction that the wallet has sped up, which
 * lands under a hash that is never reported. There is then no receipt to return.
 */
export async function transact(
  actor: Actor,
  call: Call,
  what: string,
  hasLanded: () => Promise<boolean>,
): Promise<Receipt | null> {
  const { chain, account } = actor;
  const [cost, balance] = await Promise.all([costOf(chain, call, account), chain.rpc.balance(account)]);
  if (balance < call.value + cost.fee) {
    const payment = call.value > 0n ? `${formatAmount(call.value, ETH)} and ` : "";
    const needed = `${payment}about ${formatRoughly(cost.fee, ETH)} for gas`;
    throw new Problem(`Your balance is too low: this takes ${needed}, and you have ${formatRoughly(balance, ETH)}.`);
  }

  actor.report(`Confirm the ${what} in your wallet.`);
  const hash = await actor.wallet.send(account, call, cost.gasLimit);
  actor.report(`Waiting for the ${what} to be included in a block.`);
  let receipt: Receipt | null = null;
  const late = `The ${what} has not landed yet, but still might. Check your wallet before you try again.`;
  await waitUntil(actor, late, async () => {
    receipt = await chain.rpc.receipt(hash);
    if (receipt === null) return hasLanded();
    if (receipt.succeeded) return true;
    throw new Problem(`The ${what} failed on the chain, and only its gas was spent. Its transaction is ${hash}.`);
  });
  return receipt;
}

/** Polls until `isDone`. Only a `Problem` ends the wait early: a flaky endpoint says nothing about the outcome. */
export async function waitUntil(actor: Actor, timeoutMessage: string, isDone: () => Promise<boolean>): Promise<void> {
  const start = performance.now();
  for (;;) {
    try {
      if (await isDone()) return;
    } catch (error) {
      if (error instanceof Problem) throw error;
    }
    if (performance.now() - start >= PATIENCE_MS) throw new Problem(timeoutMessage);
    await actor.pause();
  }
}
