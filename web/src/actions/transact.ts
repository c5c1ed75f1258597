// Sends one transaction: tries it first, checks that it is affordable, and waits for it to land.

import { ETH, formatAmount, formatRoughly } from "../auction/amount.ts";
import type { Call, Chain } from "../chain/chain.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import type { Wallet } from "../wallet/wallet.ts";

const POLL_MS = 1000;
const PATIENCE_MS = 15 * 60 * 1000;

/** Who is acting, and where to say what is going on. */
export interface Actor {
  chain: Chain;
  wallet: Wallet;
  /** Fixed for the whole action, even if the wallet switches accounts halfway. */
  account: Hex;
  report: (step: string) => void;
}

/**
 * `hasLanded` looks for the call's effect. It finds a transaction that the wallet has sped up, which
 * lands under a hash that the page never learns.
 */
export async function transact(
  actor: Actor,
  call: Call,
  what: string,
  hasLanded: () => Promise<boolean>,
): Promise<void> {
  const { rpc } = actor.chain;
  const [estimate, gasPrice, balance] = await Promise.all([
    rpc.estimateGas({ ...call, from: actor.account }),
    rpc.send("eth_gasPrice", []).then((price: string) => BigInt(price)),
    rpc.getBalance(actor.account),
  ]);
  // Other bids may land first and change what this one has to store.
  const gas = estimate + estimate / 5n + 25_000n;
  if (balance < call.value + gas * gasPrice) {
    const payment = call.value > 0n ? `${formatAmount(call.value, ETH)} and ` : "";
    const needed = `${payment}about ${formatRoughly(gas * gasPrice, ETH)} for gas`;
    throw new Problem(`Your balance is too low: this takes ${needed}, and you have ${formatRoughly(balance, ETH)}.`);
  }

  actor.report(`Confirm the ${what} in your wallet.`);
  const hash = await actor.wallet.send(actor.account, call, gas);
  actor.report(`Waiting for the ${what} to be included in a block.`);
  await waitUntil(
    `The ${what} has not landed yet, but still might. Check your wallet before you try again.`,
    async () => {
      const receipt = await rpc.getTransactionReceipt(hash);
      if (receipt?.status !== 0) return receipt !== null || hasLanded();
      throw new Problem(`The ${what} failed on the chain, and only its gas was spent. Its transaction is ${hash}.`);
    },
  );
}

/** Polls until `isDone`. Only a `Problem` ends the wait early: a flaky endpoint says nothing about the outcome. */
export async function waitUntil(timeoutMessage: string, isDone: () => Promise<boolean>): Promise<void> {
  const start = performance.now();
  while (performance.now() - start < PATIENCE_MS) {
    try {
      if (await isDone()) return;
    } catch (error) {
      if (error instanceof Problem) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  throw new Problem(timeoutMessage);
}
