// Seals a client's values for a committee: commitment, envelope and proof.
// Names follow "Inputs" in docs/formats.md.

import { concat } from "ethers";
import { Bases, type Words } from "./bases.ts";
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

/** What opens one commitment under Ped. */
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
  return commitWords(Bases.pedersen(curve), binding, openings.map(wordsOf));
}

/** As `seal`, for blinds that are already fixed, as in the second phase of two. */
export function sealOpenings(
  curve: Curve,
  binding: Binding,
  recipients: Recipients,
  openings: Pair[],
  coin: () => bigint = () => curve.randomScalar(),
): Sealed {
  return sealWords(Bases.pedersen(curve), binding, recipients, openings.map(wordsOf), coin);
}

function wordsOf({ value, blind }: Pair): Words {
  return [value, blind];
}

/** `commitOnly` under any scheme. */
export function commitWords(bases: Bases, binding: Binding, openings: Words[]): Sealed {
  const posted = { commitment: concat(openings.map((words) => bases.commit(words))), envelope: "0x" };
  return { ...posted, proof: prove(bases, binding, posted, openings, null, () => bases.curve.randomScalar()) };
}

/** `sealOpenings` under any scheme. */
export function sealWords(
  bases: Bases,
  binding: Binding,
  recipients: Recipients,
  openings: Words[],
  coin: () => bigint = () => bases.curve.randomScalar(),
): Sealed {
  // With a threshold of zero, every share would be the value itself.
  if (recipients.threshold < 1) throw new RangeError("the threshold must be at least 1");
  const { curve } = bases;
  const keys = recipients.nodeKeys.map((key) => curve.decodeKey(key));

  const polynomials = openings.map((opening) => [opening]);
  const coefficientCommitments: Hex[] = [];
  for (let k = 1; k <= recipients.threshold; k++) {
    for (const polynomial of polynomials) {
      const coefficient = Array.from({ length: bases.width }, () => coin());
      polynomial.push(coefficient);
      coefficientCommitments.push(bases.commit(coefficient));
    }
  }

  const e = coin();
  const commitment = concat(openings.map((words) => bases.commit(words)));
  const envelope = concat([...coefficientCommitments, encryptShares(curve, binding.job, keys, polynomials, e)]);
  return { commitment, envelope, proof: prove(bases, binding, { commitment, envelope }, openings, e, coin) };
}

/** `E`, then each node's padded shares. */
function encryptShares(curve: Curve, job: Hex, keys: Point[], polynomials: Words[][], e: bigint): Hex {
  const E = curve.encode(curve.G.multiply(e));
  const words = keys.flatMap((key, i) => {
    const sharedKey = curve.encode(key.multiply(e));
    return polynomials
      .flatMap((polynomial) => evaluate(polynomial, BigInt(i + 1), curve.r))
      .map((share, j) => word(share ^ BigInt(hash(job, E, sharedKey, word(i), word(j)))));
  });
  return concat([E, ...words]);
}

/** The proof of knowledge of the openings, and of `e` if there is an envelope. */
function prove(
  bases: Bases,
  binding: Binding,
  posted: Omit<Sealed, "proof">,
  openings: Words[],
  e: bigint | null,
  coin: () => bigint,
): Hex {
  const { curve } = bases;
  const nonces = Array.from({ length: bases.width }, () => coin());
  const keyNonce = coin();
  const announcement = bases.commit(nonces);
  const c = curve.challenge(
    tag("ampc/input"),
    binding.job,
    word(binding.client),
    word(binding.number),
    word(binding.bound),
    hash(posted.commitment),
    hash(posted.envelope),
    announcement,
    e === null ? "0x" : curve.encode(curve.G.multiply(keyNonce)),
  );
  // nonce + Σ c^(k+1) opening[k] is the polynomial with these coefficients, at c.
  const response = evaluate([nonces, ...openings], c, curve.r);
  const keyPart = e === null ? "0x" : word((keyNonce + c * e) % curve.r);
  return concat([word(c), bases.respond(announcement, response), keyPart]);
}

function evaluate(coefficients: Words[], x: bigint, r: bigint): Words {
  return coefficients.reduceRight((sum, next) => next.map((own, i) => ((sum[i] ?? 0n) * x + own) % r));
}
