// Checks that the deployed contracts have the code of a known release.

import { getBytes, hexlify, keccak256 } from "ethers";
import type { Hex } from "../crypto/words.ts";
import type { Chain } from "./chain.ts";
import fingerprints from "./fingerprints.json" with { type: "json" };

/** A contract's code, but for the words that its constructor fills in. */
export interface Fingerprint {
  /** Of the code with zeros in those places. */
  hash: Hex;
  /** For each immutable, the places that hold it. */
  immutables: number[][];
}

const KNOWN: Record<string, Fingerprint[] | undefined> = fingerprints;

/** The contracts whose code is not known, by name. */
export async function foreignContracts({ board, house, rpc, curve }: Chain): Promise<string[]> {
  const suffix = curve.name === "bn254" ? "Bn254" : "Bls12381";
  const addresses: Record<string, Hex | null | undefined> = {
    Board: board.address,
    // A board of version 1 is all in one contract.
    BoardAnnex: await board.tryRead<Hex>("annex"),
    [`Verifier${suffix}`]: await board.read<Hex>("verifier"),
    [`InputChecker${suffix}`]: await board.read<Hex>("inputChecker"),
    AuctionHouse: house?.address,
  };
  const foreign: string[] = [];
  for (const [name, address] of Object.entries(addresses)) {
    if (!address) continue;
    const code = await rpc.code(address);
    if (!KNOWN[name]?.some((fingerprint) => hasFingerprint(code, fingerprint))) foreign.push(name);
  }
  return foreign;
}

/** An immutable must have one value in all its places, or its getter would not tell what the code uses. */
export function hasFingerprint(code: Hex, { hash, immutables }: Fingerprint): boolean {
  const bytes = getBytes(code);
  for (const places of immutables) {
    const values = new Set(places.map((place) => hexlify(bytes.subarray(place, place + 32))));
    if (values.size !== 1) return false;
    for (const place of places) bytes.fill(0, place, place + 32);
  }
  return keccak256(bytes) === hash;
}
