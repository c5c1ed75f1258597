// Places a bid: seals it, arranges the payment, and sends it or has it relayed.

import { relay } from "@ampc/client/internal/actions/relay.ts";
import { transact, type Actor } from "@ampc/client/internal/actions/transact.ts";
import { formatAmount, formatRoughly } from "@ampc/client/internal/amount.ts";
import { boardAbi, topicOf } from "@ampc/client/internal/chain/abi.ts";
import { isAccepted, readSigners } from "@ampc/client/internal/chain/acceptance.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { decodeLog } from "@ampc/client/internal/chain/decode.ts";
import type { Snapshot } from "@ampc/client/internal/chain/follower.ts";
import type { Receipt } from "@ampc/client/internal/chain/rpc.ts";
import type { Input, InputSubmitted, JobEvent } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { stageOf } from "@ampc/client/internal/job/progress.ts";
import { reviewTerms } from "@ampc/client/internal/job/review.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { refusalOf, type Auction } from "../auction/auction.ts";
import type { Escrow } from "../auction/escrow.ts";
import type { Offer } from "../auction/offer.ts";
import { allow, NO_PERMIT } from "./allowance.ts";
import { bidInput } from "./input.ts";
import { ledgerOf } from "./revoke.ts";

/** What the bidder has chosen besides the amounts. */
export interface Choices {
  /** Without one, the bidder pays the gas. */
  relayer: string | null;
  evenUnaccepted: boolean;
}

/** The relayer that could carry this auction's bids. ETH has to come with the bidder's own transaction. */
export function relayerFor(chain: Chain, { escrow }: Auction): string | null {
  return escrow && !escrow.token ? null : chain.config.relayer;
}

/** In the currency of the deposits. */
export function balanceOf(chain: Chain, { token }: Escrow, account: Hex): Promise<bigint> {
  return token ? token.read<bigint>("balanceOf", [account]) : chain.rpc.balance(account);
}

/**
 * `latest` gives the job as the page last saw it.
 * Returns the bid's number, or null if it has landed in a transaction that the page has not seen.
 */
export async function placeBid(
  actor: Actor,
  auction: Auction,
  offer: Offer,
  { relayer, evenUnaccepted }: Choices,
  latest: () => Snapshot,
): Promise<number | null> {
  const { chain, account } = actor;
  const { escrow, terms, currency } = auction;
  if (auction.obstacle) throw new Problem(auction.obstacle.reason);
  if (stageOf(terms, latest().status, latest().time) !== "open") throw new Problem("Bidding has closed.");
  await requireSoundTerms(chain, auction, latest().time, evenUnaccepted);
  const balance = escrow ? await balanceOf(chain, escrow, account) : 0n;
  if (balance < offer.total) {
    const [needed, held] = [formatAmount(offer.total, currency), formatRoughly(balance, currency)];
    throw new Problem(`Your balance is too low: this takes ${needed}, and you have ${held}.`);
  }

  const input = bidInput(chain.curve, auction, account, offer);
  const find = (events: JobEvent[]): InputSubmitted | undefined =>
    events.filter((event) => event.name === "InputSubmitted").find((event) => event.commitment === input.commitment);
  const hasLanded = async (): Promise<boolean> => find(latest().events) !== undefined;
  const receipt = await send(actor, auction, input, offer, relayer, hasLanded);
  return (find(inputsIn(chain, receipt)) ?? find(latest().events))?.number ?? null;
}

/** Acceptance is read afresh, since a reorganisation may have undone the one that the page saw. */
export async function requireSoundTerms(
  chain: Chain,
  auction: Auction,
  now: bigint,
  evenUnaccepted: boolean,
): Promise<void> {
  const accepted = isAccepted(await readSigners(chain, auction.job));
  for (const refusal of reviewTerms({ ...auction.facts, now, accepted }).refusals) {
    if (refusal !== "unaccepted" || !evenUnaccepted) throw new Problem(refusalOf(auction, refusal));
  }
}

async function send(
  actor: Actor,
  { escrow, terms }: Auction,
  input: Input,
  { deposit, total }: Offer,
  relayer: string | null,
  hasLanded: () => Promise<boolean>,
): Promise<Receipt | null> {
  if (!escrow) {
    const { board } = actor.chain;
    if (relayer) return relay(actor, relayer, { kind: "submit", contract: board, input }, "bid");
    return transact(actor, board.call("submit", [input]), "bid", hasLanded);
  }
  const { house, token } = escrow;
  const permit = token
    ? await allow(actor, { token, spender: house.address, value: total, deadline: terms.closesAt })
    : NO_PERMIT;
  if (relayer) {
    const ledger = actor.chain.can.revocation ? ledgerOf(input) : undefined;
    return relay(actor, relayer, { kind: "bid", contract: house, input, deposit, permit }, "bid", ledger);
  }
  return transact(actor, house.call("bid", [input, deposit, permit], token ? 0n : total), "bid", hasLanded);
}

function inputsIn({ board }: Chain, receipt: Receipt | null): JobEvent[] {
  const topic = topicOf(boardAbi, "InputSubmitted");
  const logs = (receipt?.logs ?? []).filter((log) => log.address === board.address && log.topics[0] === topic);
  return logs.map((log) => decodeLog(boardAbi, log) as JobEvent);
}
