// One auction on the bench: its bidders, good and bad, and its committee's complaints and settlements.

import { concat } from "ethers";
import { infinities, settlementDigest, statementOf } from "@ampc/client/internal/audit/round.ts";
import type { Terms } from "@ampc/client/internal/chain/types.ts";
import { seal } from "@ampc/client/internal/crypto/seal.ts";
import { hash, type Hex } from "@ampc/client/internal/crypto/words.ts";
import { NO_PERMIT } from "../../src/actions/allowance.ts";
import { OWNER } from "./anvil.ts";
import type { Bench } from "./bench.ts";
import { CHAIN_ID } from "./members.ts";
import { simulate, tauG2, type Secret } from "../../../sdk/test/support/simulator.ts";

const NO_BASES = { data: "0x", path: [] };
const NOTHING: Secret = { value: 0n, blind: 0n };

interface Placed {
  number: number;
  record: { client: Hex; bound: bigint; time: bigint; commitment: Hex; envelopeHash: Hex };
  envelope: Hex;
  secret: Secret;
  rejected: boolean;
}

export class Run {
  readonly bids: Placed[] = [];
  private rounds = 0;
  private state: Hex;
  private stateSecret = NOTHING;

  constructor(
    private readonly bench: Bench,
    readonly job: Hex,
    readonly terms: Terms,
    private readonly bond: bigint,
  ) {
    this.state = infinities(bench.curve, 1);
  }

  /** Amounts are in ticks. A `spoiled` bid gives node 0 a share under the wrong key. */
  async bid(client: Hex, ticks: bigint, deposit: bigint, spoiled = false): Promise<void> {
    const { anvil, curve, house, members } = this.bench;
    const nodeKeys = members.map(({ key }, i) => (spoiled && i === 0 ? curve.encode(curve.G) : key));
    const binding = { job: this.job, client, number: 0, bound: deposit };
    const coins: bigint[] = [];
    const coin = () => coins[coins.push(curve.randomScalar()) - 1];
    const sealed = seal(curve, binding, { threshold: 1, nodeKeys }, [ticks], coin);
    const input = { ...binding, ...sealed, rosterPath: [], bases: NO_BASES };
    const amount = deposit * this.terms.tick;
    const { time } = await anvil.send(client, house, "bid", [input, amount, NO_PERMIT], amount + this.bond);
    this.bids.push({
      number: this.bids.length,
      record: { client, bound: deposit, time, commitment: sealed.commitment, envelopeHash: hash(sealed.envelope) },
      envelope: sealed.envelope,
      secret: { value: ticks, blind: coins[0] },
      rejected: false,
    });
  }

  async complain(number: number): Promise<void> {
    const { anvil, board, members } = this.bench;
    const { record, envelope } = this.bids[number];
    const evidence = members[0].reveal(this.job, number, envelope);
    const complaint = { job: this.job, number, node: 0, group: 0, ...evidence, record, envelope, bases: NO_BASES };
    await anvil.send(OWNER, board, "complain", [complaint]);
    this.bids[number].rejected = true;
  }

  /** Settles every round. Bids above their deposits are rejected on the way. */
  async finish(price: bigint, winner: number): Promise<void> {
    const { batch } = this.bench.program.schema;
    await this.bench.anvil.moveClockPast(this.terms.closesAt + BigInt(this.terms.window));
    for (let first = 0; first < this.bids.length; first += batch) {
      const slots = Array.from({ length: batch }, (_, slot) => this.bids.at(first + slot));
      await this.settle(slots, []);
    }
    await this.settle([], [price, BigInt(winner + 1)]);
  }

  private async settle(batch: (Placed | undefined)[], outputs: bigint[]): Promise<void> {
    const { anvil, board, curve, members, program } = this.bench;
    const { job, terms } = this;
    const last = batch.length === 0;
    const live = batch.flatMap((bid) => (bid && !bid.rejected ? [bid] : []));
    const cheats = live.filter(({ secret, record }) => secret.value > record.bound);
    for (const cheat of cheats) cheat.rejected = true;
    const counted = batch.map((bid) => (bid && !bid.rejected ? bid : null));

    const newSecret = { value: 1n, blind: curve.randomScalar() };
    const newState = last ? "0x" : curve.encode(curve.commit(newSecret.value, newSecret.blind));
    const result = { round: this.rounds, last, outputs, newState };
    const setting = { chainId: CHAIN_ID, board: board.target as Hex, tauG2: tauG2(curve), job, terms, program };
    const slots = counted.map((bid) => bid && bid.record);
    const liveInputs = this.bids.filter((bid) => !bid.rejected).length;
    const statement = statementOf(curve, setting, { state: this.state, slots, liveInputs }, result);
    const secrets = [this.stateSecret, ...(last ? [] : [newSecret]), ...counted.map((bid) => bid?.secret ?? NOTHING)];
    const digest = settlementDigest(
      job,
      result,
      cheats.map(({ number }) => number),
    );
    const settlement = {
      job,
      ...result,
      rejections: cheats.map(({ number, secret, record }) => ({
        opening: { number, group: 0, words: [secret.value, secret.blind] },
        record,
        bases: NO_BASES,
      })),
      proof: simulate(curve, statement, secrets),
      signatures: concat(members.slice(1).map((member) => member.sign(digest))),
      signers: 0b1110,
      key: statement.key,
      oldState: this.state,
      publics: terms.publics,
      records: live.map(({ record }) => record),
    };
    await anvil.send(OWNER, board, "settle", [settlement]);
    this.rounds++;
    if (last) return;
    this.state = newState;
    this.stateSecret = newSecret;
  }
}
