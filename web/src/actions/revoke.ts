// Bids that were signed for the relayer and have not been seen to land, and the call that voids them.

import { isHexString } from "ethers";
import type { Ledger } from "@ampc/client/internal/actions/relay.ts";
import { transact, type Actor } from "@ampc/client/internal/actions/transact.ts";
import type { Input } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import type { Escrow } from "../auction/escrow.ts";
import { forget, keysAfter, recall, remember } from "../storage.ts";

function folder(job: Hex, account: Hex): string {
  return `signed/${job}/${account}/`;
}

/** A bid's name is its EIP-712 digest, which says nothing of its amount. */
export function ledgerOf({ job, client, commitment }: Input): Ledger {
  return {
    signed: (name) => remember(folder(job, client) + name, commitment),
    landed: (name) => forgetSigned(job, client, name),
  };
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
