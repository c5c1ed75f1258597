// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {TooManyBytes} from "../src/Errors.sol";
import {IBoard} from "../src/interfaces/IBoard.sol";
import {IBoard2} from "../src/interfaces/IBoard2.sol";
import {Scheme} from "../src/interfaces/Types.sol";
import {Progress} from "../src/interfaces/Types2.sol";
import {Fixture, Round} from "./support/Fixture.sol";
import {Vm} from "./support/Test.sol";

/// What a reader learns from storage, and how it finds a job's logs.
contract SurveysTest is Fixture {
    address private constant ARB_SYS = address(0x64);
    uint64 private constant OFFSET = 300_000_000;

    function setUp() public {
        deployOn(false);
    }

    function test_eachLaterBlockWithALogNamesTheOneBefore() public {
        terms.programs = [register()];
        program.params = "other";
        terms.programs.push(register());
        terms.chooser = address(this);
        uint64 opened = height();
        job = board.openJob(terms);
        VM.recordLogs();
        send(build(0, 7));
        VM.assertEq(VM.getRecordedLogs().length, 1);

        VM.roll(opened + 50);
        board.chooseProgram(job, terms.programs[0]);
        send(build(1, 7));
        Vm.Log[] memory logs = VM.getRecordedLogs();
        VM.assertEq(logs.length, 3);
        VM.assertEq(abi.encodePacked(logs[0].topics), abi.encode(IBoard2.JobLinked.selector, job));
        VM.assertEq(logs[0].data, abi.encode(opened, 2));
        VM.assertEq(logs[1].topics[0], IBoard.ProgramChosen.selector);
        VM.assertEq(_progress().lastLogBlock, opened + 50);
        VM.assertEq(_progress().status.events, 4);
    }

    function test_acceptanceAndPayAreNeitherCountedNorLinked() public {
        prepare();
        job = board2.openPaidJob{value: 5}(terms, 1, address(this));
        bytes memory before = abi.encode(_progress());
        nextBlock();
        VM.recordLogs();
        board2.fund{value: 1}(job, 1);
        board2.accept(acceptanceOf(7, 1, 6, 0));
        VM.assertEq(VM.getRecordedLogs().length, 2);
        VM.assertEq(abi.encode(_progress()), before);
    }

    function test_aSurveyGivesTheHeadAndZerosForAnUnknownJob() public {
        open();
        bytes32[] memory jobs = new bytes32[](2);
        (jobs[0], jobs[1]) = ("unknown", job);
        nextBlock();
        (uint64 number, uint64 when, uint256 count, Progress[] memory progress) = board2.survey(jobs);
        VM.assertEq(abi.encode(number, when, count), abi.encode(height(), time(), 1));
        VM.assertEq(abi.encode(progress[0]), new bytes(14 * 32));
        VM.assertEq(abi.encode(progress[1]), abi.encode(board.status(job), terms.committee, height() - 1, 0));
    }

    function test_jobsAreListedInOrderAndClippedToTheList() public {
        bytes32[3] memory jobs;
        for (uint256 i; i < 3; ++i) {
            draft(Scheme.Ped);
            open();
            jobs[i] = job;
        }
        VM.assertEq(abi.encodePacked(board2.jobsFrom(0, 2)), abi.encode(jobs[0], jobs[1]));
        VM.assertEq(abi.encodePacked(board2.jobsFrom(1, type(uint256).max)), abi.encode(jobs[1], jobs[2]));
        VM.assertEq(board2.jobsFrom(3, 1).length, 0);
        VM.assertEq(board2.jobsFrom(type(uint256).max, type(uint256).max).length, 0);
    }

    function test_oneDigestCoversEveryRoundsOutputsAndProof() public {
        program.process.outputs = 1;
        open();
        sendMany(4);
        waitOut();
        bytes32 digest;
        for (uint256 round; round < 3; ++round) {
            VM.assertEq(_progress().roundsDigest, digest);
            Round memory r = round < 2 ? processRound() : finalRound(pair(1, 2));
            settle(r);
            bytes32 outputs = keccak256(abi.encodePacked(r.settlement.outputs));
            digest = keccak256(abi.encode(digest, outputs, keccak256(r.settlement.proof)));
        }
        VM.assertEq(_progress().roundsDigest, digest);
    }

    function testFuzz_aGatedJobKeepsUpTo32OutputsOfAnyWidth(uint256 seed, uint8 count, bool gated) public {
        program.finalize.outputs = count % 35;
        if (gated) terms.gate = address(this);
        uint256[] memory outputs = new uint256[](count % 35);
        for (uint256 i; i < outputs.length; ++i) {
            outputs[i] = hashed(abi.encode(seed, i)) >> hashed(abi.encode(i, seed)) % 280;
        }
        open();
        VM.assertEq(board2.keptOutputs(job).length, 0);
        finish(outputs);
        bytes memory packed = abi.encodePacked(outputs);
        VM.assertEq(board.status(job).outputsDigest, keccak256(packed));
        VM.assertEq(abi.encodePacked(board2.keptOutputs(job)), gated && outputs.length <= 32 ? packed : bytes(""));
    }

    function test_onArbitrumEveryBlockNumberIsTheChainsOwn() public {
        _deployOnArbitrum();
        open();
        uint64 opened = height() + OFFSET;
        VM.assertEq(board.committeeBlock(terms.committee), opened);
        VM.assertEq(board.programBlock(terms.programs[0]), opened);
        VM.assertEq(board.status(job).openedBlock, opened);

        // Many of its blocks share one `block.number`.
        VM.store(ARB_SYS, 0, bytes32(uint256(OFFSET) + 9));
        VM.recordLogs();
        sendMany(1);
        VM.assertEq(VM.getRecordedLogs()[0].data, abi.encode(opened, 1));
        (uint64 number,,,) = board2.survey(only(job));
        VM.assertEq(number, opened + 9);
        VM.assertEq(_progress().lastLogBlock, opened + 9);
    }

    function test_arbitrumCarriesShorterTransactions() public {
        draftAuction(Scheme.Ped, 100);
        open();
        _deployOnArbitrum();
        draftAuction(Scheme.Ped, 100);
        prepare();
        VM.expectRevert(TooManyBytes.selector);
        board.openJob(terms);
        draftAuction(Scheme.Ped, 90);
        open();
    }

    function test_otherCodeAtThatAddressIsNotTakenForArbitrum() public {
        // The opcode that burns all its gas.
        VM.etch(ARB_SYS, hex"fe");
        deployOn(false);
        open();
        VM.assertEq(board.status(job).openedBlock, height());
    }

    function _deployOnArbitrum() private {
        VM.etch(ARB_SYS, deploy("TestArbSys", "").code);
        VM.store(ARB_SYS, 0, bytes32(uint256(OFFSET)));
        deployOn(false);
    }

    function _progress() private view returns (Progress memory) {
        (,,, Progress[] memory progress) = board2.survey(only(job));
        return progress[0];
    }
}
