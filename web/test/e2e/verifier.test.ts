// The page's verifier and the verifier contracts get the same good and damaged proofs, and agree on each.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, id, isError, type Contract } from "ethers";
import { gatherDossier } from "@ampc/client/internal/audit/dossier.ts";
import { infinities, statementOf } from "@ampc/client/internal/audit/round.ts";
import { openChain } from "@ampc/client/internal/chain/chain.ts";
import { Follower } from "@ampc/client/internal/chain/follower.ts";
import { curveNamed, type Curve } from "@ampc/client/internal/crypto/curve.ts";
import { Invalid } from "@ampc/client/internal/crypto/reader.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { verify, type Statement } from "@ampc/client/internal/proof/verify.ts";
import { damagedProofs, damagedStatements, type Case } from "../../../sdk/test/support/damage.ts";
import { release, stored } from "../support/release.ts";
import { caughtUp, Rig } from "../support/rig.ts";
import { simulate, someKey, tauG2 } from "../../../sdk/test/support/simulator.ts";

const rig = new Rig((anvil) => anvil.restore(JSON.parse(stored("chain.json"))));

async function verdicts(curve: Curve, contract: Contract, { statement, proof }: Case): Promise<object> {
  const { context, key, publics, commitments, rosterSum } = statement;
  const found = { page: true, contract: true };
  try {
    verify(curve, statement, proof);
  } catch (error) {
    assert.ok(error instanceof Invalid, String(error));
    found.page = false;
  }
  await contract.verify(context, key, publics, commitments, rosterSum, proof).catch((error: unknown) => {
    assert.ok(isError(error, "CALL_EXCEPTION"), String(error));
    found.contract = false;
  });
  return found;
}

async function assertAgreement(curve: Curve, statement: Statement, proof: Hex, cases: number): Promise<void> {
  const contract = await rig.anvil.deploy(`Verifier${curve.name === "bn254" ? "Bn254" : "Bls12381"}`, statement.tauG2);
  assert.deepEqual(await verdicts(curve, contract, { name: "good", statement, proof }), { page: true, contract: true });
  const damaged = [...damagedProofs(curve, statement, proof), ...damagedStatements(curve, statement, proof)];
  assert.equal(damaged.length, cases);
  for (const each of damaged) {
    assert.deepEqual(await verdicts(curve, contract, each), { page: false, contract: false }, each.name);
  }
}

test("on a proof that real nodes made, on BN254", async () => {
  const chain = await openChain(release.config(rig.anvil.url));
  const job = release.jobs.half;
  const dossier = await gatherDossier(chain, job, await caughtUp(new Follower(chain, job)));
  const { batch, stateSize } = dossier.program.schema;
  const slots = dossier.events.filter((event) => event.name === "InputSubmitted").slice(0, batch);
  const [round] = dossier.events.filter((event) => event.name === "RoundSettled");
  const before = { state: infinities(chain.curve, stateSize), slots, liveInputs: 3 };
  await assertAgreement(chain.curve, statementOf(chain.curve, dossier, before, round), round.proof, 58);
});

test("on a simulated proof with a roster's sum, on BLS12-381", async () => {
  const curve = curveNamed("bls12-381");
  const secret = { value: 3n, blind: 11n };
  const statement = {
    tauG2: tauG2(curve),
    context: id("a round"),
    key: someKey(curve, 1, 2),
    publics: [21n],
    commitments: concat([curve.encode(curve.commit(secret.value, secret.blind)), infinities(curve, 1)]),
    rosterSum: curve.encode(curve.commit(7n, 13n)),
  };
  await assertAgreement(curve, statement, simulate(curve, statement, [secret, { value: 0n, blind: 0n }]), 67);
});
