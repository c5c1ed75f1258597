// Opens an auction in the house: checks the seller's draft as a bidder would, prices it, and sends it.

import { ZeroAddress } from "ethers";
import { transact, type Actor } from "@ampc/client/internal/actions/transact.ts";
import { ETH } from "@ampc/client/internal/amount.ts";
import { houseAbi, lotAbi, tokenAbi } from "@ampc/client/internal/chain/abi.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { Contract } from "@ampc/client/internal/chain/contract.ts";
import { costOf } from "@ampc/client/internal/chain/fees.ts";
import { fetchCommittee, fetchProgram, LogGone } from "@ampc/client/internal/chain/named.ts";
import type { Call } from "@ampc/client/internal/chain/rpc.ts";
import type { Committee, Program } from "@ampc/client/internal/chain/types.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { termFacts } from "@ampc/client/internal/job/facts.ts";
import { reviewTerms, type Warning } from "@ampc/client/internal/job/review.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { readAddress, readDraft, type Draft, type Typed } from "../auction/draft.ts";
import { currencyOf } from "../auction/escrow.ts";
import { REFUSALS } from "../auction/findings.ts";
import { ruleOf, type Rule } from "../auction/rules.ts";

/** A pinned program that the house can run. */
export interface Format {
  programId: Hex;
  program: Program;
  rule: Rule;
}

export interface Plan extends Draft {
  committee: Committee;
  warnings: Warning[];
  /** In wei. Null while the lot is not approved, since the call cannot be tried before. */
  gas: bigint | null;
}

/** The page's pinned programs that take deposits. One whose log is out of reach is left out. */
export async function formatsOf(chain: Chain): Promise<Format[]> {
  const formats: Format[] = [];
  for (const programId of chain.config.programs) {
    try {
      const program = await fetchProgram(chain, programId);
      const rule = ruleOf(program);
      if (rule && program.schema.boundPerInput) formats.push({ programId, program, rule });
    } catch (error) {
      if (!(error instanceof LogGone)) throw error;
    }
  }
  return formats;
}

export async function planSale(actor: Actor, house: Contract, format: Format, typed: Typed): Promise<Plan> {
  const { chain, account } = actor;
  const token = readAddress(typed.token, "token");
  const currency = token === ZeroAddress ? ETH : await currencyOf(new Contract(chain.rpc, tokenAbi, token));
  const { time } = await chain.rpc.header("latest");
  const draft = readDraft(typed, { seller: account, now: time, ...format, currency });
  if ((await chain.board.read<bigint>("committeeBlock", [draft.terms.committee])) === 0n) {
    throw new Problem("No committee has this id here. Check it with its operators.");
  }
  const committee = await fetchCommittee(chain, draft.terms.committee);
  const { refusals, warnings } = reviewTerms({
    ...termFacts(chain, draft.terms, committee, time),
    accepted: chain.can.acceptance ? true : null,
    house: { guarded: chain.can.guardedHouse, inToken: token !== ZeroAddress, lotStuck: false },
  });
  if (refusals[0]) throw new Problem(`Bidders would be told to stay away from this auction. ${REFUSALS[refusals[0]]}`);
  const ready = await mayTakeLot(actor, house, draft);
  const gas = ready ? (await costOf(chain, creation(chain, house, draft), account)).fee : null;
  return { ...draft, committee, warnings, gas };
}

/** Returns the new job. */
export async function openSale(actor: Actor, house: Contract, draft: Draft): Promise<Hex> {
  const { chain, account } = actor;
  const approved = (): Promise<boolean> => mayTakeLot(actor, house, draft);
  if (!(await approved())) {
    const approval = lotOf(chain, draft).call("approve", [house.address, draft.sale.lotId]);
    await transact(actor, approval, "lot's approval", approved);
  }
  const call = creation(chain, house, draft);
  // The id follows from the terms alone, so a trial gives it.
  const [job] = houseAbi.decodeFunctionResult("create", await chain.rpc.call(call, "latest", account));
  const isOpen = async (): Promise<boolean> => (await house.read<{ seller: Hex }>("auction", [job])).seller === account;
  await transact(actor, call, "auction", isOpen);
  return job as Hex;
}

function creation({ can }: Chain, house: Contract, { terms, sale, pay, pot }: Draft): Call {
  try {
    return can.pay ? house.call("createPaid", [terms, sale, pay], pot) : house.call("create", [terms, sale]);
  } catch {
    throw new Problem("One of the amounts is more than the contracts can hold.");
  }
}

function lotOf({ rpc }: Chain, { sale }: Draft): Contract {
  return new Contract(rpc, lotAbi, sale.lot);
}

/** Throws unless the seller owns the lot. */
async function mayTakeLot({ chain, account }: Actor, house: Contract, draft: Draft): Promise<boolean> {
  const { lot, lotId } = draft.sale;
  if (lot === ZeroAddress) return true;
  const contract = lotOf(chain, draft);
  if ((await contract.tryRead<Hex>("ownerOf", [lotId])) !== account)
    throw new Problem("This account does not own that lot.");
  return (await contract.tryRead<Hex>("getApproved", [lotId])) === house.address;
}
