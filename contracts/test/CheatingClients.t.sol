// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Complaint, Opening, Phase, Scheme} from "../src/interfaces/Types.sol";
import {Held} from "./support/Clients.sol";
import {Fixture, Round} from "./support/Fixture.sol";
import {Vm} from "./support/Test.sol";

/// A cheating client is refused on arrival or rejected with evidence, and the job goes on without it.
contract CheatingClientsTest is Fixture {
    function test_aCopiedOrShiftedCommitmentIsRefused() public eachCurve eachScheme {
        open();
        sendMany(3);
        Held memory h = build(3, 7);
        bytes memory copied = held(0).input.commitment;
        h.input.commitment = copied;
        reprove(h);
        refuse(h, Errors.BadInputProof.selector);
        h.input.commitment = patch(copied, 0, group.add(slice(copied, 0, pointSize), group.g()));
        reprove(h);
        refuse(h, Errors.BadInputProof.selector);
        (h.input.commitment, h.input.envelope, h.input.proof) = (copied, held(0).input.envelope, held(0).input.proof);
        refuse(h, Errors.BadInputProof.selector);
    }

    function test_twoCopiesCannotCancelInTheProof() public eachCurve {
        open();
        Held memory h = build(0, 7);
        bytes memory foreign = group.gMul(77);
        h.input.commitment = bytes.concat(
            group.add(slice(h.input.commitment, 0, pointSize), foreign),
            group.add(slice(h.input.commitment, pointSize, pointSize), group.mul(foreign, order - 1))
        );
        reprove(h);
        refuse(h, Errors.BadInputProof.selector);
    }

    function test_aCopiedFreshKeyIsRefused() public eachCurve eachScheme {
        open();
        sendMany(1);
        Held memory h = build(1, 7);
        uint256 offset = shareOffset(h, 0, 0) - pointSize;
        h.input.envelope = patch(h.input.envelope, offset, slice(held(0).input.envelope, offset, pointSize));
        reprove(h);
        refuse(h, Errors.BadInputProof.selector);
        h.secret.e = 0;
        h.input.envelope = parties.envelope(h.secret, job);
        reprove(h);
        refuse(h, Errors.BadInputProof.selector);
    }

    function test_anInputFromAnotherJobIsRefused() public eachCurve eachScheme {
        open();
        Held memory h = build(0, 7);
        terms.salt = keccak256(abi.encode(job));
        h.input.job = board.openJob(terms);
        refuse(h, Errors.BadInputProof.selector);
    }

    function test_theProofCoversTheBoundAndEveryByteOfTheEnvelope() public eachCurve {
        program.schema.boundPerInput = true;
        open();
        Held memory h = build(0, 7);
        h.input.bound -= 1;
        refuse(h, Errors.BadInputProof.selector);
        h.input.bound += 1;
        for (uint256 i = shareOffset(h, 0, 0); i < h.input.envelope.length; i += 31) {
            h.input.envelope[i] ^= 0x01;
            refuse(h, Errors.BadInputProof.selector);
            h.input.envelope[i] ^= 0x01;
        }
        send(h);
    }

    function test_anInvalidPointIsRefusedAnywhereInAnInput() public eachCurve eachScheme {
        formCommittee(7, 2);
        open();
        bytes memory point = group.bls() ? group.stray() : abi.encode(1, 3);
        bytes4 reason = group.bls() ? Errors.CurveCallFailed.selector : Errors.BadPoint.selector;
        uint256 groups = scheme == Scheme.Ped ? 2 : 1;
        for (uint256 i; i < 3 * groups + (scheme == Scheme.Succ ? 3 : 1); ++i) {
            Held memory h = build(0, 7);
            if (i < groups) h.input.commitment = patch(h.input.commitment, i * pointSize, point);
            else if (i <= 3 * groups) h.input.envelope = patch(h.input.envelope, (i - groups) * pointSize, point);
            reprove(h);
            if (i > 3 * groups) h.input.proof = patch(h.input.proof, 32 + (i - 4) * pointSize, point);
            refuse(h, reason);
        }
    }

    function test_anInputHasExactLengthsAndReducedScalars() public eachCurve eachScheme {
        open();
        for (uint256 i; i < 6; ++i) {
            Held memory h = build(0, 7);
            if (i == 0) h.input.commitment = bytes.concat(h.input.commitment, new bytes(pointSize));
            if (i == 1) h.input.envelope = bytes.concat(h.input.envelope, hex"00");
            if (i == 2) h.input.envelope = slice(h.input.envelope, 0, h.input.envelope.length - 32);
            reprove(h);
            if (i == 3) h.input.proof = bytes.concat(h.input.proof, hex"00");
            if (i >= 4) h.input.proof = bump(h.input.proof, i == 4 ? 0 : h.input.proof.length - 32, order);
            refuse(h, i < 4 ? Errors.BadLength.selector : Errors.BadScalar.selector);
        }
    }

    function test_noClientMovesAnotherSlot() public eachCurve eachScheme {
        open();
        Held memory h = build(0, 7);
        if (scheme == Scheme.Ped) {
            h.input.bases.data = bytes.concat(group.g(), group.g());
            refuse(h, Errors.BadBases.selector);
        } else {
            h.secret.slot = 1;
            h.input.commitment = group.add(h.input.commitment, parties.commitment(h.secret));
            h.secret.slot = 0;
            reprove(h);
            refuse(h, Errors.BadInputProof.selector);

            h.secret.slot = 1;
            (h.input.commitment, h.input.bases) = (parties.commitment(h.secret), basesOf(1));
            reprove(h);
            refuse(h, Errors.BadBases.selector);
            h.input.bases.path = basesOf(0).path;
            refuse(h, Errors.BadBases.selector);
        }
    }

    function test_garbageSharesToAnyNodeGetTheInputRejected() public eachCurve eachScheme {
        formCommittee(7, 2);
        open();
        for (uint32 i; i < 7; ++i) {
            send(spoil(build(i, 7), i));
            refuse(complaintOf(i, (i + 1) % 7), Errors.ShareIsGood.selector);
            complain(i, i);
            _expectRejecter(i, i);
            refuse(complaintOf(i, i), Errors.InputNotLive.selector);
        }
        send(build(7, 7));
        _finishWith(7);
    }

    function test_anEnvelopeEncryptedForAnotherJobIsRejected() public eachCurve eachScheme {
        open();
        sendMany(1);
        Held memory h = build(1, 7);
        h.input.envelope = parties.envelope(h.secret, "another job");
        reprove(h);
        send(h);
        Complaint memory c = complaintOf(1, 3);
        VM.recordLogs();
        complain(1, 3);
        VM.assertEq(VM.getRecordedLogs()[0].data, abi.encode(1, time(), 3, c.group, c.sharedKey, c.proof));
        _finishWith(1);
    }

    function test_aSharePlusTheModulusIsBad() public eachCurve eachScheme {
        open();
        Held memory h = build(0, 7);
        uint256 word = h.secret.words.length - 1;
        bytes memory sharedKey = group.gMul(times(h.secret.e, parties.encryptionKey(2)));
        uint256 pad = uint256(keccak256(abi.encodePacked(job, group.gMul(h.secret.e), sharedKey, uint256(2), word)));
        uint256 offset = shareOffset(h, 2, word);
        h.input.envelope =
            patch(h.input.envelope, offset, abi.encode(((wordAt(h.input.envelope, offset) ^ pad) + order) ^ pad));
        reprove(h);
        send(h);
        complain(0, 2);
        _finishWith(1);
    }

    function test_aBadEnvelopeInTheLastBlockStillGetsItsWholeWindow() public eachCurve eachScheme {
        open();
        sendMany(1);
        VM.warp(terms.closesAt - 1);
        send(spoil(build(1, 7), 0));
        VM.warp(terms.closesAt + WINDOW);
        refuse(complaintOf(1, 0), Errors.WindowEnded.selector);
        VM.warp(terms.closesAt + WINDOW - 1);
        refuse(processRound(), Errors.RoundNotDue.selector);
        complain(1, 0);
        refuse(processRound(), Errors.RoundNotDue.selector);
        _finishWith(1);
    }

    function test_aValueJustOverItsBoundOrMinusOneIsRejected() public eachCurve eachScheme {
        program.schema.bounds[0] = 2 ** 192;
        open();
        send(build(0, BOUND + 1));
        send(build(1, BOUND));
        send(build(2, order - 1));
        waitOut();
        Round memory r = processRound(pair(0, 2));
        VM.recordLogs();
        VM.prank(node(3));
        settle(r);
        Vm.Log memory log = VM.getRecordedLogs()[0];
        (,,,,, Opening[] memory openings) = abi.decode(log.data, (uint32, uint64, bool, uint256[], bytes, Opening[]));
        VM.assertEq(abi.encode(openings[1]), abi.encode(rejectionOf(2).opening));
        _expectRejecter(0, 3);
        _expectRejecter(2, 3);
        _finishWith(2);
    }

    function test_aValueOverItsOwnBoundIsRejectedAndAStrangersPostCreditsTheFirstSigner() public eachCurve {
        draftAuction(Scheme.Ped, 4);
        open();
        send(build(0, BOUND));
        send(build(1, BOUND + 1));
        waitOut();
        refuse(processRound(filled(1, 0)), Errors.WithinBounds.selector);
        Round memory r = processRound(filled(1, 1));
        signAs(r, 14);
        settle(r);
        _expectRejecter(1, 1);
        _finishWith(1);
    }

    function _expectRejecter(uint32 number, uint256 node_) private view {
        (bool delivered, address rejecter) = board.inputFate(job, number);
        VM.assertEq(abi.encode(delivered, rejecter), abi.encode(true, node(node_)));
    }

    function _finishWith(uint256 rejected) private {
        finish(pair(1, 2));
        VM.assertEq(board.status(job).rejected, rejected);
        VM.assertTrue(board.status(job).phase == Phase.Finished);
    }
}
