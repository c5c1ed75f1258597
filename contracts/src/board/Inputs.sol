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
import {Binding, Format} from "../interfaces/IInputChecker.sol";
import {Bases, Complaint, Input, Record, Scheme} from "../interfaces/Types.sol";
import {Merkle} from "../libraries/Merkle.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Batch, Job, JobLib} from "./Job.sol";
import {Jobs} from "./Jobs.sol";

/// Takes inputs and their envelopes, and complaints against them.
abstract contract Inputs is Jobs {
    bytes32 private constant NAME = keccak256("ampc Board");
    bytes32 private constant INPUT_TYPE =
        keccak256("Input(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope)");

    /// @inheritdoc IBoard
    mapping(bytes32 digest => bool) public signatureUsed;

    /// @inheritdoc IBoard
    function submit(Input calldata input) external returns (uint32 number) {
        Job storage job = _jobs[input.job];
        _checkSender(job.gate, input.client);
        return _admit(job, input);
    }

    /// @inheritdoc IBoard
    function submitSigned(Input calldata input, bytes calldata signature) external returns (uint32 number) {
        Job storage job = _jobs[input.job];
        require(job.gate == address(0), NotGate());
        _useSignature(input, signature);
        return _admit(job, input);
    }

    /// @inheritdoc IBoard
    function deliver(Input calldata input, bytes calldata signature) external {
        Job storage job = _jobs[input.job];
        if (signature.length == 0) _checkSender(address(0), input.client);
        else _useSignature(input, signature);
        _checkDelivery(job, input);

        ++job.events;
        ++job.delivered;
        job.records[input.number] =
            _digest(input.client, input.bound, block.timestamp, input.commitment, keccak256(input.envelope));
        _arrive(job, input.number, input.commitment);
        emit EnvelopeDelivered(input.job, input.number, uint64(block.timestamp), input.envelope, input.proof);
    }

    /// @inheritdoc IBoard
    function complain(Complaint calldata complaint) external {
        Job storage job = _jobs[complaint.job];
        _checkComplaint(job, complaint);

        Batch storage batch = _reject(job, complaint.number, complaint.node, complaint.record);
        if (complaint.record.time > batch.lastArrival) batch.lastArrival = complaint.record.time;
        ++job.events;
        emit ComplaintUpheld(
            complaint.job,
            complaint.number,
            uint64(block.timestamp),
            complaint.node,
            complaint.group,
            complaint.sharedKey,
            complaint.proof
        );
    }

    /// @inheritdoc IBoard
    function inputDigests(bytes32 id, uint32 first, uint32 count) external view returns (bytes32[] memory digests) {
        Job storage job = _jobs[id];
        digests = new bytes32[](count);
        for (uint256 i; i < count; ++i) {
            digests[i] = job.records[first + i];
        }
    }

    /// @inheritdoc IBoard
    function inputFate(bytes32 id, uint32 number) external view returns (bool delivered, address rejecter) {
        Job storage job = _jobs[id];
        if (job.records[number] == 0) return (false, address(0));
        (uint256 index, uint256 slot) = job.locate(number);
        Batch storage batch = job.batches[index];
        delivered = JobLib.has(job.arrivedSlots(index), slot);
        if (JobLib.has(batch.rejected, slot)) rejecter = _committees[job.committee].accounts[batch.rejecters[slot]];
    }

    function _checkSender(address gate, address client) internal view virtual {
        if (gate == address(0)) require(msg.sender == client, NotClient());
        else require(msg.sender == gate, NotGate());
    }

    function _checkSignature(address client, bytes32 digest, bytes calldata signature) internal view virtual {
        require(!signatureUsed[digest], SignatureUsed());
        require(Signatures.byClient(client, digest, signature), BadClientSignature());
    }

    function _checkSubmission(Job storage job, Input calldata input) internal view virtual {
        _checkRunning(job);
        require(!job.isClosed(), JobClosed());
        require((input.envelope.length == 0) == job.twoPhase, EnvelopeOutOfTurn());
        require(input.bound >> job.boundBits == 0 || input.bound <= job.widestBound, BadBound());
        uint256 place = input.number;
        if (job.rostered) {
            bytes32 leaf = keccak256(abi.encode(place, input.client));
            require(Merkle.holds(job.rosterRoot, job.maxInputs, place, leaf, input.rosterPath), NotOnRoster());
            require(job.records[place] == 0, PlaceTaken());
        } else {
            require(place == 0 && input.rosterPath.length == 0, NotOnRoster());
        }
        _checkInput(job, input);
    }

    function _checkDelivery(Job storage job, Input calldata input) internal view virtual {
        _checkRunning(job);
        require(job.isClosed() && !job.isSealed(), NotDelivering());
        require(input.envelope.length != 0, EnvelopeOutOfTurn());
        bytes32 undelivered = _digest(input.client, input.bound, 0, input.commitment, keccak256(""));
        require(job.records[input.number] == undelivered, RecordMismatch());
        _checkInput(job, input);
    }

    function _checkComplaint(Job storage job, Complaint calldata complaint) internal view virtual {
        _checkRunning(job);
        (uint256 index, uint256 slot) = job.locate(complaint.number);
        require(JobLib.has(job.liveSlots(index), slot), InputNotLive());
        Record calldata record = complaint.record;
        _checkRecord(job, complaint.number, record);
        require(keccak256(complaint.envelope) == record.envelopeHash, RecordMismatch());
        require(!_windowEnded(job, record.time), WindowEnded());
        require(complaint.node < job.nodes, NoSuchShare());
        _checkBases(job, complaint.number, complaint.bases);
        CHECKER.checkComplaint(_format(job), complaint, _committees[job.committee].encryptionKeys[complaint.node]);
    }

    function _checkRecord(Job storage job, uint256 number, Record calldata record) internal view {
        bytes32 digest = _digest(record.client, record.bound, record.time, record.commitment, record.envelopeHash);
        require(job.records[number] == digest, RecordMismatch());
    }

    /// The bases come from the program, so that nobody can commit to another client's slot. Under
    /// Ped there are none, and the checker refuses any.
    function _checkBases(Job storage job, uint256 number, Bases calldata bases) internal view {
        if (job.scheme == Scheme.Ped) return;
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
        if (job.scheme != Scheme.Ped) _moveSum(batch, record.commitment, true);
    }

    function _moveSum(Batch storage batch, bytes calldata commitment, bool subtract) internal virtual {
        batch.sum = CHECKER.moveSum(_rosterSum(batch), commitment, subtract);
    }

    function _rosterSum(Batch storage batch) internal view returns (bytes memory sum) {
        sum = batch.sum;
        if (sum.length == 0) sum = new bytes(CHECKER.pointSize());
    }

    function _format(Job storage job) internal view returns (Format memory) {
        return Format({scheme: job.scheme, nodes: job.nodes, threshold: job.threshold, values: job.values});
    }

    function _checkInput(Job storage job, Input calldata input) private view {
        Binding memory binding =
            Binding({job: input.job, client: input.client, number: input.number, bound: input.bound});
        Bases calldata bases = input.bases;
        _checkBases(job, binding.number, bases);
        CHECKER.checkInput(_format(job), binding, input.commitment, input.envelope, input.proof, bases.data);
    }

    function _admit(Job storage job, Input calldata input) private returns (uint32 number) {
        _checkSubmission(job, input);

        (address client, bytes calldata commitment, bytes calldata envelope) =
            (input.client, input.commitment, input.envelope);
        bool whole = envelope.length != 0;
        number = job.rostered ? input.number : job.inputs;
        // One write. The first two stay within maxInputs, and no chain has room for 2^32 logs of one job.
        unchecked {
            (job.inputs, job.delivered, job.events) = (job.inputs + 1, job.delivered + (whole ? 1 : 0), job.events + 1);
        }
        job.records[number] = _digest(client, input.bound, whole ? block.timestamp : 0, commitment, keccak256(envelope));
        if (whole && !job.isPlain()) _arrive(job, number, commitment);
        emit InputSubmitted(
            input.job, number, client, input.bound, uint64(block.timestamp), commitment, envelope, input.proof
        );
    }

    /// Notes an envelope in its batch.
    function _arrive(Job storage job, uint256 number, bytes calldata commitment) private {
        (uint256 index, uint256 slot) = job.locate(number);
        Batch storage batch = job.batches[index];
        batch.arrived |= JobLib.only(slot);
        batch.lastArrival = uint64(block.timestamp);
        if (job.scheme != Scheme.Ped) _moveSum(batch, commitment, false);
    }

    function _useSignature(Input calldata input, bytes calldata signature) private {
        bytes32 message = keccak256(
            abi.encode(
                INPUT_TYPE,
                input.job,
                input.client,
                input.number,
                input.bound,
                keccak256(input.commitment),
                keccak256(input.envelope)
            )
        );
        bytes32 digest = Signatures.typedDigest(NAME, message);
        _checkSignature(input.client, digest, signature);
        signatureUsed[digest] = true;
    }

    function _digest(address client, uint256 bound, uint256 time, bytes calldata commitment, bytes32 envelopeHash)
        private
        pure
        returns (bytes32)
    {
        return keccak256(abi.encode(client, bound, time, keccak256(commitment), envelopeHash));
    }
}
