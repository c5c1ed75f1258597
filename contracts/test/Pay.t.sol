// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Phase} from "../src/interfaces/Types.sol";
import {HostileAccount} from "./mocks/Hostile.sol";
import {Fixture} from "./support/Fixture.sol";

/// Who gets what from a job's pot.
contract PayTest is Fixture {
    uint96 private constant RATE = 400;
    address private constant FUNDER = address(0xf00d);

    function setUp() public {
        deployOn(false);
        prepare();
    }

    function test_everyMemberGetsAnEqualPartSignerOrNotAndTheFunderTheRest() public {
        _open(2000);
        sendMany(4);
        finish(pair(1, 2));
        for (uint256 i; i < 4; ++i) {
            VM.assertEq(collectPay(node(i)), 3 * RATE / 4);
            VM.assertEq(collectPay(node(i)), 0);
        }
        VM.assertEq(collectPay(client(0)), 0);
        VM.assertEq(board2.contribution(job, FUNDER), 2000);
        VM.assertEq(collectPay(FUNDER), 800);
        VM.assertEq(collectPay(FUNDER), 0);
        VM.assertEq(address(board).balance, 0);
    }

    function test_settledRoundsArePaidThoughTheJobExpires() public {
        _open(2000);
        sendMany(4);
        waitOut();
        settle(processRound());
        VM.warp(terms.deadline + 1);
        VM.assertEq(collectPay(FUNDER), 1600);
        VM.assertEq(collectPay(node(3)), 100);
    }

    function test_aRefundEndsTheJobSoThatNoLaterRoundIsOwedFromIt() public {
        terms.minInputs = 5;
        _open(2000);
        sendMany(4);
        waitOut();
        settle(processRound());
        VM.assertEq(collectPay(FUNDER), 1600);
        VM.assertTrue(board.status(job).phase == Phase.Expired);
        refuse(processRound(), Errors.JobNotRunning.selector);
    }

    function test_aShortPotPaysWhatItHoldsAndTouchesNoOther() public {
        _open(5000);
        _open(403);
        sendMany(4);
        finish(pair(1, 2));
        for (uint256 i; i < 4; ++i) {
            VM.assertEq(collectPay(node(i)), 100);
        }
        VM.assertEq(collectPay(FUNDER), 3);
        VM.assertEq(address(board).balance, 5000);
    }

    function test_fundersShareTheRestInProportionAndAMemberMayBeOne() public {
        _open(600);
        VM.deal(node(0), 200);
        VM.prank(node(0));
        board2.fund{value: 200}(job, RATE);
        finish(pair(1, 2));
        VM.assertEq(collectPay(node(0)), 100 + 100);
        VM.assertEq(collectPay(FUNDER), 300);
    }

    function test_oneCallCollectsFromSeveralJobsAndFromEachOnce() public {
        bytes32[] memory jobs = new bytes32[](3);
        for (uint256 i; i < 2; ++i) {
            terms.closesAt = time() + 1000;
            _open(2000);
            finish(pair(1, 2));
            jobs[i] = job;
        }
        jobs[2] = job;
        VM.prank(node(0));
        board2.collectPay(jobs, FUNDER);
        VM.assertEq(FUNDER.balance, 200);
    }

    function test_nothingLeavesThePotOfARunningJob() public {
        _open(2000);
        sendMany(1);
        processAll();
        (uint256 earned, uint256 refund) = board2.payOwed(job, node(0));
        VM.assertEq(earned + refund, 0);
        _refuseCollecting(FUNDER, FUNDER, Errors.JobNotEnded.selector);
        job = "unknown";
        _refuseCollecting(FUNDER, FUNDER, Errors.JobNotEnded.selector);
    }

    function test_moneyGoesOnlyIntoARunningJobAtTheRateThatItsFunderExpects() public {
        job = board.openJob(terms);
        _refuseFunding(1, 0, Errors.WrongRate.selector);
        _refuseFunding(1, RATE, Errors.WrongRate.selector);
        _open(1);
        _refuseFunding(1, RATE - 1, Errors.WrongRate.selector);
        VM.deal(address(this), 2 ** 97);
        _refuseFunding(type(uint96).max, RATE, Errors.PotTooLarge.selector);
        terms.salt = "another";
        VM.expectRevert(Errors.BadReceiver.selector);
        board2.openPaidJob{value: 1}(terms, RATE, address(0));
        finish(pair(1, 2));
        _refuseFunding(1, RATE, Errors.JobNotRunning.selector);
    }

    function test_aFunderThatRefusesOrReentersGetsItsPartOnce() public {
        address hostile = address(new HostileAccount());
        job = board2.openPaidJob{value: 2000}(terms, RATE, hostile);
        finish(pair(1, 2));
        _refuseCollecting(hostile, hostile, Errors.PaymentFailed.selector);
        _refuseCollecting(hostile, address(0), Errors.BadReceiver.selector);
        _refuseCollecting(hostile, address(board), Errors.BadReceiver.selector);
        VM.assertEq(collectPay(node(0)), 100);

        HostileAccount(payable(hostile))
            .onPayment(address(board), abi.encodeCall(board2.collectPay, (only(job), FUNDER)));
        VM.assertEq(collectPay(hostile), 1600);
        VM.assertEq(address(board).balance, 300);
    }

    function _open(uint256 pot) private {
        terms.salt = keccak256(abi.encode(terms.salt));
        job = board2.openPaidJob{value: pot}(terms, RATE, FUNDER);
    }

    function _refuseFunding(uint256 amount, uint96 rate, bytes4 reason) private {
        VM.expectRevert(reason);
        board2.fund{value: amount}(job, rate);
    }

    function _refuseCollecting(address account, address to, bytes4 reason) private {
        VM.prank(account);
        VM.expectRevert(reason);
        board2.collectPay(only(job), to);
    }
}
