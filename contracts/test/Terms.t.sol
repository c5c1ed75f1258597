// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Phase, Scheme, Status} from "../src/interfaces/Types.sol";
import {Fixture} from "./support/Fixture.sol";
import {Vm} from "./support/Test.sol";

/// Opening a job, choosing its program, and continuing it.
contract TermsTest is Fixture {
    address private constant OTHER = address(0x07e4);

    function setUp() public {
        deployOn(false);
        prepare();
    }

    function test_aJobIsNamedByItsTermsChainAndBoard() public {
        VM.recordLogs();
        job = board.openJob(terms);
        VM.assertEq(job, keccak256(abi.encode(block.chainid, board, terms)));
        Vm.Log[] memory logs = VM.getRecordedLogs();
        VM.assertEq(logs[0].topics[1], job);
        VM.assertEq(logs[0].data, abi.encode(time(), terms));
        Status memory expected;
        (expected.phase, expected.openedBlock, expected.events) = (Phase.Running, uint64(block.number), 1);
        (expected.program, expected.stateDigest) = (terms.programs[0], keccak256(new bytes(2 * 64)));
        VM.assertEq(abi.encode(board.status(job)), abi.encode(expected));
        VM.assertEq(board.jobCount(), 1);
        VM.assertEq(board.jobAt(0), job);
        _refuse(Errors.JobExists.selector);
    }

    function test_onlyTheCreatorOpensAJob() public {
        terms.creator = OTHER;
        _refuse(Errors.NotCreator.selector);
    }

    function test_theCommitteeAndProgramsMustBeRegistered() public {
        terms.programs.push("unknown");
        terms.chooser = OTHER;
        _refuse(Errors.UnknownProgram.selector);
        terms.committee = "unknown";
        _refuse(Errors.UnknownCommittee.selector);
    }

    function test_aChooserComesWithTwoToSixteenProgramsOfOneSchema() public {
        terms.chooser = OTHER;
        _refuse(Errors.BadProgramList.selector);
        for (uint256 i = 1; i < 16; ++i) {
            terms.programs.push(_variant(i));
        }
        board.openJob(terms);
        terms.chooser = address(0);
        _refuse(Errors.BadProgramList.selector);
        terms.chooser = OTHER;
        terms.programs.push(_variant(16));
        _refuse(Errors.BadProgramList.selector);
        program.schema.bounds[1] += 1;
        terms.programs = [terms.programs[0], register()];
        _refuse(Errors.SchemaMismatch.selector);
        delete terms.programs;
        _refuse(Errors.BadProgramList.selector);
    }

    function test_publicValuesMustFitTheSchema() public {
        terms.publics = filled(1, BOUND);
        board.openJob(terms);
        terms.publics = filled(1, BOUND + 1);
        _refuse(Errors.BadPublics.selector);
        terms.publics = filled(2, 0);
        _refuse(Errors.BadPublics.selector);
    }

    function test_inputLimitsMustBeInOrder() public {
        terms.minInputs = 9;
        _refuse(Errors.BadInputLimits.selector);
        (terms.minInputs, terms.maxInputs) = (0, 0);
        _refuse(Errors.BadInputLimits.selector);
        terms.maxInputs = 10_001;
        _refuse(Errors.BadInputLimits.selector);
        (terms.minInputs, terms.maxInputs) = (10_000, 10_000);
        board.openJob(terms);
    }

    function test_aJobThatMayFailForTooFewInputsRevealsNothingEarly() public {
        program.process.outputs = 1;
        terms.programs.push(register());
        (terms.chooser, terms.minInputs) = (OTHER, 1);
        board.openJob(terms);
        terms.minInputs = 2;
        _refuse(Errors.OutputsBeforeMinimum.selector);
    }

    function test_aRosterHasOnePlaceForEachInput() public {
        draft(Scheme.Lipmaa);
        prepare();
        terms.roster.pop();
        _refuse(Errors.BadRoster.selector);
        delete terms.roster;
        _refuse(Errors.BadRoster.selector);
        terms.maxInputs = 4096;
        makeRoster();
        terms.note = string(new bytes(8192));
        board.openJob{gas: 2 ** 24 - 16 * 150_000}(terms);
        terms.maxInputs = 4097;
        terms.roster.push(OTHER);
        _refuse(Errors.BadRoster.selector);
    }

    function test_timesMustBeInOrder() public {
        terms.deliverBy = terms.closesAt;
        _refuse(Errors.BadSchedule.selector);
        (terms.deliverBy, terms.window) = (0, 0);
        _refuse(Errors.BadSchedule.selector);
        (terms.window, terms.closesAt) = (1, time());
        _refuse(Errors.BadSchedule.selector);
    }

    function test_theDeadlineLeavesThreeWindowsHoweverManyRoundsThereAre() public {
        terms.maxInputs = 10_000;
        terms.deadline = terms.closesAt + 3 * WINDOW;
        board.openJob(terms);
        terms.deliverBy = terms.closesAt + 1;
        _refuse(Errors.DeadlineTooEarly.selector);
        (terms.deliverBy, terms.deadline) = (0, terms.deadline - 1);
        _refuse(Errors.DeadlineTooEarly.selector);
        (terms.window, terms.closesAt, terms.deadline) = (type(uint32).max, type(uint64).max, type(uint64).max);
        _refuse(Errors.DeadlineTooEarly.selector);
    }

    function test_successorsComeWithAContinuerAndTheNoteIsShort() public {
        terms.continuer = OTHER;
        _refuse(Errors.BadSuccessors.selector);
        terms.successors = new bytes32[](17);
        _refuse(Errors.BadSuccessors.selector);
        terms.successors.pop();
        board.openJob(terms);
        terms.note = string(new bytes(8193));
        _refuse(Errors.NoteTooLong.selector);
        terms.continuer = address(0);
        _refuse(Errors.BadSuccessors.selector);
    }

    function test_theChooserPicksOnceFromTheListAfterTheInputs() public {
        program.finalize.outputs = 1;
        bytes32 second = register();
        terms.programs.push(second);
        terms.chooser = address(this);
        job = board.openJob(terms);
        sendMany(2);
        waitOut();
        refuse(processRound(), Errors.ProgramNotChosen.selector);

        VM.prank(OTHER);
        VM.expectRevert(Errors.NotChooser.selector);
        board.chooseProgram(job, second);
        bytes32 unlisted = _variant(1);
        VM.expectRevert(Errors.ProgramNotListed.selector);
        board.chooseProgram(job, unlisted);
        board.chooseProgram(job, second);
        VM.expectRevert(Errors.AlreadyChosen.selector);
        board.chooseProgram(job, terms.programs[0]);

        finish(filled(1, 42));
        VM.assertEq(board.status(job).program, second);
        VM.assertEq(board.status(job).events, 6);
    }

    function test_aSuccessorStartsFromTheLastState() public eachCurve {
        program.finalize.writesState = true;
        bytes32 first = _finishWithSuccessor();
        job = board.openJob(terms);
        VM.assertEq(board.status(first).successor, job);
        refuse(processRound(), Errors.RoundNotDue.selector);
        waitOut();
        refuse(finalRound(pair(1, 2)), Errors.StaleSettlement.selector);
        states[job] = states[first];
        finish(pair(1, 2));
    }

    function test_onlyTheContinuerContinuesAndOnlyOnce() public {
        _finishWithSuccessor();
        terms.creator = OTHER;
        VM.prank(OTHER);
        _refuse(Errors.NotContinuer.selector);
        terms.creator = address(this);
        board.openJob(terms);
        terms.salt = "again";
        _refuse(Errors.PredecessorUnavailable.selector);
    }

    function test_aSuccessorIsListedWithTheSameCommitteeAndStateSize() public {
        _finishWithSuccessor();
        bytes32 listed = terms.programs[0];
        terms.programs.push(_variant(2));
        terms.chooser = OTHER;
        _refuse(Errors.PredecessorMismatch.selector);
        terms.chooser = address(0);
        program.params = "";
        program.schema.stateSize = 3;
        terms.programs = [register()];
        _refuse(Errors.PredecessorMismatch.selector);
        terms.programs = [listed];
        formCommittee(5, 1);
        _refuse(Errors.PredecessorMismatch.selector);
    }

    function test_aRunningOrExpiredJobIsNotContinued() public {
        (terms.successors, terms.continuer) = (terms.programs, address(this));
        terms.predecessor = board.openJob(terms);
        _refuse(Errors.PredecessorUnavailable.selector);
        VM.warp(terms.deadline + 1);
        board.expire(terms.predecessor);
        (terms.closesAt, terms.deadline) = (time() + 1, time() + 10_000);
        _refuse(Errors.PredecessorUnavailable.selector);
    }

    /// Runs a job that lists two successors, one with a larger state, and drafts the terms of the other.
    function _finishWithSuccessor() private returns (bytes32) {
        program.schema.stateSize = 3;
        terms.successors.push(register());
        program.schema.stateSize = 2;
        terms.continuer = address(this);
        bytes32 first = register();
        bytes32 next = _variant(1);
        terms.successors.push(next);
        terms.programs = [first];
        job = board.openJob(terms);
        sendMany(1);
        finish(pair(0, 0));

        delete terms.successors;
        (terms.continuer, terms.predecessor, terms.closesAt) = (address(0), job, time() + 1000);
        terms.programs = [next];
        return job;
    }

    /// Another program with the same schema.
    function _variant(uint256 i) private returns (bytes32) {
        program.params = string(new bytes(i));
        return register();
    }

    function _refuse(bytes4 reason) private {
        VM.expectRevert(reason);
        board.openJob(terms);
    }
}
