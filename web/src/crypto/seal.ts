// Seals a client's values for a committee under the Ped scheme: commitment, envelope and proof.
// Names follow "Inputs" in docs/formats.md.

import { concat } from "ethers";
import type { Curve, Point } from "./curve.ts";
import { hash, tag, word, type Hex } from "./words.ts";

/** The public facts that the proof binds an input to. */
export interface Binding {
  job: Hex;
  client: Hex;
  number: number;
  bound: bigint;
}

export interface Recipients {
  threshold: number;
  nodeKeys: Hex[];
}

export interface Sealed {
  commitment: Hex;
  envelope: Hex;
  proof: Hex;
}

/** What opens one group's commitment, or a later coefficient of its two sharing polynomials. */
export interface Pair {
  value: bigint;
  blind: bigint;
}

/** `coin` gives fresh random scalars. The shared test vectors depend on the order of its calls. */
export function seal(
  curve: Curve,
  binding: Binding,
  recipients: Recipients,
  values: bigint[],
  coin: () => bigint = () => curve.randomScalar(),
): Sealed {
  const openings = values.map((value): Pair => ({ value, blind: coin() }));
  return sealOpenings(curve, binding, recipients, openings, coin);
}

/** The first phase of two: the commitment and its proof, without an envelope. */
export function commitOnly(curve: Curve, binding: Binding, openings: Pair[]): Sealed {
  const points = openings.map(({ value, blind }) => curve.encode(curve.commit(value, blind)));
  const posted = { commitment: concat(points), envelope: "0x" };
  return { ...posted, proof: prove(curve, binding, posted, openings, null, () => curve.randomScalar()) };
}

/** As `seal`, for blinds that are already fixed, as in the second phase of two. */
export function sealOpenings(
  curve: Curve,
  binding: Binding,
  recipients: Recipients,
  openings: Pair[],
  coin: () => bigint = () => curve.randomScalar(),
): Sealed {
  // With a threshold of zero, every share would be the value itself.
  if (recipients.threshold < 1) throw new RangeError("the threshold must be at least 1");
  const keys = recipients.nodeKeys.map((key) => curve.decodeKey(key));
  const commit = (pair: Pair): Hex => curve.encode(curve.commit(pair.value, pair.blind));

  const polynomials = openings.map((opening) => [opening]);
  const coefficientCommitments: Hex[] = [];
  for (let k = 1; k <= recipients.threshold; k++) {
    for (const polynomial of polynomials) {
      const coefficient = { value: coin(), blind: coin() };
      polynomial.push(coefficient);
      coefficientCommitments.push(commit(coefficient));
    }
  }

  const e = coin();
  const commitment = concat(openings.map(commit));
  const envelope = concat([...coefficientCommitments, encryptShares(curve, binding.job, keys, polynomials, e)]);
  return { commitment, envelope, proof: prove(curve, binding, { commitment, envelope }, openings, e, coin) };
}

/** `E`, then each node's padded shares. */
function encryptShares(curve: Curve, job: Hex, keys: Point[], polynomials: Pair[][], e: bigint): Hex {
  const E = curve.encode(curve.G.multiply(e));
  const words = keys.flatMap((key, i) => {
    const sharedKey = curve.encode(key.multiply(e));
    return polynomials
      .map((polynomial) => evaluate(polynomial, BigInt(i + 1), curve.r))
      .flatMap((share) => [share.value, share.blind])
      .map((share, j) => word(share ^ BigInt(hash(job, E, sharedKey, word(i), word(j)))));
  });
  return concat([E, ...words]);
}

/** The proof of knowledge of the openings, and of `e` if there is an envelope. */
function prove(
  curve: Curve,
  binding: Binding,
  posted: Omit<Sealed, "proof">,
  openings: Pair[],
  e: bigint | null,
  coin: () => bigint,
): Hex {
  const nonces: Pair = { value: coin(), blind: coin() };
  const keyNonce = coin();
  const digest = hash(
    tag("ampc/input"),
    binding.job,
    word(binding.client),
    word(binding.number),
    word(binding.bound),
    hash(posted.commitment),
    hash(posted.envelope),
    curve.encode(curve.commit(nonces.value, nonces.blind)),
    e === null ? "0x" : curve.encode(curve.G.multiply(keyNonce)),
  );
  const c = BigInt(digest) % curve.r;
  // nonce + Σ c^(k+1) opening[k] is the polynomial with these coefficients, at c.
  const s = evaluate([nonces, ...openings], c, curve.r);
  const keyPart = e === null ? [] : [(keyNonce + c * e) % curve.r];
  return concat([c, s.value, s.blind, ...keyPart].map(word));
}

function evaluate(coefficients: Pair[], x: bigint, r: bigint): Pair {
  return coefficients.reduceRight((sum, next) => ({
    value: (sum.value * x + next.value) % r,
    blind: (sum.blind * x + next.blind) % r,
  }));
}
