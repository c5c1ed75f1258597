// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {
    AlreadyChosen,
    BadProgramList,
    JobExists,
    JobNotRunning,
    NotChooser,
    NotContinuer,
    NotCreator,
    NotExpirable,
    PredecessorMismatch,
    PredecessorUnavailable,
    ProgramNotListed,
    SchemaMismatch,
    UnknownCommittee,
    UnknownProgram
} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IExpiry} from "../interfaces/IExpiry.sol";
import {Yields} from "../interfaces/IInputChecker.sol";
import {Phase, Schema, Status, Terms} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {FormatLib} from "../libraries/Format.sol";
import {Job} from "./Job.sol";
import {Registry} from "./Registry.sol";

/// Opens jobs, fixes their programs, and expires them.
abstract contract Jobs is Registry, IExpiry {
    mapping(bytes32 id => Job) internal _jobs;
    bytes32[] private _opened;

    /// @inheritdoc IBoard
    function openJob(Terms calldata terms) external returns (bytes32 id) {
        require(terms.creator == msg.sender, NotCreator());
        id = keccak256(abi.encode(block.chainid, address(this), terms));
        Job storage job = _jobs[id];
        require(job.phase == Phase.Unknown, JobExists());
        job.committee = _committeeNumbers[terms.committee];
        Committee storage committee = _committees[job.committee];
        require(committee.registeredAt != 0, UnknownCommittee());
        Yields[] memory yields = _listedYields(terms.programs);
        Schema memory schema = _listing(terms.programs[0]).schema;
        job.rosterRoot = CHECKER.checkTerms(terms, schema, yields, committee.nodes, committee.threshold);

        job.phase = Phase.Running;
        job.countEvent({inputs: 0, delivered: 0, rounds: 0});
        job.format = FormatLib.pack(schema.scheme, committee.nodes, committee.threshold, uint16(schema.bounds.length));
        job.batch = schema.batch;
        job.boundPerInput = schema.boundPerInput;
        if (schema.boundPerInput) {
            job.widestBound = schema.bounds[0];
            job.boundBits = uint8(Math.log2(schema.bounds[0] + 1));
        }
        job.stateDigest = terms.predecessor == 0
            ? keccak256(new bytes(schema.stateSize * CHECKER.pointSize()))
            : _continue(id, terms, schema.stateSize);
        _keepTerms(job, terms);
        _opened.push(id);
        emit JobOpened(id, uint64(block.timestamp), terms);
    }

    /// @inheritdoc IBoard
    function chooseProgram(bytes32 id, bytes32 program) external {
        Job storage job = _jobs[id];
        _checkRunning(job);
        require(msg.sender == job.chooser, NotChooser());
        require(job.program == 0, AlreadyChosen());
        require(job.choices[program], ProgramNotListed());

        _fixProgram(job, _programNumbers[program]);
        job.countEvent({inputs: 0, delivered: 0, rounds: 0});
        emit ProgramChosen(id, program, msg.sender);
    }

    /// @inheritdoc IBoard
    function expire(bytes32 id) external {
        _checkExpiry(id);

        Job storage job = _jobs[id];
        job.phase = Phase.Expired;
        job.countEvent({inputs: 0, delivered: 0, rounds: 0});
        emit JobExpired(id, uint64(block.timestamp));
    }

    /// @inheritdoc IExpiry
    function canExpire(bytes32 id) public view returns (bool) {
        Job storage job = _jobs[id];
        return job.phase == Phase.Running
            && (block.timestamp > job.deadline || (job.isSealed() && job.liveInputs() < job.minInputs));
    }

    /// @inheritdoc IBoard
    function jobCount() external view returns (uint256) {
        return _opened.length;
    }

    /// @inheritdoc IBoard
    function jobAt(uint256 index) external view returns (bytes32) {
        return _opened[index];
    }

    /// @inheritdoc IBoard
    function status(bytes32 id) external view returns (Status memory) {
        Job storage job = _jobs[id];
        return Status({
            phase: job.phase,
            openedBlock: job.openedBlock,
            events: job.events,
            inputs: job.inputs,
            delivered: job.delivered,
            rejected: job.rejected,
            rounds: job.rounds,
            program: _programs[job.program].id,
            stateDigest: job.stateDigest,
            outputsDigest: job.phase == Phase.Finished ? job.valuesDigest : bytes32(0),
            successor: job.successor
        });
    }

    function _checkExpiry(bytes32 id) internal view virtual {
        _checkRunning(_jobs[id]);
        require(canExpire(id), NotExpirable());
    }

    function _checkRunning(Job storage job) internal view {
        require(job.phase == Phase.Running, JobNotRunning());
    }

    /// Checks that the programs are registered with one schema.
    function _listedYields(bytes32[] calldata programs) private view returns (Yields[] memory yields) {
        require(programs.length != 0, BadProgramList());
        yields = new Yields[](programs.length);
        for (uint256 i; i < programs.length; ++i) {
            Listing storage listing = _listing(programs[i]);
            require(listing.registeredAt != 0, UnknownProgram());
            require(listing.schemaDigest == _listing(programs[0]).schemaDigest, SchemaMismatch());
            yields[i] = _yields(listing);
        }
    }

    /// Hands the predecessor's secret state to the job `id`, once, and returns its digest.
    function _continue(bytes32 id, Terms calldata terms, uint256 stateSize) private returns (bytes32) {
        Job storage predecessor = _jobs[terms.predecessor];
        require(predecessor.phase == Phase.Finished && predecessor.successor == 0, PredecessorUnavailable());
        require(predecessor.continuer == msg.sender, NotContinuer());
        require(predecessor.committee == _committeeNumbers[terms.committee], PredecessorMismatch());
        require(_programs[predecessor.firstProgram].schema.stateSize == stateSize, PredecessorMismatch());
        for (uint256 i; i < terms.programs.length; ++i) {
            require(predecessor.successors[terms.programs[i]], PredecessorMismatch());
        }
        predecessor.successor = id;
        return predecessor.stateDigest;
    }

    function _keepTerms(Job storage job, Terms calldata terms) private {
        job.maxInputs = terms.maxInputs;
        job.twoPhase = terms.deliverBy != 0;
        job.rostered = terms.roster.length != 0;
        job.gate = terms.gate;
        job.closesAt = terms.closesAt;
        job.deliverBy = terms.deliverBy;
        job.deadline = terms.deadline;
        job.openedBlock = uint64(block.number);
        job.window = terms.window;
        job.minInputs = terms.minInputs;
        job.valuesDigest = Digests.digest(terms.publics);
        job.firstProgram = _programNumbers[terms.programs[0]];
        if (terms.chooser == address(0)) {
            _fixProgram(job, job.firstProgram);
        } else {
            job.chooser = terms.chooser;
            _list(job.choices, terms.programs);
        }
        job.continuer = terms.continuer;
        _list(job.successors, terms.successors);
    }

    /// Copies what the program yields, which spares each round a read of its listing.
    function _fixProgram(Job storage job, uint40 number) private {
        Listing storage listing = _programs[number];
        job.program = number;
        (job.processOutputs, job.processWrites) = (listing.processOutputs, listing.processWrites);
        (job.finalOutputs, job.finalWrites) = (listing.finalOutputs, listing.finalWrites);
    }

    function _list(mapping(bytes32 => bool) storage set, bytes32[] calldata programs) private {
        for (uint256 i; i < programs.length; ++i) {
            set[programs[i]] = true;
        }
    }
}
