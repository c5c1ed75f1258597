// The parts of the contracts that a client uses. A test compares them with the compiled contracts.

import { Interface } from "ethers";
import type { Hex } from "../crypto/words.ts";

const ENTRY =
  "(address account, bytes encryptionKey, bytes32 transportKey, string endpoint, bytes keyProof, bytes signature)";
const SCHEMA = `(uint8 scheme, uint16 batch, uint32 maxInputs, bool boundPerInput, uint256[] bounds,
  uint256[] publicBounds, uint16 stateSize, bytes32 basesRoot)`;
const PROCEDURE = "(uint16 outputs, bool writesState, bytes key)";
const PROGRAM = `(uint32 language, string source, string params, ${SCHEMA} schema, ${PROCEDURE} process,
  ${PROCEDURE} finalize)`;
export const TERMS = `(address creator, bytes32 salt, bytes32 committee, bytes32[] programs, address chooser,
  uint256[] publics, uint32 minInputs, uint32 maxInputs, uint32 window, uint64 closesAt, uint64 deliverBy,
  uint64 deadline, address gate, address[] roster, bytes32 predecessor, bytes32[] successors, address continuer,
  uint256 tick, string note)`;
const INPUT = `(bytes32 job, address client, uint32 number, uint256 bound, bytes commitment, bytes envelope,
  bytes proof, bytes32[] rosterPath, (bytes data, bytes32[] path) bases)`;
const STATUS = `(uint8 phase, uint64 openedBlock, uint32 events, uint32 inputs, uint32 delivered, uint32 rejected,
  uint32 rounds, bytes32 program, bytes32 stateDigest, bytes32 outputsDigest, bytes32 successor)`;
const PROGRESS = `(${STATUS} status, bytes32 committee, uint64 lastLogBlock, bytes32 roundsDigest)`;
const SALE = "(address token, uint256 bond, address lot, uint256 lotId)";
const PERMIT = "(uint256 deadline, uint8 v, bytes32 r, bytes32 s)";

export const boardAbi = new Interface([
  `event CommitteeRegistered(bytes32 indexed committee, uint8 threshold, ${ENTRY}[] entries)`,
  `event ProgramRegistered(bytes32 indexed id, ${PROGRAM} program)`,
  `event JobOpened(bytes32 indexed job, uint64 time, ${TERMS} terms)`,
  "event ProgramChosen(bytes32 indexed job, bytes32 program, address chooser)",
  `event InputSubmitted(bytes32 indexed job, uint32 number, address client, uint256 bound, uint64 time,
    bytes commitment, bytes envelope, bytes proof)`,
  "event EnvelopeDelivered(bytes32 indexed job, uint32 number, uint64 time, bytes envelope, bytes proof)",
  `event ComplaintUpheld(bytes32 indexed job, uint32 number, uint64 time, uint8 node, uint16 group, bytes sharedKey,
    bytes proof)`,
  `event RoundSettled(bytes32 indexed job, uint32 round, uint64 time, bool last, uint256[] outputs, bytes newState,
    (uint32 number, uint16 group, uint256[] words)[] openings, bytes proof, uint32 signers, bytes signatures)`,
  "event JobExpired(bytes32 indexed job, uint64 time)",
  `function submit(${INPUT} input) returns (uint32 number)`,
  `function deliver(${INPUT} input, bytes signature)`,
  "function inputFate(bytes32 job, uint32 number) view returns (bool delivered, address rejecter)",
  "function version() pure returns (uint32)",
  "function curve() view returns (uint8)",
  "function setup() view returns (bytes tauG2, bytes32 seed)",
  "function committeeBlock(bytes32 id) view returns (uint64)",
  "function programBlock(bytes32 id) view returns (uint64)",
  "function jobCount() view returns (uint256)",
  "function jobAt(uint256 index) view returns (bytes32)",
  `function status(bytes32 job) view returns (${STATUS})`,
  "function inputDigests(bytes32 job, uint32 first, uint32 count) view returns (bytes32[])",
  "function verifier() view returns (address)",
  "function inputChecker() view returns (address)",
  "function canExpire(bytes32 job) view returns (bool)",
  "function signatureUsed(bytes32 digest) view returns (bool)",
  // Since version 2.
  "event JobLinked(bytes32 indexed job, uint64 previousBlock, uint32 earlierEvents)",
  `function survey(bytes32[] jobs) view returns (uint64 blockNumber, uint64 time, uint256 jobCount,
    ${PROGRESS}[] progress)`,
  `function service(bytes32 job) view returns ((uint96 rate, uint96 pot, uint32 signers, uint96 acceptedPot,
    bytes32 sharing))`,
  "function payOwed(bytes32 job, address account) view returns (uint256 earned, uint256 refund)",
  "function collectPay(bytes32[] jobs, address to)",
  "function annex() view returns (address)",
  "function jobsFrom(uint256 first, uint256 count) view returns (bytes32[])",
]);

