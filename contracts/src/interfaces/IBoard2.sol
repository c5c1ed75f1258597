// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Terms} from "./Types.sol";
import {Acceptance, Progress, Quorum, Service} from "./Types2.sol";

/// What version 2 adds to the board, at the same address. `Status.events` counts none of these logs.
///
/// Safety: a pot pays its job's committee at most the rate for each settled round, and the rest goes
/// back to its funders. That assumes only that the chain runs this code.
interface IBoard2 {
    /// Comes before the job's first counted log in each block but the opening one. `previousBlock` is
    /// the last earlier block with such a log, and `earlierEvents` is how many came before this block.
    event JobLinked(bytes32 indexed job, uint64 previousBlock, uint32 earlierEvents);
    event JobAccepted(bytes32 indexed job, uint32 signers, uint96 pot, bytes32 sharing);
    event HandoverApproved(bytes32 indexed job, bytes32 indexed committee);
    event EndpointAnnounced(address indexed account, string endpoint);
    event PotFunded(bytes32 indexed job, address indexed funder, uint256 amount);
    event PayCollected(bytes32 indexed job, address indexed account, address to, uint256 amount);

    /// As `openJob`, with a rate for each round. Any ETH sent goes into the pot, as `funder`'s.
    function openPaidJob(Terms calldata terms, uint96 rate, address funder) external payable returns (bytes32 job);
    /// Adds the ETH sent to a running job's pot. `rate` must be the job's, which its name does not cover.
    function fund(bytes32 job, uint96 rate) external payable;
    /// Pays the caller what `payOwed` says of each job, to `to`. A job that is due to expire is expired first.
    function collectPay(bytes32[] calldata jobs, address to) external;

    /// Sent by anyone. A later call with the same `pot` and `sharing` adds its signers.
    function accept(Acceptance calldata acceptance) external;
    /// Sent by anyone. Lets the finished job's continuer open its successor under `committee`.
    function approveHandover(bytes32 job, bytes32 committee, Quorum calldata quorum) external;
    /// Says where the caller's node now listens. An empty endpoint points back to its entries.
    function announceEndpoint(string calldata endpoint) external;

    /// The chain's own block number, its time, the number of jobs, and the progress of those asked for.
    function survey(bytes32[] calldata jobs)
        external
        view
        returns (uint64 blockNumber, uint64 time, uint256 jobCount, Progress[] memory progress);
    /// Up to `count` jobs in the order of their opening, from index `first`.
    function jobsFrom(uint256 first, uint256 count) external view returns (bytes32[] memory);
    /// The final outputs of a finished job that has a gate and at most 32 of them. Else empty.
    function keptOutputs(bytes32 job) external view returns (uint256[] memory);
    /// The accounts of the job's committee, by node number.
    function members(bytes32 job) external view returns (address[] memory);
    function service(bytes32 job) external view returns (Service memory);
    /// What `funder` has put into the job's pot. Zero once it has collected.
    function contribution(bytes32 job, address funder) external view returns (uint256);
    /// What the pot still owes `account` as a member and as a funder. Zero while the job can go on.
    function payOwed(bytes32 job, address account) external view returns (uint256 earned, uint256 refund);
    function handoverApproved(bytes32 job, bytes32 committee) external view returns (bool);
    /// What each account last announced, or an empty string.
    function endpoints(address[] calldata accounts) external view returns (string[] memory);
    /// The contract that holds the rest of the board's code. The board's address follows from it.
    function annex() external view returns (address);
}
