// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Complaint, Entry, Input, Opening, Program, Schema, Settlement, Status, Terms} from "./Types.sol";

/// The bulletin board. docs/formats.md gives its rules.
///
/// Safety: a posted result is right, and no honest input is dropped, even if every node is corrupt.
/// That assumes:
/// - the curve and Keccak-256 are secure, and the chain runs this code;
/// - one contributor to the setup was honest;
/// - the program's index keys and bases match its source and the setup. The board cannot check
///   this, so clients, nodes and auditors recompute them;
/// - the client's transaction gets in before the job closes, and the job's gate lets it through.
///
/// Liveness: a job gets its result. That also assumes:
/// - at most t nodes are faulty, which is what keeps the inputs secret too;
/// - the window is longer than finality plus the time to get a complaint in;
/// - the chooser, if there is one, picks a program, and the nodes settle before the deadline;
/// - the chain allows 2^24 gas a transaction, at prices no higher than Ethereum's under
///   Osaka or Amsterdam, and its mempool carries 131,072 bytes, or 95,000 on Arbitrum.
///
/// Without liveness, anyone can expire the job after its deadline.
interface IBoard {
    event CommitteeRegistered(bytes32 indexed committee, uint8 threshold, Entry[] entries);
    event ProgramRegistered(bytes32 indexed id, Program program);
    event JobOpened(bytes32 indexed job, uint64 time, Terms terms);
    event ProgramChosen(bytes32 indexed job, bytes32 program, address chooser);
    event InputSubmitted(
        bytes32 indexed job,
        uint32 number,
        address client,
        uint256 bound,
        uint64 time,
        bytes commitment,
        bytes envelope,
        bytes proof
    );
    event EnvelopeDelivered(bytes32 indexed job, uint32 number, uint64 time, bytes envelope, bytes proof);
    event ComplaintUpheld(
        bytes32 indexed job, uint32 number, uint64 time, uint8 node, uint16 group, bytes sharedKey, bytes proof
    );
    event RoundSettled(
        bytes32 indexed job,
        uint32 round,
        uint64 time,
        bool last,
        uint256[] outputs,
        bytes newState,
        Opening[] openings,
        bytes proof,
        uint32 signers,
        bytes signatures
    );
    event JobExpired(bytes32 indexed job, uint64 time);

    function registerCommittee(uint8 threshold, Entry[] calldata entries) external returns (bytes32 id);
    function registerProgram(Program calldata program) external returns (bytes32 id);
    function openJob(Terms calldata terms) external returns (bytes32 job);
    function chooseProgram(bytes32 job, bytes32 program) external;

    /// Sent by the job's gate if it has one, else by the client.
    function submit(Input calldata input) external returns (uint32 number);
    /// Sent by anyone, once, with the client's EIP-712 signature. Only for jobs without a gate.
    function submitSigned(Input calldata input, bytes calldata signature) external returns (uint32 number);
    /// The second step of a two-phase job. Sent by the client (empty signature) or signed by it.
    function deliver(Input calldata input, bytes calldata signature) external;

    function complain(Complaint calldata complaint) external;
    function settle(Settlement calldata settlement) external;
    function expire(bytes32 job) external;

    /// The version of the board's formats.
    function version() external pure returns (uint32);
    /// 0 for BN254, 1 for BLS12-381.
    function curve() external view returns (uint8);
    function verifier() external view returns (address);
    function inputChecker() external view returns (address);
    /// The setup's tau in G2, and the seed of an insecure setup (else zero).
    function setup() external view returns (bytes memory tauG2, bytes32 seed);

    /// The block that holds the registration's log. Zero if there is none.
    function committeeBlock(bytes32 id) external view returns (uint64);
    function programBlock(bytes32 id) external view returns (uint64);
    function programShape(bytes32 id) external view returns (Schema memory schema, uint16 finalOutputs);

    function jobCount() external view returns (uint256);
    function jobAt(uint256 index) external view returns (bytes32);
    function status(bytes32 job) external view returns (Status memory);
    /// The record digests of `count` inputs from number `first`. Zero where there is no input.
    function inputDigests(bytes32 job, uint32 first, uint32 count) external view returns (bytes32[] memory);
    /// Whether the input's envelope arrived, and the account of the node that rejected it (else zero).
    function inputFate(bytes32 job, uint32 number) external view returns (bool delivered, address rejecter);
    /// Whether the signed input with this EIP-712 digest has landed.
    function signatureUsed(bytes32 digest) external view returns (bool);
}
