// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {
    BadSettlementShape,
    DeadlinePassed,
    InputNotLive,
    ProgramNotChosen,
    RejectionsOutOfOrder,
    RoundNotDue,
    StaleSettlement,
    TooFewInputs,
    WithinBounds,
    WrongRound
} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Yield} from "../interfaces/IInputChecker.sol";
import {IVerifier} from "../interfaces/IVerifier.sol";
import {Opening, Phase, Record, Rejection, Scheme, Settlement} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {IndexKey} from "../libraries/IndexKey.sol";
import {KeptOutputs} from "../libraries/KeptOutputs.sol";
import {Inputs} from "./Inputs.sol";
import {Job, JobLib} from "./Job.sol";
import {Listing} from "./Listings.sol";

/// Settles rounds. The board picks the procedure and builds the statement; the poster chooses only
/// the outputs, the new state and the rejections, and has to prove all three.
abstract contract Rounds is Inputs {
    address internal immutable VERIFIER;

    constructor(address verifier_) {
        VERIFIER = verifier_;
    }

    function settle(Settlement calldata s) external {
        Job storage job = _jobs[s.job];
        (bool last, uint256 live) = _checkRound(job, s);
        // The statement leaves out what this settlement rejects, so that comes first.
        Opening[] memory openings = _applyRejections(job, s);
        _checkProof(job, s, last, live);

        ++job.rounds;
        job.roundsDigest = keccak256(abi.encode(job.roundsDigest, Digests.digest(s.outputs), Digests.digest(s.proof)));
        if (s.newState.length != 0) job.stateDigest = Digests.digest(s.newState);
        if (last) _finish(job, s.outputs);
        _countLog(s.job);
        emit IBoard.RoundSettled(
            s.job,
            s.round,
            uint64(block.timestamp),
            last,
            s.outputs,
            s.newState,
            openings,
            s.proof,
            s.signers,
            s.signatures
        );
    }

    /// Checks everything but the proof. Returns whether the round is `finalize`, and else the
    /// batch's live slots.
    function _checkRound(Job storage job, Settlement calldata s)
        internal
        view
        virtual
        returns (bool last, uint256 live)
    {
        job.checkRunning();
        require(job.program != 0, ProgramNotChosen());
        require(block.timestamp <= job.deadline, DeadlinePassed());
        uint256 round = s.round;
        require(round == job.rounds, WrongRound());

        last = round * job.batch >= job.span();
        if (last) {
            require(job.isSealed(), RoundNotDue());
            require(job.liveInputs() >= job.minInputs, TooFewInputs());
        } else {
            require(job.isSealed() || job.arrivedSlots(round) == JobLib.firstSlots(job.batch), RoundNotDue());
            require(_windowEnded(job, job.batches[round].lastArrival), RoundNotDue());
            live = job.liveSlots(round);
        }
        _checkResupplied(job, s, last);
        bytes32 rejected = _checkRejections(job, s, live);
        bytes32 digest = keccak256(
            abi.encode(
                keccak256("ampc/settlement"),
                s.job,
                round,
                Digests.digest(s.outputs),
                Digests.digest(s.newState),
                rejected
            )
        );
        // The signatures add nothing to correctness. They show that the nodes hold shares of the new state.
        _committees[job.committee].checkQuorum(digest, s.signers, s.signatures);
    }

    /// `live` is the batch's live slots before this settlement's rejections.
    function _checkProof(Job storage job, Settlement calldata s, bool last, uint256 live) internal view virtual {
        uint256[] memory publics;
        bytes memory inputs = "";
        if (last) {
            uint256 start;
            (publics, start) = _publics(s.publics, 1, s.outputs);
            publics[start] = job.liveInputs();
        } else {
            (publics, inputs) = _batchStatement(job, s, live);
        }
        bytes calldata key = s.key;
        bytes memory rosterSum =
            last || job.format.uses(Scheme.Ped) ? new bytes(IndexKey.pointSize(key)) : _rosterSum(job.batches[s.round]);
        bytes32 context = keccak256(abi.encode(keccak256("ampc/round"), block.chainid, address(this), s.job, s.round));
        IVerifier(VERIFIER)
            .verify(context, key, publics, bytes.concat(s.oldState, s.newState, inputs), rosterSum, s.proof);
    }

    /// A gate holds other people's money, so it must be able to read the result without any log.
    function _finish(Job storage job, uint256[] calldata outputs) private {
        job.phase = Phase.Finished;
        if (job.gate != address(0) && outputs.length <= KeptOutputs.MOST) job.keptOutputs = KeptOutputs.pack(outputs);
        else job.unkeptOutputsDigest = Digests.digest(outputs);
    }

    function _checkResupplied(Job storage job, Settlement calldata s, bool last) private view {
        Listing storage program = _programs[job.program];
        Yield memory yield = last ? program.finalYield() : program.processYield();
        require(Digests.digest(s.key) == (last ? program.finalKey : program.processKey), StaleSettlement());
        require(Digests.digest(s.oldState) == job.stateDigest, StaleSettlement());
        require(Digests.digest(s.publics) == job.publicsDigest, StaleSettlement());
        require(s.outputs.length == yield.outputs, BadSettlementShape());
        require(s.newState.length == (yield.writesState ? s.oldState.length : 0), BadSettlementShape());
        require(s.records.length == 0 || (!last && job.format.uses(Scheme.Ped)), BadSettlementShape());
    }

    /// Checks each rejection's evidence, and returns the digest of the rejected numbers.
    function _checkRejections(Job storage job, Settlement calldata s, uint256 live) private view returns (bytes32) {
        uint256[] memory numbers = new uint256[](s.rejections.length);
        for (uint256 i; i < numbers.length; ++i) {
            Rejection calldata rejection = s.rejections[i];
            uint256 number = rejection.opening.number;
            require(i == 0 || number > numbers[i - 1], RejectionsOutOfOrder());
            (uint256 index, uint256 slot) = job.locate(number);
            require(index == s.round && JobLib.has(live, slot), InputNotLive());
            _checkRecord(job, number, rejection.record);
            _checkBases(job, number, rejection.bases);
            CHECKER.checkOpening(job.format, rejection);
            require(_isOutOfBounds(job, rejection), WithinBounds());
            numbers[i] = number;
        }
        return keccak256(abi.encodePacked(numbers));
    }

    /// For an opening that the checker has accepted.
    function _isOutOfBounds(Job storage job, Rejection calldata rejection) private view returns (bool) {
        uint256[] storage bounds = _programs[job.firstProgram].schema.bounds;
        uint256[] calldata words = rejection.opening.words;
        // A group has one value under Ped, and otherwise there is only group 0.
        uint256 first = rejection.opening.group;
        if (first == 0 && job.boundPerInput) return words[0] > rejection.record.bound;
        for (uint256 j; j < words.length - 1; ++j) {
            if (words[j] > bounds[first + j]) return true;
        }
        return false;
    }

    function _applyRejections(Job storage job, Settlement calldata s) private returns (Opening[] memory openings) {
        if (s.rejections.length == 0) return openings;
        openings = new Opening[](s.rejections.length);
        uint8 node = _rejecter(job, s.signers);
        for (uint256 i; i < openings.length; ++i) {
            Rejection calldata rejection = s.rejections[i];
            openings[i] = rejection.opening;
            _reject(job, openings[i].number, node, rejection.record);
        }
    }

    /// The poster if it is a member, else the first signer.
    function _rejecter(Job storage job, uint256 signers) private view returns (uint8 firstSigner) {
        address[32] storage accounts = _committees[job.committee].accounts;
        for (uint8 node = job.format.nodes(); node != 0;) {
            if (accounts[--node] == msg.sender) return node;
            if (JobLib.has(signers, node)) firstSigner = node;
        }
    }

    /// The public values of `process`, and under Ped its inputs' commitments.
    function _batchStatement(Job storage job, Settlement calldata s, uint256 live)
        private
        view
        returns (uint256[] memory publics, bytes memory inputs)
    {
        uint256 batch = job.batch;
        uint256 present = job.liveSlots(s.round);
        uint256 head = batch > 128 ? 3 : 2;
        uint256 start;
        (publics, start) = _publics(s.publics, job.boundPerInput ? head + batch : head, s.outputs);
        publics[start] = s.round * batch;
        publics[start + 1] = present & type(uint128).max;
        if (batch > 128) publics[start + 2] = present >> 128;
        if (job.format.uses(Scheme.Ped)) inputs = _readRecords(job, s, live, present, publics, start + head);
    }

    /// Checks the records, writes their bounds into `publics` from `start`, and joins their commitments.
    function _readRecords(
        Job storage job,
        Settlement calldata s,
        uint256 live,
        uint256 present,
        uint256[] memory publics,
        uint256 start
    ) private view returns (bytes memory) {
        bytes memory empty = new bytes(job.format.values() * IndexKey.pointSize(s.key));
        bytes[] memory commitments = new bytes[](job.batch);
        Record[] calldata records = s.records;
        uint256 first = s.round * commitments.length;
        uint256 used = 0;
        for (uint256 slot; slot < commitments.length; ++slot) {
            commitments[slot] = empty;
            if (!JobLib.has(live, slot)) continue;
            require(used < records.length, BadSettlementShape());
            Record calldata record = records[used++];
            _checkRecord(job, first + slot, record);
            require(_windowEnded(job, record.time), RoundNotDue());
            if (!JobLib.has(present, slot)) continue;
            commitments[slot] = record.commitment;
            if (job.boundPerInput) publics[start + slot] = record.bound;
        }
        require(used == records.length, BadSettlementShape());
        return Bytes.concat(commitments);
    }

    /// The terms' values, then `gap` zeros from `start`, then the outputs.
    function _publics(uint256[] calldata values, uint256 gap, uint256[] calldata outputs)
        private
        pure
        returns (uint256[] memory publics, uint256 start)
    {
        start = values.length;
        publics = new uint256[](start + gap + outputs.length);
        for (uint256 i; i < start; ++i) {
            publics[i] = values[i];
        }
        uint256 end = start + gap;
        for (uint256 i; i < outputs.length; ++i) {
            publics[end + i] = outputs[i];
        }
    }
}
