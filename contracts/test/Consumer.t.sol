// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Poll} from "./mocks/Poll.sol";
import {Held} from "./support/Clients.sol";
import {Fixture} from "./support/Fixture.sol";

/// A contract that opens and gates a job, and is called back with its result.
contract ConsumerTest is Fixture {
    Poll private _poll;

    function test_aResultArrivesOnceCheckedAndWithItsSigns() public eachCurve {
        program.finalize.outputs = 4;
        _open();
        uint256[] memory outputs = join(pair(0, order - 7), pair(2 ** 192, order - 2 ** 192));
        _refuse(outputs, Errors.JobNotFinished.selector);
        finish(outputs);
        _refuse(filled(4, 0), Errors.WrongOutputs.selector);
        VM.prank(client(5));
        _poll.deliverResult(job, outputs);
        VM.assertEq(abi.encodePacked(_poll.result(job)), abi.encode(0, -7, 2 ** 192, -(2 ** 192)));
        _refuse(outputs, Errors.NoResultAwaited.selector);
    }

    function test_inputsPassOnlyThroughItsGate() public {
        deployOn(false);
        _open();
        Held memory h = build(0, 7);
        refuse(h, Errors.NotGate.selector);
        VM.expectRevert(Errors.NotClient.selector);
        _poll.submit(h.input);
        VM.prank(client(0));
        _poll.submit(h.input);
        VM.prank(client(0));
        VM.expectRevert(Poll.Voted.selector);
        _poll.submit(h.input);
        VM.assertEq(board.status(job).inputs, 1);
    }

    function test_aStrangersJobThatNamesItAsGateIsIgnored() public {
        deployOn(false);
        _open();
        terms.gate = address(_poll);
        open();
        Held memory h = build(0, 7);
        VM.prank(client(0));
        VM.expectRevert(Errors.NoResultAwaited.selector);
        _poll.submit(h.input);
        finish(pair(1, 2));
        _refuse(pair(1, 2), Errors.NoResultAwaited.selector);
    }

    function test_aCallbackThatRevertsBlocksNothingAndIsTriedAgain() public {
        deployOn(false);
        _open();
        _poll.pause(true);
        finish(pair(1, 2));
        _refuse(pair(1, 2), Poll.Paused.selector);
        _poll.pause(false);
        _poll.deliverResult(job, pair(1, 2));
        VM.assertEq(abi.encodePacked(_poll.result(job)), abi.encode(1, 2));
    }

    function test_anExpiredJobHasNoResult() public {
        deployOn(false);
        _open();
        VM.warp(terms.deadline + 1);
        board.expire(job);
        _refuse(new uint256[](0), Errors.JobNotFinished.selector);
    }

    function test_itFundsAPotAndGetsBackWhatIsLeft() public {
        deployOn(false);
        _open();
        job = _poll.openPaid{value: 1000}(terms.committee, terms.programs[0], terms.publics, 400);
        VM.assertEq(board2.service(job).rate, 400);
        VM.assertEq(board2.contribution(job, address(_poll)), 1000);
        VM.assertTrue(_poll.awaitsResult(job));
        VM.expectRevert(Errors.JobNotEnded.selector);
        _poll.collect(job, client(5));

        VM.warp(time() + 3 days);
        uint256 before = client(5).balance;
        _poll.collect(job, client(5));
        VM.assertEq(client(5).balance, before + 1000);
    }

    function test_twoDraftsInOneBlockAreTwoJobs() public {
        deployOn(false);
        _open();
        bytes32 first = _poll.openPaid(terms.committee, terms.programs[0], terms.publics, 0);
        VM.assertTrue(first != _poll.openPaid(terms.committee, terms.programs[0], terms.publics, 0));
    }

    function _open() private {
        _poll = new Poll(board);
        prepare();
        job = _poll.open(terms);
    }

    function _refuse(uint256[] memory outputs, bytes4 reason) private {
        VM.expectRevert(reason);
        _poll.deliverResult(job, outputs);
    }
}
