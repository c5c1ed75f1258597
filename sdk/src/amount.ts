// Amounts as exact decimals, to and from whole numbers of the currency's smallest unit.

import { Problem } from "./problem.ts";

export interface Currency {
  symbol: string;
  decimals: number;
}

/** A uint256 has no more digits than this. */
export const MOST_DECIMALS = 77;

export const ETH: Currency = { symbol: "ETH", decimals: 18 };

/** `what` names the field in messages. A comma is refused: it means different things to different people. */
export function parseAmount(text: string, currency: Currency, what: string): bigint {
  const match = /^(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text.trim());
  if (!match) throw new Problem(`Write the ${what} with digits and at most one point, such as 1250 or 0.75.`);
  const fraction = (match[2] ?? "").replace(/0+$/, "");
  if (fraction.length > currency.decimals) {
    throw new Problem(`The ${what} can have at most ${currency.decimals} decimal places.`);
  }
  return BigInt((match[1] ?? "") + fraction.padEnd(currency.decimals, "0"));
}

export function formatNumber(amount: bigint, currency: Currency): string {
  const digits = amount.toString().padStart(currency.decimals + 1, "0");
  const point = digits.length - currency.decimals;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return digits.slice(0, point) + (fraction && `.${fraction}`);
}

export function formatAmount(amount: bigint, currency: Currency): string {
  return `${formatNumber(amount, currency)} ${currency.symbol}`.trim();
}

/** Rounded down to six places, for balances and fees, whose last digits are noise. */
export function formatRoughly(amount: bigint, currency: Currency): string {
  const step = 10n ** BigInt(Math.max(0, currency.decimals - 6));
  return formatAmount(amount < step ? amount : amount - (amount % step), currency);
}