export const houseAbi = new Interface([
  "event BidPlaced(bytes32 indexed job, address indexed bidder, uint32 number, uint256 deposit)",
  `function create(${TERMS} terms, ${SALE} sale) returns (bytes32 job)`,
  `function bid(${INPUT} input, uint256 deposit, ${PERMIT} permit) payable returns (uint32 number)`,
  "function withdraw(bytes32 job, uint256[] outputs, uint32[] numbers, address to)",
  "function claimLot(bytes32 job, uint256[] outputs, address to)",
  "function owed(bytes32 job, uint256[] outputs, uint32[] numbers, address account) view returns (uint256)",
  `function auction(bytes32 job) view returns (address seller, ${SALE} sale, bool lotClaimed)`,
  "function board() view returns (address)",
  "function signatureUsed(bytes32 digest) view returns (bool)",
  // Since version 2.
  "function version() pure returns (uint32)",
  `function createPaid(${TERMS} terms, ${SALE} sale, (uint96 rate, uint256 entryFee) pay) payable returns (bytes32 job)`,
  "function revoke(bytes32 name)",
  "function revoked(address bidder, bytes32 name) view returns (bool)",
  "function outcome(bytes32 job) view returns (uint256[])",
  "function claim(bytes32 job, address account, uint32 first, uint32 count) view returns (uint32[] numbers, uint256 amount)",
  "function entryTerms(bytes32 job) view returns (uint256 leastDeposit, uint256 entryFee)",
]);

export function topicOf(abi: Interface, event: string): Hex {
  return abi.encodeFilterTopics(event, [])[0] as Hex;
}

/** The logs that a job's status counts. */
export const JOB_TOPICS = [
  "JobOpened",
  "ProgramChosen",
  "InputSubmitted",
  "EnvelopeDelivered",
  "ComplaintUpheld",
  "RoundSettled",
  "JobExpired",
].map((event) => topicOf(boardAbi, event));
export const LINK_TOPIC = topicOf(boardAbi, "JobLinked");
export const BID_TOPIC = topicOf(houseAbi, "BidPlaced");

/** That of `JobConsumer`. */
export const gateAbi = new Interface([
  `function submit(${INPUT} input) returns (uint32 number)`,
  "function deliverResult(bytes32 job, uint256[] outputs)",
  "function awaitsResult(bytes32 job) view returns (bool)",
]);

export const lotAbi = new Interface([
  "function safeTransferFrom(address from, address to, uint256 id)",
  "function ownerOf(uint256 id) view returns (address)",
  "function getApproved(uint256 id) view returns (address)",
  "function approve(address spender, uint256 id)",
]);

export const feeOracleAbi = new Interface(["function getL1Fee(bytes unsigned) view returns (uint256)"]);

export const tokenAbi = new Interface([
  "function name() view returns (string)",
  "function symbol() view returns (string)",
  "function version() view returns (string)",
  "function decimals() view returns (uint8)",
  "function balanceOf(address owner) view returns (uint256)",
  "function allowance(address owner, address spender) view returns (uint256)",
  "function approve(address spender, uint256 value)",
  "function nonces(address owner) view returns (uint256)",
  "function DOMAIN_SEPARATOR() view returns (bytes32)",
  `function eip712Domain() view returns (bytes1 fields, string name, string version, uint256 chainId,
    address verifyingContract, bytes32 salt, uint256[] extensions)`,
  "function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)",
]);
