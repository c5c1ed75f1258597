// Places a bid: seals it, arranges the payment, and sends it or has it relayed.

import { formatAmount, formatRoughly } from "../auction/amount.ts";
import type { Auction, Escrow } from "../auction/auction.ts";
import type { Offer } from "../auction/offer.ts";
import { stageOf } from "../auction/progress.ts";
import type { Chain } from "../chain/chain.ts";
import type { Snapshot } from "../chain/follower.ts";
import type { Input } from "../chain/types.ts";
import { seal } from "../crypto/seal.ts";
import type { Hex } from "../crypto/words.ts";
import { Problem } from "../problem.ts";
import { allow, NO_PERMIT } from "./allowance.ts";
import { relay } from "./relay.ts";
import { transact, type Actor } from "./transact.ts";

/** The relayer that could carry this auction's bids. ETH has to come with the bidder's own transaction. */
export function relayerFor(chain: Chain, { escrow }: Auction): string | null {
  return escrow && !escrow.token ? null : chain.config.relayer;
}

/** In the currency of the deposits. */
export function balanceOf(chain: Chain, { token }: Escrow, account: Hex): Promise<bigint> {
  return token ? token.read<bigint>("balanceOf", [account]) : chain.rpc.getBalance(account);
}

/** `latest` gives the job as the page last saw it. Without a `relayer`, the bidder pays the gas. */
export async function placeBid(
  actor: Actor,
  auction: Auction,
  offer: Offer,
  relayer: string | null,
  latest: () => Snapshot,
): Promise<void> {
  const { chain, account } = actor;
  const { escrow, terms, currency } = auction;
  if (auction.obstacle) throw new Problem(auction.obstacle.reason);
  if (stageOf(terms, latest().status, latest().time) !== "open") throw new Problem("Bidding has closed.");
  const balance = escrow ? await balanceOf(chain, escrow, account) : 0n;
  if (balance < offer.total) {
    const [needed, held] = [formatAmount(offer.total, currency), formatRoughly(balance, currency)];
    throw new Problem(`Your balance is too low: this takes ${needed}, and you have ${held}.`);
  }

  const input = sealInput(chain, auction, account, offer);
  const hasLanded = async (): Promise<boolean> =>
    latest().events.some((event) => event.name === "InputSubmitted" && event.commitment === input.commitment);

  if (!escrow) {
    if (relayer) return relay(actor, relayer, { kind: "submit", contract: chain.board.address, input }, hasLanded);
    return transact(actor, chain.board.call("submit", [input]), "bid", hasLanded);
  }
  const { house, token } = escrow;
  const { deposit, total } = offer;
  const permit = token
    ? await allow(actor, { token, spender: house.address, value: total, deadline: terms.closesAt })
    : NO_PERMIT;
  if (relayer)
    return relay(actor, relayer, { kind: "bid", contract: house.address, input, deposit, permit }, hasLanded);
  return transact(actor, house.call("bid", [input, deposit, permit], token ? 0n : total), "bid", hasLanded);
}

function sealInput({ curve }: Chain, { job, committee }: Auction, client: Hex, offer: Offer): Input {
  const binding = { job, client, number: 0, bound: offer.bound };
  const nodeKeys = committee.entries.map((entry) => entry.encryptionKey);
  const sealed = seal(curve, binding, { threshold: committee.threshold, nodeKeys }, [offer.ticks]);
  return { ...binding, ...sealed, rosterPath: [], bases: { data: "0x", path: [] } };
}
