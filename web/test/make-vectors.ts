// The envelopes that the TypeScript and Rust clients must both produce, from fixed randomness.

import { dataSlice, getAddress, id } from "ethers";
import { curveNamed, type CurveName } from "@ampc/client/internal/crypto/curve.ts";
import { seal } from "@ampc/client/internal/crypto/seal.ts";
import { word } from "@ampc/client/internal/crypto/words.ts";

/** A scalar that only depends on its label. */
export function fixedScalar(curve: CurveName, label: string): bigint {
  return (BigInt(id(`${curve}/${label}`)) % (curves[curve].r - 1n)) + 1n;
}

export const curves = { bn254: curveNamed("bn254"), "bls12-381": curveNamed("bls12-381") };

function makeVector(name: CurveName, nodes: number, threshold: number, values: bigint[], bound: bigint) {
  const curve = curves[name];
  const label = `${nodes}/${values.length}`;
  const job = id(`job/${name}/${label}`);
  const client = getAddress(dataSlice(id(`client/${name}/${label}`), 12));
  const nodeKeys = Array.from({ length: nodes }, (_, i) =>
    curve.encode(curve.G.multiply(fixedScalar(name, `node/${i}`))),
  );
  const coins: bigint[] = [];
  const sealed = seal(curve, { job, client, number: 0, bound }, { threshold, nodeKeys }, values, () => {
    const coin = fixedScalar(name, `coin/${label}/${coins.length}`);
    coins.push(coin);
    return coin;
  });
  return {
    curve: name,
    job,
    client,
    number: 0,
    bound: word(bound),
    threshold,
    nodeKeys,
    values: values.map(word),
    coins: coins.map(word),
    ...sealed,
  };
}

export function makeVectors() {
  return (["bn254", "bls12-381"] as const).flatMap((curve) => [
    makeVector(curve, 4, 1, [12_345n], 50_000n),
    makeVector(curve, 4, 1, [0n, 7n], 0n),
    makeVector(curve, 7, 2, [2n ** 64n - 1n], 2n ** 64n - 1n),
    makeVector(curve, 7, 2, [2n ** 192n, 1n], 0n),
  ]);
}
