// Lets the house take exactly one payment in an ERC-20: by permit where that works, else by approval.

import { Signature, TypedDataEncoder, ZeroHash, type TypedDataDomain } from "ethers";
import { transact, type Actor } from "@ampc/client/internal/actions/transact.ts";
import type { Contract } from "@ampc/client/internal/chain/contract.ts";
import { Reverted } from "@ampc/client/internal/chain/failure.ts";
import type { Call } from "@ampc/client/internal/chain/rpc.ts";
import type { Permit } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { decodeText } from "@ampc/client/internal/text.ts";

export const NO_PERMIT: Permit = { deadline: 0n, v: 0, r: ZeroHash, s: ZeroHash };

const PERMIT_TYPES = {
  Permit: [
    { name: "owner", type: "address" },
    { name: "spender", type: "address" },
    { name: "value", type: "uint256" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint256" },
  ],
};

export interface Payment {
  token: Contract;
  spender: Hex;
  value: bigint;
  deadline: bigint;
}

/** Returns the permit to send with the bid, or `NO_PERMIT` once the allowance is there. */
export async function allow(actor: Actor, payment: Payment): Promise<Permit> {
  const { token, spender, value } = payment;
  const allowance = (): Promise<bigint> => token.read<bigint>("allowance", [actor.account, spender]);
  if ((await allowance()) >= value) return NO_PERMIT;
  const permit = await signPermit(actor, payment);
  if (permit) return permit;

  const approval = token.call("approve", [spender, value]);
  // Some tokens only change an allowance from or to zero.
  if ((await allowance()) > 0n && !(await wouldSucceed(actor, approval))) {
    const reset = token.call("approve", [spender, 0n]);
    await transact(actor, reset, "reset of your old approval", async () => (await allowance()) === 0n);
  }
  await transact(actor, approval, "token approval", async () => (await allowance()) >= value);
  return NO_PERMIT;
}

async function signPermit(actor: Actor, { token, spender, value, deadline }: Payment): Promise<Permit | null> {
  const owner = actor.account;
  const [domain, nonce] = await Promise.all([permitDomain(actor, token), token.tryRead<bigint>("nonces", [owner])]);
  if (!domain || nonce === null) return null;

  actor.report("Sign the token permit in your wallet. It costs no gas.");
  const message = { owner, spender, value, nonce, deadline };
  const signature = await actor.wallet.sign(owner, { domain, types: PERMIT_TYPES, message });
  if (signature.length !== 2 + 2 * 65) return null;
  const { v, r, s } = Signature.from(signature);
  // A token can have this domain and still take another kind of permit, as DAI does.
  const works = await wouldSucceed(actor, token.call("permit", [owner, spender, value, deadline, v, r, s]));
  return works ? { deadline, v, r, s } : null;
}

/** The chain and address are never the token's word, or it could have the bidder sign for another token. */
async function permitDomain({ chain }: Actor, token: Contract): Promise<TypedDataDomain | null> {
  const [separator, declared, name, version] = await Promise.all([
    token.tryRead<Hex>("DOMAIN_SEPARATOR"),
    token.tryRead<{ name: Hex; version: Hex }>("eip712Domain"),
    token.tryRead<Hex>("name"),
    token.tryRead<Hex>("version"),
  ]);
  const domain = {
    name: decodeText(declared?.name ?? name ?? "0x"),
    version: decodeText(declared?.version ?? version ?? "0x") || "1",
    chainId: chain.config.chainId,
    verifyingContract: token.address,
  };
  return TypedDataEncoder.hashDomain(domain) === separator ? domain : null;
}

async function wouldSucceed({ chain, account }: Actor, call: Call): Promise<boolean> {
  try {
    await chain.rpc.call(call, "latest", account);
    return true;
  } catch (error) {
    if (error instanceof Reverted) return false;
    throw error;
  }
}
