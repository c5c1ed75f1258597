// Turns what a seller typed into the terms of an auction, or says which field is wrong.

import { getAddress, hexlify, isAddress, isHexString, randomBytes, ZeroAddress, ZeroHash } from "ethers";
import { ETH, formatAmount, parseAmount, type Currency } from "@ampc/client/internal/amount.ts";
import type { Program, Sale, Terms } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { MOST_PARAGRAPHS, paragraphs } from "./note.ts";

/** What the committee gets beyond a window for each round, as on the command line. */
const GRACE = 86_400n;
/** Far above what any house takes, and small enough for the terms' fields. */
const LONGEST_SPAN = 1n << 31n;
const HUNDREDTHS: Currency = { symbol: "", decimals: 2 };

export interface Typed {
  title: string;
  description: string;
  committee: string;
  token: string;
  tick: string;
  reserve: string;
  hours: string;
  places: string;
  bond: string;
  entryFee: string;
  rate: string;
  windowMinutes: string;
  lot: string;
  lotId: string;
}

export interface Context {
  seller: Hex;
  now: bigint;
  programId: Hex;
  program: Program;
  currency: Currency;
}

export interface Draft {
  /** Its note is text here, and not yet bytes. */
  terms: Terms & { salt: Hex };
  /** Its bond includes the entry fee. */
  sale: Sale;
  pay: { rate: bigint; entryFee: bigint };
  /** Enough for every round that a full auction has, in wei. */
  pot: bigint;
  currency: Currency;
}

export function readDraft(typed: Typed, { seller, now, programId, program, currency }: Context): Draft {
  const { schema } = program;
  const optional = (text: string, unit: Currency, what: string): bigint => parseAmount(text.trim() || "0", unit, what);
  const note = readNote(typed);
  const tick = parseAmount(typed.tick, currency, "step");
  if (tick === 0n) throw new Problem("The step must be above zero.");
  const reserve = optional(typed.reserve, currency, "reserve");
  const widest = (schema.bounds[0] ?? 0n) * tick;
  if (reserve % tick !== 0n) throw new Problem("The reserve must be a whole number of steps.");
  if (reserve > widest) {
    throw new Problem(`With this step no bid can pass ${formatAmount(widest, currency)}. Use a larger step.`);
  }
  const places = /^\d{1,9}$/.test(typed.places.trim()) ? Number(typed.places) : 0;
  if (places < 1 || places > schema.maxInputs) {
    throw new Problem(`The most bids must be a whole number from 1 to ${schema.maxInputs}.`);
  }

  const rounds = BigInt(Math.ceil(places / schema.batch) + 1);
  const window = readSpan(typed.windowMinutes, 60n, "time to check a bid");
  const closesAt = now + readSpan(typed.hours, 3600n, "time for bidding");
  const entryFee = optional(typed.entryFee, currency, "entry fee");
  const rate = optional(typed.rate, ETH, "pay for each proof");
  const terms = {
    creator: seller,
    salt: hexlify(randomBytes(32)),
    committee: readCommitteeId(typed.committee),
    programs: [programId],
    chooser: ZeroAddress,
    publics: [reserve / tick],
    minInputs: 0,
    maxInputs: places,
    window: Number(window),
    closesAt,
    deliverBy: 0n,
    deadline: closesAt + window * (rounds + 2n) + GRACE,
    gate: ZeroAddress,
    roster: [],
    predecessor: ZeroHash,
    successors: [],
    continuer: ZeroAddress,
    tick,
    note,
  };
  const bond = optional(typed.bond, currency, "bond") + entryFee;
  const sale = { token: readAddress(typed.token, "token"), bond, ...readLot(typed) };
  return { terms, sale, pay: { rate, entryFee }, pot: rate * rounds, currency };
}

/** An empty field gives the zero address. */
export function readAddress(text: string, what: string): Hex {
  const address = text.trim() || ZeroAddress;
  if (!isAddress(address)) throw new Problem(`The ${what}'s address has a typing error. Paste it again.`);
  return getAddress(address);
}

function readNote(typed: Typed): string {
  const title = typed.title.trim();
  const lines = paragraphs(typed.description);
  if (title === "") throw new Problem("Give the auction a title.");
  if (lines.length > MOST_PARAGRAPHS) throw new Problem(`The description can have at most ${MOST_PARAGRAPHS} lines.`);
  return JSON.stringify({ title, description: lines.join("\n") || undefined });
}

function readCommitteeId(text: string): Hex {
  const id = text.trim().toLowerCase();
  if (!isHexString(id, 32)) throw new Problem("A committee's id is 0x and 64 hex digits. Its operators can give it.");
  return id;
}

function readSpan(text: string, unitSeconds: bigint, what: string): bigint {
  const seconds = (parseAmount(text, HUNDREDTHS, what) * unitSeconds) / 100n;
  if (seconds === 0n) throw new Problem(`The ${what} is too short.`);
  if (seconds > LONGEST_SPAN) throw new Problem(`The ${what} is too long.`);
  return seconds;
}

function readLot(typed: Typed): Pick<Sale, "lot" | "lotId"> {
  const lot = readAddress(typed.lot, "lot");
  const id = typed.lotId.trim();
  if (lot === ZeroAddress && id === "") return { lot, lotId: 0n };
  if (lot === ZeroAddress || !/^\d+$/.test(id) || BigInt(id) >> 256n !== 0n) {
    throw new Problem("A lot needs both its contract's address and its token's number.");
  }
  return { lot, lotId: BigInt(id) };
}
