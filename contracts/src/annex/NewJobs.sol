// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadProgramList,
    JobExists,
    NotContinuer,
    NotCreator,
    PredecessorMismatch,
    SchemaMismatch,
    UnknownCommittee,
    UnknownProgram
} from "../Errors.sol";
import {Job} from "../board/Job.sol";
import {Committee, Listing} from "../board/Listings.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Yields} from "../interfaces/IInputChecker.sol";
import {Phase, Schema, Terms} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {FormatLib} from "../libraries/Format.sol";
import {Pots} from "./Pots.sol";

/// Opens jobs, from an empty state or from a predecessor's.
abstract contract NewJobs is Pots {
    function openJob(Terms calldata terms) public returns (bytes32 id) {
        require(terms.creator == msg.sender, NotCreator());
        id = keccak256(abi.encode(block.chainid, address(this), terms));
        Job storage job = _jobs[id];
        require(job.phase == Phase.Unknown, JobExists());
        job.committee = _committeeNumbers[terms.committee];
        require(job.committee != 0, UnknownCommittee());
        Committee storage committee = _committees[job.committee];
        Yields[] memory yields = _listedYields(terms.programs);
        Schema memory schema = _listing(terms.programs[0]).schema;
        job.rosterRoot = CHECKER.checkTerms(terms, schema, yields, committee.nodes, committee.threshold);

        job.phase = Phase.Running;
        job.events = 1;
        job.openedBlock = _blockNumber();
        job.lastLogBlock = job.openedBlock;
        job.format = FormatLib.pack(schema.scheme, committee.nodes, committee.threshold, uint16(schema.bounds.length));
        job.batch = schema.batch;
        job.boundPerInput = schema.boundPerInput;
        // A registered bound is at most 2^192.
        if (schema.boundPerInput) job.widestBound = uint200(schema.bounds[0]);
        job.stateDigest = terms.predecessor == 0
            ? keccak256(new bytes(schema.stateSize * CHECKER.pointSize()))
            : _continue(id, terms, schema.stateSize);
        _keepTerms(job, terms);
        _opened.push(id);
        emit IBoard.JobOpened(id, uint64(block.timestamp), terms);
    }

    function openPaidJob(Terms calldata terms, uint96 rate, address funder) external payable returns (bytes32 id) {
        id = openJob(terms);
        _jobs[id].pot.rate = rate;
        if (msg.value != 0) _fund(id, funder);
    }

    /// Checks that the programs are registered with one schema.
    function _listedYields(bytes32[] calldata programs) private view returns (Yields[] memory yields) {
        require(programs.length != 0, BadProgramList());
        yields = new Yields[](programs.length);
        for (uint256 i; i < programs.length; ++i) {
            Listing storage listing = _listing(programs[i]);
            require(listing.registeredAt != 0, UnknownProgram());
            require(listing.schemaDigest == _listing(programs[0]).schemaDigest, SchemaMismatch());
            yields[i] = Yields({process: listing.processYield(), finalize: listing.finalYield()});
        }
    }

    /// Hands the predecessor's secret state to the job `id`, once, and returns its digest.
    function _continue(bytes32 id, Terms calldata terms, uint256 stateSize) private returns (bytes32) {
        Job storage job = _jobs[id];
        Job storage predecessor = _jobs[terms.predecessor];
        predecessor.checkContinuable();
        require(predecessor.continuer == msg.sender, NotContinuer());
        require(_programs[predecessor.firstProgram].schema.stateSize == stateSize, PredecessorMismatch());
        for (uint256 i; i < terms.programs.length; ++i) {
            require(predecessor.successors[terms.programs[i]], PredecessorMismatch());
        }
        if (predecessor.committee != job.committee) {
            require(predecessor.heirs[terms.committee], PredecessorMismatch());
            job.oldCommittee = predecessor.committee;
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
        job.window = terms.window;
        job.minInputs = terms.minInputs;
        job.publicsDigest = Digests.digest(terms.publics);
        job.firstProgram = _programNumbers[terms.programs[0]];
        if (terms.chooser == address(0)) {
            job.program = job.firstProgram;
        } else {
            job.chooser = terms.chooser;
            _list(job.choices, terms.programs);
        }
        job.continuer = terms.continuer;
        _list(job.successors, terms.successors);
    }

    function _list(mapping(bytes32 => bool) storage set, bytes32[] calldata programs) private {
        for (uint256 i; i < programs.length; ++i) {
            set[programs[i]] = true;
        }
    }
}
