// Checks that a job's logs are the ones that the board's storage stands for. If they are not, the
// endpoint is at fault, and the job is not blamed.

import { ZeroHash } from "ethers";
import { Phase, type InputSubmitted } from "../chain/types.ts";
import { hash, word, type Hex } from "../crypto/words.ts";
import type { Dossier } from "./dossier.ts";

/** When an input's envelope arrived. Before that, the time is zero and the envelope empty. */
interface Arrival {
  time: bigint;
  envelope: Hex;
}

export function matchesStorage(dossier: Dossier): boolean {
  return dossier.events.length === dossier.status.events && inputsMatch(dossier) && roundsMatch(dossier);
}

function inputsMatch({ events, digests }: Dossier): boolean {
  const arrivals = new Map<number, Arrival>();
  for (const event of events) {
    if ("envelope" in event && event.envelope !== "0x") arrivals.set(event.number, event);
  }
  const inputs = events.filter((event) => event.name === "InputSubmitted");
  const stored = digests.filter((digest) => digest !== ZeroHash);
  return (
    inputs.length === stored.length &&
    inputs.every((input) => recordDigest(input, arrivals.get(input.number)) === digests[input.number])
  );
}

function recordDigest(input: InputSubmitted, { time, envelope }: Arrival = { time: 0n, envelope: "0x" }): Hex {
  return hash(word(input.client), word(input.bound), word(time), hash(input.commitment), hash(envelope));
}

export function roundsMatch({
  events,
  status,
  roundsDigest,
}: Pick<Dossier, "events" | "status" | "roundsDigest">): boolean {
  const rounds = events.filter((event) => event.name === "RoundSettled");
  let running: Hex = ZeroHash;
  for (const { outputs, proof } of rounds) running = hash(running, hash(...outputs.map(word)), hash(proof));
  const state = rounds.findLast((round) => round.newState !== "0x")?.newState;
  const outputs = rounds.at(-1)?.outputs ?? [];
  return (
    rounds.length === status.rounds &&
    (roundsDigest === null || running === roundsDigest) &&
    (state === undefined || hash(state) === status.stateDigest) &&
    (status.phase !== Phase.Finished || hash(...outputs.map(word)) === status.outputsDigest)
  );
}
