// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IExpiry} from "../src/interfaces/IExpiry.sol";
import {Opening, Phase, Scheme, Settlement, Status} from "../src/interfaces/Types.sol";
import {Fixture, Round} from "./support/Fixture.sol";

/// When rounds are due, who signs them, and how a job ends.
contract RoundsTest is Fixture {
    /// The data of `RoundSettled`.
    struct Logged {
        uint32 round;
        uint64 time;
        bool last;
        uint256[] outputs;
        bytes newState;
        Opening[] openings;
        bytes proof;
        uint32 signers;
        bytes signatures;
    }

    function setUp() public {
        deployOn(false);
    }

    function test_aJobRunsFromInputsToItsResult() public eachCurve eachScheme {
        program.process.outputs = 1;
        open();
        sendMany(7);
        waitOut();
        while (batchesLeft()) _settleLogged(processRound(), false);
        VM.assertEq(board.status(job).outputsDigest, 0);
        _settleLogged(finalRound(pair(5, 6)), true);

        Status memory expected =
            Status(Phase.Finished, uint64(block.number), 12, 7, 7, 0, 4, terms.programs[0], 0, 0, 0);
        expected.stateDigest = keccak256(simulator.commit(states[job]));
        expected.outputsDigest = keccak256(abi.encode(5, 6));
        VM.assertEq(abi.encode(board.status(job)), abi.encode(expected));
    }

    function test_aJobWithNoInputsOrNoStateFinishes() public eachCurve eachScheme {
        program.schema.stateSize = 0;
        open();
        finish(pair(0, 0));
        VM.assertEq(board.status(job).rounds, scheme == Scheme.Ped ? 1 : 4);
    }

    function test_presenceFlagsSpillIntoASecondWord() public {
        draftAuction(Scheme.Ped, 130);
        // Without a roster, no mempool would carry the worst settlement of so long a batch.
        terms.maxInputs = 130;
        makeRoster();
        open();
        sendMany(129);
        send(spoil(build(129, 1), 0));
        complain(129, 0);
        VM.warp(time() + WINDOW + 1);
        settle(processRound());
        VM.assertEq(board.status(job).rounds, 1);
    }

    function test_aFullBatchIsDueOnceItsLastWindowEnds() public eachScheme {
        open();
        sendMany(2);
        VM.warp(time() + WINDOW + 1);
        refuse(processRound(), Errors.RoundNotDue.selector);
        send(build(2, 7));
        VM.warp(time() + WINDOW);
        send(build(3, 7));
        refuse(processRound(), Errors.RoundNotDue.selector);
        VM.warp(time() + 1);
        settle(processRound());
    }

    function test_aFullJobDoesNotWaitForItsClosingTime() public eachScheme {
        terms.maxInputs = 2;
        open();
        sendMany(2);
        VM.warp(time() + WINDOW + 1);
        settle(processRound());
        settle(finalRound(pair(1, 2)));
    }

    function test_aClientWhoStaysAwayIsLeftOutVisibly() public eachCurve eachScheme {
        makeTwoPhase();
        open();
        sendMany(3);
        VM.warp(terms.closesAt);
        deliver(buildDelivery(0));
        deliver(spoil(buildDelivery(2), 1));
        complain(2, 1);
        VM.warp(terms.deliverBy - 1);
        refuse(processRound(), Errors.RoundNotDue.selector);
        VM.warp(terms.deliverBy);
        settle(processRound());
        finish(pair(1, 2));
        Status memory status = board.status(job);
        VM.assertEq(abi.encode(status.inputs, status.delivered, status.rejected), abi.encode(3, 2, 1));
    }

    function test_aTwoPhaseJobIsSealedOnceEveryEnvelopeIsIn() public eachScheme {
        makeTwoPhase();
        open();
        sendMany(1);
        VM.warp(terms.closesAt);
        deliver(buildDelivery(0));
        VM.warp(time() + WINDOW);
        refuse(processRound(), Errors.RoundNotDue.selector);
        VM.warp(time() + 1);
        while (batchesLeft()) settle(processRound());
        settle(finalRound(pair(1, 2)));
    }

    function test_aSettlementNeedsAllButTSignatures() public {
        formCommittee(7, 2);
        open();
        waitOut();
        Round memory r = finalRound(pair(1, 2));
        bytes memory good = r.settlement.signatures;
        bytes memory first = slice(good, 0, 65);
        bytes memory highS = abi.encodePacked(
            wordAt(first, 0),
            0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141 - wordAt(first, 32),
            55 - uint8(first[64])
        );
        for (uint256 i; i < 8; ++i) {
            signAs(r, i == 0 ? 15 : i == 1 ? 15 + 128 : 31);
            if (i == 2) r.settlement.signatures = patch(good, 65, first);
            if (i == 3) r.settlement.signatures = bytes.concat(good, hex"00");
            if (i == 4) r.settlement.signatures = patch(good, 0, highS);
            if (i == 5) r.settlement.signers = 15;
            if (i == 6) r.settlement.signers = 63;
            if (i == 7) r.settlement.outputs = pair(1, 3);
            refuse(r, Errors.BadNodeSignatures.selector);
        }
        r = finalRound(pair(1, 2));
        signAs(r, 0x6d);
        settle(r);
    }

    function test_signaturesCoverTheNewStateAndTheRejections() public {
        open();
        send(build(0, BOUND + 1));
        waitOut();
        Round memory r = processRound(filled(1, 0));
        r.settlement.signatures = processRound().settlement.signatures;
        refuse(r, Errors.BadNodeSignatures.selector);
        r = processRound();
        r.settlement.newState = r.settlement.oldState;
        refuse(r, Errors.BadNodeSignatures.selector);
    }

    function test_aSilentCommitteeEndsInExpiry() public eachScheme {
        open();
        sendMany(1);
        VM.warp(terms.deadline);
        _refuseExpiry(Errors.NotExpirable.selector);
        settle(processRound());
        VM.warp(terms.deadline + 1);
        refuse(finalRound(pair(1, 2)), Errors.DeadlinePassed.selector);
        _expire();
        refuse(finalRound(pair(1, 2)), Errors.JobNotRunning.selector);
        _refuseExpiry(Errors.JobNotRunning.selector);
    }

    function test_tooFewLiveInputsRevealNothing() public eachScheme {
        terms.minInputs = 2;
        open();
        sendMany(1);
        _refuseExpiry(Errors.NotExpirable.selector);
        send(build(1, BOUND + 1));
        waitOut();
        _refuseExpiry(Errors.NotExpirable.selector);
        settle(processRound(filled(1, 1)));
        processAll();
        refuse(finalRound(pair(1, 2)), Errors.TooFewInputs.selector);
        _expire();
    }

    function test_aFinishedJobNeverExpires() public {
        open();
        finish(pair(1, 2));
        VM.warp(terms.deadline + 1);
        _refuseExpiry(Errors.JobNotRunning.selector);
    }

    function _settleLogged(Round memory r, bool last) private {
        VM.recordLogs();
        settle(r);
        Settlement memory s = r.settlement;
        Logged memory log;
        (log.round, log.time, log.last, log.outputs, log.newState) = (s.round, time(), last, s.outputs, s.newState);
        (log.proof, log.signers, log.signatures) = (s.proof, s.signers, s.signatures);
        VM.assertEq(bytes.concat(abi.encode(32), VM.getRecordedLogs()[0].data), abi.encode(log));
    }

    function _expire() private {
        VM.assertTrue(IExpiry(address(board)).canExpire(job));
        board.expire(job);
        VM.assertTrue(board.status(job).phase == Phase.Expired);
        VM.assertEq(board.status(job).outputsDigest, 0);
    }

    function _refuseExpiry(bytes4 reason) private {
        VM.assertTrue(!IExpiry(address(board)).canExpire(job));
        VM.expectRevert(reason);
        board.expire(job);
    }
}
