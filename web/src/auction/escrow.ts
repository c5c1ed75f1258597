// The money side of an auction. It all comes from storage, so it outlives the job's logs.

import { dataSlice, id, ZeroAddress } from "ethers";
import { ETH, MOST_DECIMALS, type Currency } from "@ampc/client/internal/amount.ts";
import { lotAbi, tokenAbi } from "@ampc/client/internal/chain/abi.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Contract } from "@ampc/client/internal/chain/contract.ts";
import { Refused, Reverted } from "@ampc/client/internal/chain/failure.ts";
import type { Sale } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { decodeText, oneLine } from "@ampc/client/internal/text.ts";

export interface Escrow {
  job: Hex;
  house: Contract;
  seller: Hex;
  sale: Sale;
  /** Null for ETH. */
  token: Contract | null;
  currency: Currency;
  /** The house refuses a smaller deposit. */
  leastDeposit: bigint;
  /** The part of the bond that goes to the committee, and never comes back. */
  entryFee: bigint;
}

type EntryTerms = Pick<Escrow, "leastDeposit" | "entryFee">;

/** An account without code, and on no token's list. */
const ANY_WINNER = dataSlice(id("ampc/any-winner"), 12);
const FREE_ENTRY: EntryTerms = { leastDeposit: 0n, entryFee: 0n };

/** Null unless the configured house opened the job. */
export async function loadEscrow({ house, rpc, can }: Chain, job: Hex): Promise<Escrow | null> {
  if (!house) return null;
  const { seller, sale } = await house.read<{ seller: Hex; sale: Sale }>("auction", [job]);
  if (seller === ZeroAddress) return null;
  const token = sale.token === ZeroAddress ? null : new Contract(rpc, tokenAbi, sale.token);
  const entry = can.guardedHouse ? await house.read<EntryTerms>("entryTerms", [job]) : FREE_ENTRY;
  return { job, house, seller, sale, token, currency: token ? await currencyOf(token) : ETH, ...entry };
}

/** An unguarded house takes a lot in by one call and sends it out by another, which old tokens lack. */
export async function isLotStuck({ rpc, can }: Chain, { house, sale }: Escrow): Promise<boolean> {
  if (can.guardedHouse || sale.lot === ZeroAddress) return false;
  const handOver = new Contract(rpc, lotAbi, sale.lot).call("safeTransferFrom", [
    house.address,
    ANY_WINNER,
    sale.lotId,
  ]);
  try {
    await rpc.call(handOver, "latest", house.address);
    return false;
  } catch (error) {
    if (error instanceof Reverted) return true;
    throw error;
  }
}

export async function currencyOf(token: Contract): Promise<Currency> {
  const [symbol, decimals] = await Promise.all([token.tryRead<Hex>("symbol"), token.tryRead<number>("decimals")]).catch(
    (error: unknown) => {
      // A token can run until the endpoint gives up, and one such sale must not break the list of all.
      if (error instanceof Refused) return [null, null];
      throw error;
    },
  );
  if (decimals === null || decimals > MOST_DECIMALS) return { symbol: "base units", decimals: 0 };
  const name = oneLine(decodeText(symbol ?? "0x"), 12) || "tokens";
  return { symbol: name.toUpperCase() === ETH.symbol ? `${name} (token)` : name, decimals };
}
