// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadBases,
    BadBound,
    BadClientSignature,
    EnvelopeOutOfTurn,
    InputNotLive,
    JobClosed,
    NoSuchShare,
    NotClient,
    NotDelivering,
    NotGate,
    NotOnRoster,
    PlaceTaken,
    RecordMismatch,
    SignatureUsed,
    WindowEnded
} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Bases, Complaint, Input, Record, Scheme} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {Merkle} from "../libraries/Merkle.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Batch, Job, JobLib} from "./Job.sol";
import {BoardStorage} from "./BoardStorage.sol";

/// Takes inputs and their envelopes, and complaints against them.
abstract contract Inputs is BoardStorage {
    bytes32 private constant NAME = keccak256("ampc Board");
    bytes32 private constant INPUT_TYPE =
        keccak256("Input(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope)");

    function submit(Input calldata input) external returns (uint32 number) {
        Job storage job = _jobs[input.job];
        _checkSender(job.gate, input.client);
        return _admit(job, input);
    }

    function submitSigned(Input calldata input, bytes calldata signature) external returns (uint32 number) {
        Job storage job = _jobs[input.job];
        require(job.gate == address(0), NotGate());
        _useSignature(input, signature);
        return _admit(job, input);
    }

    function deliver(Input calldata input, bytes calldata signature) external {
        Job storage job = _jobs[input.job];
        if (signature.length == 0) _checkSender(address(0), input.client);
        else _useSignature(input, signature);
        _checkDelivery(job, input);
        (bytes32 commitmentHash, bytes32 envelopeHash) = _checkInput(job, input);

        ++job.delivered;
        job.records[input.number] = _digest(input.client, input.bound, block.timestamp, commitmentHash, envelopeHash);
        _arrive(job, input.number, input.commitment);
        _countLog(input.job);
        emit IBoard.EnvelopeDelivered(input.job, input.number, uint64(block.timestamp), input.envelope, input.proof);
    }

    function complain(Complaint calldata complaint) external {
        Job storage job = _jobs[complaint.job];
        _checkComplaint(job, complaint);

        Batch storage batch = _reject(job, complaint.number, complaint.node, complaint.record);
        if (complaint.record.time > batch.lastArrival) batch.lastArrival = complaint.record.time;
        _countLog(complaint.job);
        emit IBoard.ComplaintUpheld(
            complaint.job,
            complaint.number,
            uint64(block.timestamp),
            complaint.node,
            complaint.group,
            complaint.sharedKey,
            complaint.proof
        );
    }

    function inputDigests(bytes32 id, uint32 first, uint32 count) external view returns (bytes32[] memory digests) {
        Job storage job = _jobs[id];
        digests = new bytes32[](count);
        for (uint256 i; i < count; ++i) {
            digests[i] = job.records[first + i];
        }
    }

    function inputFate(bytes32 id, uint32 number) external view returns (bool delivered, address rejecter) {
        Job storage job = _jobs[id];
        if (job.records[number] == 0) return (false, address(0));
        (uint256 index, uint256 slot) = job.locate(number);
        Batch storage batch = job.batches[index];
        delivered = JobLib.has(job.arrivedSlots(index), slot);
        if (JobLib.has(batch.rejected, slot)) rejecter = _committees[job.committee].accounts[batch.rejecters[slot]];
    }

    function signatureUsed(bytes32 digest) external view returns (bool) {
        return _usedSignatures[digest];
    }

    function _checkSender(address gate, address client) internal view virtual {
        if (gate == address(0)) require(msg.sender == client, NotClient());
        else require(msg.sender == gate, NotGate());
    }

    function _checkSignature(address client, bytes32 digest, bytes calldata signature) internal view virtual {
        require(!_usedSignatures[digest], SignatureUsed());
        require(Signatures.byClient(client, digest, signature), BadClientSignature());
    }

    function _checkSubmission(Job storage job, Input calldata input) internal view virtual {
        job.checkRunning();
        require(!job.isClosed(), JobClosed());
        require((input.envelope.length == 0) == job.twoPhase, EnvelopeOutOfTurn());
        require(input.bound <= job.widestBound, BadBound());
        uint256 place = input.number;
        if (job.rostered) {
            bytes32 leaf = keccak256(abi.encode(place, input.client));
            require(Merkle.holds(job.rosterRoot, job.maxInputs, place, leaf, input.rosterPath), NotOnRoster());
            require(job.records[place] == 0, PlaceTaken());
        } else {
            require(place == 0 && input.rosterPath.length == 0, NotOnRoster());
        }
    }

    function _checkDelivery(Job storage job, Input calldata input) internal view virtual {
        job.checkRunning();
        require(job.isClosed() && !job.isSealed(), NotDelivering());
        require(input.envelope.length != 0, EnvelopeOutOfTurn());
        bytes32 undelivered = _digest(input.client, input.bound, 0, Digests.digest(input.commitment), keccak256(""));
        // slither-disable-next-line incorrect-equality
        require(job.records[input.number] == undelivered, RecordMismatch());
    }

    function _checkInput(Job storage job, Input calldata input)
        internal
        view
        virtual
        returns (bytes32 commitmentHash, bytes32 envelopeHash)
    {
        _checkBases(job, input.number, input.bases);
        return CHECKER.checkInput(
            job.format,
            input.job,
            input.client,
            input.number,
            input.bound,
            input.commitment,
            input.envelope,
            input.proof,
            input.bases.data
        );
    }

    function _checkComplaint(Job storage job, Complaint calldata complaint) internal view virtual {
        job.checkRunning();
        (uint256 index, uint256 slot) = job.locate(complaint.number);
        require(JobLib.has(job.liveSlots(index), slot), InputNotLive());
        Record calldata record = complaint.record;
        _checkRecord(job, complaint.number, record);
        require(Digests.digest(complaint.envelope) == record.envelopeHash, RecordMismatch());
        require(!_windowEnded(job, record.time), WindowEnded());
        require(complaint.node < job.format.nodes(), NoSuchShare());
        _checkBases(job, complaint.number, complaint.bases);
        CHECKER.checkComplaint(job.format, complaint, _committees[job.committee].encryptionKeys[complaint.node]);
    }

    function _checkRecord(Job storage job, uint256 number, Record calldata record) internal view {
        bytes32 digest =
            _digest(record.client, record.bound, record.time, Digests.digest(record.commitment), record.envelopeHash);
        // slither-disable-next-line incorrect-equality
        require(job.records[number] == digest, RecordMismatch());
    }

    /// The bases come from the program, so that nobody can commit to another client's slot. Under
    /// Ped there are none, and the checker refuses any.
    function _checkBases(Job storage job, uint256 number, Bases calldata bases) internal view {
        if (job.format.uses(Scheme.Ped)) return;
        // slither-disable-next-line unused-return
        (, uint256 slot) = job.locate(number);
        bytes32 root = _programs[job.firstProgram].schema.basesRoot;
        require(
            Merkle.holds(root, job.batch, slot, keccak256(abi.encodePacked(slot, bases.data)), bases.path), BadBases()
        );
    }

    /// Complaints need this false and rounds need it true, so no input is rejected after its round.
    function _windowEnded(Job storage job, uint256 arrival) internal view returns (bool) {
        return block.timestamp > arrival + job.window;
    }

    function _reject(Job storage job, uint256 number, uint8 node, Record calldata record)
        internal
        returns (Batch storage batch)
    {
        (uint256 index, uint256 slot) = job.locate(number);
        batch = job.batches[index];
        batch.rejected |= JobLib.only(slot);
        batch.rejecters[slot] = node;
        ++job.rejected;
        if (!job.format.uses(Scheme.Ped)) _moveSum(batch, record.commitment, true);
    }

    function _moveSum(Batch storage batch, bytes calldata commitment, bool subtract) internal virtual {
        batch.sum = CHECKER.moveSum(_rosterSum(batch), commitment, subtract);
    }

    function _rosterSum(Batch storage batch) internal view returns (bytes memory sum) {
        sum = batch.sum;
        if (sum.length == 0) sum = new bytes(CHECKER.pointSize());
    }

    function _admit(Job storage job, Input calldata input) private returns (uint32 number) {
        _checkSubmission(job, input);
        (bytes32 commitmentHash, bytes32 envelopeHash) = _checkInput(job, input);

        number = job.rostered ? input.number : job.inputs;
        ++job.inputs;
        uint256 arrival = 0;
        if (input.envelope.length != 0) {
            arrival = block.timestamp;
            ++job.delivered;
            if (!job.isPlain()) _arrive(job, number, input.commitment);
        }
        job.records[number] = _digest(input.client, input.bound, arrival, commitmentHash, envelopeHash);
        _countLog(input.job);
        emit IBoard.InputSubmitted(
            input.job,
            number,
            input.client,
            input.bound,
            uint64(block.timestamp),
            input.commitment,
            input.envelope,
            input.proof
        );
    }

    /// Notes an envelope in its batch.
    function _arrive(Job storage job, uint256 number, bytes calldata commitment) private {
        (uint256 index, uint256 slot) = job.locate(number);
        Batch storage batch = job.batches[index];
        batch.arrived |= JobLib.only(slot);
        batch.lastArrival = uint64(block.timestamp);
        if (!job.format.uses(Scheme.Ped)) _moveSum(batch, commitment, false);
    }

    function _useSignature(Input calldata input, bytes calldata signature) private {
        bytes32 message = keccak256(
            abi.encode(
                INPUT_TYPE,
                input.job,
                input.client,
                input.number,
                input.bound,
                Digests.digest(input.commitment),
                Digests.digest(input.envelope)
            )
        );
        bytes32 digest = Signatures.typedDigest(NAME, message);
        _checkSignature(input.client, digest, signature);
        _usedSignatures[digest] = true;
    }

    function _digest(address client, uint256 bound, uint256 time, bytes32 commitmentHash, bytes32 envelopeHash)
        private
        pure
        returns (bytes32)
    {
        return Digests.digest(uint160(client), bound, time, uint256(commitmentHash), uint256(envelopeHash));
    }
}
