// Bids that were signed for the relayer and have not been seen to land, and the call that voids them.

import { isHexString } from "ethers";
import type { Escrow } from "../auction/escrow.ts";
import type { Input } from "../chain/types.ts";
import type { Hex } from "../crypto/words.ts";
import { forget, keysAfter, recall, remember } from "../storage.ts";
import { transact, type Actor } from "./transact.ts";

function folder(job: Hex, account: Hex): string {
  return `signed/${job}/${account}/`;
}

/** `name` is the bid's EIP-712 digest, which says nothing of its amount. */
export function noteSigned({ job, client, commitment }: Input, name: Hex): void {
  remember(folder(job, client) + name, commitment);
}

export function forgetSigned(job: Hex, account: Hex, name: Hex): void {
  forget(folder(job, account) + name);
}

/** The names of the account's signed bids, but for those whose commitments have `landed`. */
export function signedBids(job: Hex, account: Hex, landed: Hex[]): Hex[] {
  const names = keysAfter(folder(job, account)).filter((name) => isHexString(name, 32));
  return names.filter((name) => !landed.includes(recall(folder(job, account) + name) ?? ""));
}

export async function revoke(actor: Actor, { house, job }: Escrow, name: Hex): Promise<"revoked" | "landed"> {
  const landed = await house.read<boolean>("signatureUsed", [name]);
  const isRevoked = (): Promise<boolean> => house.read<boolean>("revoked", [actor.account, name]);
  if (!landed) await transact(actor, house.call("revoke", [name]), "revocation", isRevoked);
  forgetSigned(job, actor.account, name);
  return landed ? "landed" : "revoked";
}
