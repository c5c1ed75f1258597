// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Status} from "./Types.sol";

// The data that version 2 adds. docs/formats.md gives every byte layout and hash.

/// What a reader needs in order to fetch and check a job's logs. All zeros for an unknown job.
struct Progress {
    Status status;
    bytes32 committee;
    // The last block with a log that `status.events` counts.
    uint64 lastLogBlock;
    // Covers the outputs and the proof of every settled round.
    bytes32 roundsDigest;
}

/// The signatures of at least n - t members of a committee on one digest.
struct Quorum {
    // Bit i is set if node i signed.
    uint32 signers;
    // 65 bytes each, in rising order of node number.
    bytes signatures;
}

/// A committee's promise to serve a job.
struct Acceptance {
    bytes32 job;
    // The least that the job's pot must hold, in wei.
    uint96 pot;
    // After a handover, the hash that names the new committee's sharing of the state. Else zero.
    bytes32 sharing;
    Quorum quorum;
    // After a handover, the old committee's signatures on `sharing`. Else empty.
    Quorum oldQuorum;
}

/// What a job pays, and who has promised to serve it. Amounts are in wei.
struct Service {
    // What each settled round earns the committee.
    uint96 rate;
    // All that funders have put in, whatever has been paid out since.
    uint96 pot;
    // Bit i is set if node i signed an acceptance. Zero until the job is accepted.
    uint32 signers;
    // These two are the acceptance's `pot` and `sharing`.
    uint96 acceptedPot;
    bytes32 sharing;
}

/// What an auction pays its committee.
struct Pay {
    // What each settled round earns from the job's pot, in wei.
    uint96 rate;
    // The part of the bond that goes to the committee and never comes back, in the sale's currency.
    uint256 entryFee;
}

/// Where one bid's deposit and bond go. The five parts add up to them.
struct Parts {
    uint256 bidder;
    uint256 seller;
    uint256 rejecter;
    uint256 committee;
    // Stays in the house for good.
    uint256 nobody;
}
