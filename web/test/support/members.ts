// A committee whose keys the tests hold, and what its members sign and prove.

import { concat, dataSlice, getBytes, id, toUtf8Bytes, hexlify, Wallet } from "ethers";
import type { Curve } from "@ampc/client/internal/crypto/curve.ts";
import { hash, tag, word, type Hex } from "@ampc/client/internal/crypto/words.ts";

export const CHAIN_ID = 31337;

export class Member {
  readonly wallet: Wallet;
  readonly key: Hex;
  private readonly secret: bigint;

  constructor(
    private readonly curve: Curve,
    readonly number: number,
  ) {
    this.wallet = new Wallet(id(`member ${number}`));
    this.secret = curve.challenge(id(`key ${number}`));
    this.key = curve.encode(curve.G.multiply(this.secret));
  }

  sign(digest: Hex): Hex {
    return this.wallet.signMessageSync(getBytes(digest));
  }

  entry(board: Hex): object {
    const { curve } = this;
    const account = this.wallet.address;
    const endpoint = `node${this.number}.example.org:7000`;
    const transportKey = id(endpoint);
    const venue = [word(CHAIN_ID), word(board), word(account)];
    const digest = hash(tag("ampc/entry"), ...venue, this.key, transportKey, hash(hexlify(toUtf8Bytes(endpoint))));
    const nonce = curve.randomScalar();
    const c = curve.challenge(digest, curve.encode(curve.G.multiply(nonce)));
    const keyProof = concat([word(c), word((nonce + c * this.secret) % curve.r)]);
    return { account, encryptionKey: this.key, transportKey, endpoint, keyProof, signature: this.sign(digest) };
  }

  /** Reveals its shared key for an input of one value, under a threshold of one. */
  reveal(job: Hex, input: number, envelope: Hex): { sharedKey: Hex; proof: Hex } {
    const { curve } = this;
    const E = curve.decode(dataSlice(envelope, curve.pointBytes, 2 * curve.pointBytes));
    const sharedKey = curve.encode(E.multiply(this.secret));
    const nonce = curve.randomScalar();
    const announced = [curve.G, E].map((base) => curve.encode(base.multiply(nonce)));
    const about = [job, word(input), word(this.number), this.key, curve.encode(E), sharedKey];
    const c = curve.challenge(tag("ampc/complaint"), ...about, ...announced);
    return { sharedKey, proof: concat([word(c), word((nonce + c * this.secret) % curve.r)]) };
  }
}
