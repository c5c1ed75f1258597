// The one check of a job's terms, made before any input is sent. It is a pure function of plain facts,
// and web/test/terms-vectors.json holds its cases.

/** The least time for delivery, off local chains. */
const LEAST_DELIVERY = 3600n;
/** The longest that a deposit may be locked. */
const LONGEST_LOCK = 180n * 86_400n;
/** Ethereum takes 13 to 19 minutes to finalize a block, and a node complains only after that. */
const LEAST_WINDOW = 1200n;

/** Times are Unix seconds. */
export interface Facts {
  localChain: boolean;
  now: bigint;
  window: bigint;
  closesAt: bigint;
  /** Zero in a job of one phase. */
  deliverBy: bigint;
  deadline: bigint;
  nodes: number;
  threshold: number;
  /** Whether n − t of the nodes have signed to serve the job. Null on a board that records no such thing. */
  accepted: boolean | null;
  hasSuccessors: boolean;
  insecureSetup: boolean;
  /** Null if the job takes no deposits. */
  house: HouseFacts | null;
}

export interface HouseFacts {
  /** It has the rules of version 2. */
  guarded: boolean;
  inToken: boolean;
  /** It holds a lot, and the call with which it would hand that over reverts. */
  lotStuck: boolean;
}

/** A client sends no input to a job with any of these. Its user may overrule "unaccepted", and no other. */
export type Refusal = "short-delivery" | "far-deadline" | "low-threshold" | "stuck-lot" | "unaccepted";

export type Warning =
  | "insecure-setup"
  | "short-window"
  | "continuable"
  | "unconfirmed-committee"
  | "unguarded-house"
  | "seller-takes-forfeits"
  | "irrevocable-signatures";

/** Each list is in the order of its type. */
export interface Review {
  refusals: Refusal[];
  warnings: Warning[];
}

export function reviewTerms(facts: Facts): Review {
  const { house, localChain } = facts;
  const twoPhase = facts.deliverBy !== 0n;
  const unguarded = house !== null && !house.guarded;
  const refusals: Refusal[] = [];
  const warnings: Warning[] = [];

  if (twoPhase && !localChain && facts.deliverBy - facts.closesAt < LEAST_DELIVERY) refusals.push("short-delivery");
  if (house && facts.deadline - facts.now > LONGEST_LOCK) refusals.push("far-deadline");
  // A stranger can pad a committee of its own with well-known nodes, and keep the threshold low.
  if (facts.threshold < Math.floor((facts.nodes - 1) / 3)) refusals.push("low-threshold");
  if (house?.lotStuck) refusals.push("stuck-lot");
  if (facts.accepted === false) refusals.push("unaccepted");

  if (facts.insecureSetup) warnings.push("insecure-setup");
  if (!localChain && facts.window < LEAST_WINDOW) warnings.push("short-window");
  if (facts.hasSuccessors) warnings.push("continuable");
  if (facts.accepted === null) warnings.push("unconfirmed-committee");
  if (unguarded) warnings.push("unguarded-house");
  if (unguarded && twoPhase) warnings.push("seller-takes-forfeits");
  if (unguarded && house.inToken) warnings.push("irrevocable-signatures");
  return { refusals, warnings };
}
