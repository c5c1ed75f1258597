// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {JobNotRunning, PredecessorUnavailable} from "../Errors.sol";
import {Phase} from "../interfaces/Types.sol";
import {Format} from "../libraries/Format.sol";

/// What the board stores of one batch of inputs. Bit i of a set stands for slot i.
struct Batch {
    // Not kept in a plain job, where it follows from the number of inputs.
    uint256 arrived;
    uint256 rejected;
    // The latest arrival. A plain job notes only those that a complaint took out: a settlement's
    // records give the rest, and each input is spared a write.
    uint64 lastArrival;
    // Lipmaa and Succ: the sum of the live commitments. Empty stands for infinity.
    bytes sum;
    // The node that rejected each slot.
    uint8[256] rejecters;
}

/// The ETH that pays a job's committee.
struct Pot {
    uint96 rate;
    // All that has been put in.
    uint96 funded;
    // The members who have collected their pay.
    uint32 collected;
    mapping(address funder => uint256) contributions;
}

/// What the board stores of a job. The order of the fields packs them for the most frequent calls.
struct Job {
    // Every counted log writes this word.
    Phase phase;
    uint32 events;
    uint32 inputs;
    uint32 delivered;
    uint32 rejected;
    uint32 rounds;
    uint64 lastLogBlock;
    bool twoPhase;
    bool rostered;
    bool boundPerInput;
    // Every input reads these two.
    address gate;
    uint64 closesAt;
    uint32 maxInputs;
    Format format;
    uint16 batch;
    // The most that an input's own bound may be.
    uint200 widestBound;
    // Every round reads this one.
    uint64 deadline;
    uint32 window;
    uint32 minInputs;
    // Numbers in the registry. The program's is zero until it is chosen.
    uint40 committee;
    uint40 program;
    // The first listed program, for the schema that all of them share.
    uint40 firstProgram;
    // The rest is read less often.
    uint64 deliverBy;
    uint64 openedBlock;
    // The members who signed an acceptance, and the pot that it names.
    uint32 acceptedBy;
    uint96 acceptedPot;
    bytes32 stateDigest;
    bytes32 publicsDigest;
    bytes32 roundsDigest;
    // A finished job has one of these two: its final outputs if it keeps them, else their digest.
    bytes keptOutputs;
    bytes32 unkeptOutputsDigest;
    bytes32 rosterRoot;
    address chooser;
    address continuer;
    // The number of the predecessor's committee, if that is another one.
    uint40 oldCommittee;
    // The sharing that was accepted, if there is an old committee.
    bytes32 sharing;
    bytes32 successor;
    Pot pot;
    mapping(bytes32 program => bool) choices;
    mapping(bytes32 program => bool) successors;
    // The other committees under which the successor may run.
    mapping(bytes32 committee => bool) heirs;
    mapping(uint256 number => bytes32) records;
    mapping(uint256 index => Batch) batches;
}

using JobLib for Job global;

/// The words of "Life of a job" in docs/formats.md.
library JobLib {
    function checkRunning(Job storage job) internal view {
        require(job.phase == Phase.Running, JobNotRunning());
    }

    function checkContinuable(Job storage job) internal view {
        require(job.phase == Phase.Finished && job.successor == 0, PredecessorUnavailable());
    }

    function canExpire(Job storage job) internal view returns (bool) {
        if (job.phase != Phase.Running) return false;
        return block.timestamp > job.deadline || (job.isSealed() && job.liveInputs() < job.minInputs);
    }

    function isClosed(Job storage job) internal view returns (bool) {
        return block.timestamp >= job.closesAt || job.inputs == job.maxInputs;
    }

    function isSealed(Job storage job) internal view returns (bool) {
        return job.isClosed() && (job.delivered == job.inputs || block.timestamp >= job.deliverBy);
    }

    /// One phase and no roster: envelopes arrive in the order of their numbers, with no gaps.
    function isPlain(Job storage job) internal view returns (bool) {
        return !job.twoPhase && !job.rostered;
    }

    function span(Job storage job) internal view returns (uint256) {
        return job.rostered ? job.maxInputs : job.inputs;
    }

    function liveInputs(Job storage job) internal view returns (uint256) {
        return job.delivered - job.rejected;
    }

    /// The batch that holds an input, and its slot there.
    function locate(Job storage job, uint256 number) internal view returns (uint256 index, uint256 slot) {
        return (number / job.batch, number % job.batch);
    }

    /// The slots of a batch whose envelopes have arrived.
    function arrivedSlots(Job storage job, uint256 index) internal view returns (uint256) {
        if (!job.isPlain()) return job.batches[index].arrived;
        uint256 first = index * job.batch;
        return first < job.inputs ? firstSlots(job.inputs - first) & firstSlots(job.batch) : 0;
    }

    function liveSlots(Job storage job, uint256 index) internal view returns (uint256) {
        return job.arrivedSlots(index) & ~job.batches[index].rejected;
    }

    function firstSlots(uint256 count) internal pure returns (uint256) {
        return ~(type(uint256).max << count);
    }

    function has(uint256 set, uint256 member) internal pure returns (bool) {
        return (set >> member) & 1 == 1;
    }

    function only(uint256 member) internal pure returns (uint256) {
        return uint256(1) << member;
    }
}
