// What the house owes an account once an auction is over, and the calls that collect it. No log is
// needed, but for the outputs of a finished auction on a house that does not store them.

import { ZeroAddress } from "ethers";
import { transact, type Actor } from "@ampc/client/internal/actions/transact.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Reverted } from "@ampc/client/internal/chain/failure.ts";
import { searchOutputs } from "@ampc/client/internal/chain/outputs.ts";
import { Phase, type Status } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import type { Escrow } from "../auction/escrow.ts";

/** The most bids in one look-up or withdrawal, which keeps either far below the gas cap. */
const BIDS_AT_ONCE = 200;
/** Bounds the look-ups that an endpoint can cause with a false count. */
const MOST_BIDS = 1 << 20;

/** An auction's end, as the house's calls take it. */
export interface Ending {
  escrow: Escrow;
  inputs: number;
  /** Empty unless the job is finished. */
  outputs: bigint[];
}

interface Claim {
  /** The bids that `amount` comes from. */
  numbers: number[];
  amount: bigint;
}

export interface Payout extends Claim {
  ending: Ending;
  /** The lot is waiting for this account. */
  lot: boolean;
  /** What the job's pot owes it, in wei: as a funder, what the committee did not earn. */
  pay: bigint;
}

/** What `Ending.outputs` must be. Null if the house does not store them, and their log is out of reach. */
export async function findOutputs(
  chain: Chain,
  escrow: Escrow,
  status: Status,
  head: number,
): Promise<bigint[] | null> {
  if (status.phase !== Phase.Finished) return [];
  if (chain.can.storedClaims) {
    const stored = await escrow.house.read<bigint[]>("outcome", [escrow.job]);
    if (stored.length > 0) return stored;
  }
  return searchOutputs(chain, escrow.job, status, head);
}

/** An account with more bids than fit one withdrawal gets the next payout after collecting this one. */
export async function findPayout(chain: Chain, ending: Ending, account: Hex): Promise<Payout> {
  const { house, job } = ending.escrow;
  const lot = await mayClaimLot(chain, ending, account);
  const inputs = Math.min(ending.inputs, MOST_BIDS);
  const all: Claim = { numbers: [], amount: 0n };
  for (let first = 0; first < inputs; first += BIDS_AT_ONCE) {
    const count = Math.min(BIDS_AT_ONCE, inputs - first);
    const { numbers, amount } = chain.can.storedClaims
      ? await house.read<Claim>("claim", [job, account, first, count])
      : await claimByHalves(ending, account, range(first, count));
    if (all.numbers.length > 0 && all.numbers.length + numbers.length > BIDS_AT_ONCE) break;
    all.numbers.push(...numbers);
    all.amount += amount;
  }
  return { ...all, ending, lot, pay: await payOwed(chain, job, account) };
}

/** `owed` takes anyone's bids, so halving finds the account's own. */
async function claimByHalves(ending: Ending, account: Hex, numbers: number[], known?: bigint): Promise<Claim> {
  const amount = known ?? (await owed(ending, numbers, account));
  if (amount <= 0n) return { numbers: [], amount: 0n };
  if (numbers.length === 1) return { numbers, amount };
  const half = Math.ceil(numbers.length / 2);
  const low = await claimByHalves(ending, account, numbers.slice(0, half));
  const high = await claimByHalves(ending, account, numbers.slice(half), amount - low.amount);
  return { numbers: [...low.numbers, ...high.numbers], amount };
}

function owed({ escrow, outputs }: Ending, numbers: number[], account: Hex): Promise<bigint> {
  return escrow.house.read<bigint>("owed", [escrow.job, outputs, numbers, account]);
}

function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => first + i);
}

async function payOwed({ board, can }: Chain, job: Hex, account: Hex): Promise<bigint> {
  if (!can.pay) return 0n;
  const { earned, refund } = await board.read<{ earned: bigint; refund: bigint }>("payOwed", [job, account]);
  return earned + refund;
}

async function mayClaimLot({ rpc }: Chain, { escrow, outputs }: Ending, account: Hex): Promise<boolean> {
  if (escrow.sale.lot === ZeroAddress) return false;
  try {
    await rpc.call(escrow.house.call("claimLot", [escrow.job, outputs, account]), "latest", account);
    return true;
  } catch (error) {
    if (error instanceof Reverted) return false;
    throw error;
  }
}

export async function withdraw(actor: Actor, { ending, numbers }: Payout): Promise<void> {
  const { house, job } = ending.escrow;
  const paid = async (): Promise<boolean> => (await owed(ending, numbers, actor.account)) === 0n;
  // The house would accept a second withdrawal, and pay nothing for its gas.
  if (await paid()) throw new Problem("This has been withdrawn already.");
  await transact(actor, house.call("withdraw", [job, ending.outputs, numbers, actor.account]), "withdrawal", paid);
}

export async function claimLot(actor: Actor, { ending }: Payout): Promise<void> {
  const { house, job } = ending.escrow;
  const claimed = async (): Promise<boolean> =>
    (await house.read<{ lotClaimed: boolean }>("auction", [job])).lotClaimed;
  await transact(actor, house.call("claimLot", [job, ending.outputs, actor.account]), "claim", claimed);
}

export async function collectPay(actor: Actor, { ending }: Payout): Promise<void> {
  const { chain, account } = actor;
  const { job } = ending.escrow;
  const paid = async (): Promise<boolean> => (await payOwed(chain, job, account)) === 0n;
  await transact(actor, chain.board.call("collectPay", [[job], account]), "withdrawal", paid);
}
