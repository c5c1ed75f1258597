// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IBoard2} from "../src/interfaces/IBoard2.sol";
import {Acceptance, Service} from "../src/interfaces/Types2.sol";
import {Fixture} from "./support/Fixture.sol";
import {Vm} from "./support/Test.sol";

/// A committee's promise to serve a job.
contract AcceptanceTest is Fixture {
    uint96 private constant RATE = 40;
    uint96 private constant POT = 200;

    function setUp() public {
        deployOn(false);
        prepare();
        job = board2.openPaidJob{value: POT}(terms, RATE, address(this));
    }

    function test_anAcceptanceIsLoggedAndStored() public {
        VM.assertEq(abi.encode(board2.service(job)), abi.encode(Service(RATE, POT, 0, 0, 0)));
        Acceptance memory a = acceptanceOf(0xb, RATE, POT - 1, 0);
        VM.recordLogs();
        board2.accept(a);
        Vm.Log memory log = VM.getRecordedLogs()[0];
        VM.assertEq(abi.encodePacked(log.topics), abi.encode(IBoard2.JobAccepted.selector, job));
        VM.assertEq(log.data, abi.encode(0xb, POT - 1, 0));
        VM.assertEq(abi.encode(board2.service(job)), abi.encode(Service(RATE, POT, 0xb, POT - 1, 0)));
    }

    function test_itTakesTheSignaturesOfNMinusTMembers() public {
        _refuse(acceptanceOf(0x3, RATE, POT, 0), Errors.BadNodeSignatures.selector);
        _refuse(acceptanceOf(0x13, RATE, POT, 0), Errors.BadNodeSignatures.selector);
        Acceptance memory a = acceptanceOf(0x7, RATE, POT, 0);
        a.quorum.signers = 0xf;
        _refuse(a, Errors.BadNodeSignatures.selector);
        a.quorum.signers = 0xb;
        _refuse(a, Errors.BadNodeSignatures.selector);
    }

    function test_theSignaturesCoverTheJobTheRateAndThePot() public {
        _refuse(acceptanceOf(0x7, RATE + 1, POT, 0), Errors.BadNodeSignatures.selector);
        Acceptance memory a = acceptanceOf(0x7, RATE, POT, 0);
        a.pot = 0;
        _refuse(a, Errors.BadNodeSignatures.selector);
        terms.salt = "another";
        (a.job, a.pot) = (board2.openPaidJob{value: POT}(terms, RATE, address(this)), POT);
        _refuse(a, Errors.BadNodeSignatures.selector);
    }

    function test_thePotMustBeThere() public {
        Acceptance memory a = acceptanceOf(0x7, RATE, POT + 1, 0);
        _refuse(a, Errors.PotTooSmall.selector);
        board2.fund{value: 1}(job, RATE);
        board2.accept(a);
    }

    function test_aSignerWhoWasLeftOutIsAddedOnTheSameConditionsOnly() public {
        board2.accept(acceptanceOf(0x7, RATE, POT, 0));
        _refuse(acceptanceOf(0xe, RATE, POT - 1, 0), Errors.AlreadyAccepted.selector);
        board2.accept(acceptanceOf(0xe, RATE, POT, 0));
        VM.assertEq(board2.service(job).signers, 0xf);
    }

    function test_onlyAHandoverHasASharing() public {
        _refuse(acceptanceOf(0x7, RATE, POT, "a sharing"), Errors.BadHandover.selector);
        Acceptance memory a = acceptanceOf(0x7, RATE, POT, 0);
        a.oldQuorum = a.quorum;
        _refuse(a, Errors.BadHandover.selector);
    }

    function test_aJobRunsUnacceptedAndIsNotAcceptedOnceOver() public {
        sendMany(1);
        finish(pair(1, 2));
        _refuse(acceptanceOf(0x7, RATE, POT, 0), Errors.JobNotRunning.selector);
    }

    function _refuse(Acceptance memory a, bytes4 reason) private {
        VM.expectRevert(reason);
        board2.accept(a);
    }
}
