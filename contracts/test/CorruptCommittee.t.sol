// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Complaint, Record, Rejection, Scheme} from "../src/interfaces/Types.sol";
import {Fixture, Round} from "./support/Fixture.sol";

/// A committee with every key and share still cannot change a result or drop an honest input. It may
/// prove any statement that it likes here; the board must insist on its own.
contract CorruptCommitteeTest is Fixture {
    bytes4 private constant WRONG_PROOF = Errors.PedersenCheckFailed.selector;

    function test_itCannotNameAnotherWinnerOrPrice() public eachCurve eachScheme {
        _start(2);
        processAll();
        for (uint256 i; i < 2; ++i) {
            Round memory r = finalRound(pair(10, 2));
            r.settlement.outputs[i] += 1;
            signAs(r, 15);
            refuse(r, WRONG_PROOF);
        }
        refuse(finalRound(filled(3, 1)), Errors.BadSettlementShape.selector);
        Round memory wrapped = finalRound(pair(10 + order, 2));
        refuse(wrapped, Errors.BadScalar.selector);
    }

    function test_itCannotSkipAnInput() public eachCurve eachScheme {
        _start(3);
        held(1).rejected = true;
        Round memory r = processRound();
        held(1).rejected = false;
        refuse(r, scheme == Scheme.Ped ? Errors.RecordMismatch.selector : WRONG_PROOF);
        r.settlement.records = processRound().settlement.records;
        refuse(r, WRONG_PROOF);
        held(2).rejected = true;
        refuse(processRound(), scheme == Scheme.Ped ? Errors.BadSettlementShape.selector : WRONG_PROOF);
    }

    function test_itCannotReorderInputs() public eachCurve eachScheme {
        _start(2);
        uint256[] memory words = held(0).secret.words;
        held(0).secret.words = held(1).secret.words;
        held(1).secret.words = words;
        Round memory r = processRound();
        refuse(r, WRONG_PROOF);
        if (scheme == Scheme.Ped) {
            Record[] memory records = r.settlement.records;
            (records[0], records[1]) = (records[1], records[0]);
            refuse(r, Errors.RecordMismatch.selector);
        }
    }

    function test_itCannotInventAnInput() public eachCurve eachScheme {
        _start(2);
        Record[] memory records = processRound().settlement.records;
        remember(2, build(2, 999));
        Round memory r = processRound();
        refuse(r, scheme == Scheme.Ped ? Errors.BadSettlementShape.selector : WRONG_PROOF);
        r.settlement.records = records;
        refuse(r, WRONG_PROOF);
    }

    function test_itCannotLowerABoundOrBackdateARecord() public eachCurve {
        draftAuction(Scheme.Ped, 4);
        _start(1);
        held(0).input.bound = 1;
        refuse(processRound(), Errors.RecordMismatch.selector);
        refuse(processRound(filled(1, 0)), Errors.RecordMismatch.selector);
        held(0).input.bound = BOUND;
        held(0).time += 1;
        refuse(processRound(), Errors.RecordMismatch.selector);
    }

    function test_itCannotComplainAboutAGoodShare() public eachCurve eachScheme {
        open();
        sendMany(1);
        for (uint256 i; i < 4; ++i) {
            Complaint memory c = complaintOf(0, i);
            refuse(c, Errors.ShareIsGood.selector);
            c.group = 0;
            refuse(c, Errors.ShareIsGood.selector);
            c.group = 2;
            refuse(c, Errors.NoSuchShare.selector);
        }
        refuse(complaintOf(0, 4), Errors.NoSuchShare.selector);
        Complaint memory absent = complaintOf(0, 0);
        absent.number = 1;
        refuse(absent, Errors.InputNotLive.selector);
    }

    function test_itCannotMakeAGoodShareLookBad() public eachCurve eachScheme {
        open();
        sendMany(1);
        Complaint memory c = complaintOf(0, 1);
        refuse(parties.reveal(c, held(0).secret.e, parties.encryptionKey(2)), Errors.BadComplaintProof.selector);
        c.sharedKey = group.g();
        refuse(c, Errors.BadComplaintProof.selector);
        c.sharedKey = new bytes(pointSize);
        refuse(c, Errors.BadComplaintProof.selector);
        c.sharedKey = group.bls() ? group.stray() : bump(complaintOf(0, 1).sharedKey, 0, wordAt(group.modulus(), 32));
        refuse(c, group.bls() ? Errors.CurveCallFailed.selector : Errors.BadPoint.selector);

        c = complaintOf(0, 3);
        c.envelope[c.envelope.length - 1] ^= 0x01;
        refuse(c, Errors.RecordMismatch.selector);
        c.record.envelopeHash = keccak256(c.envelope);
        refuse(c, Errors.RecordMismatch.selector);
    }

    function test_itCannotRejectUnderFalseBases() public eachCurve eachScheme {
        open();
        sendMany(1);
        Complaint memory c = complaintOf(0, 1);
        c.bases.data = parties.bases(scheme, 1, width());
        refuse(c, Errors.BadBases.selector);

        // The last value's base is halved, so that twice the value opens the same commitment.
        send(build(1, BOUND));
        waitOut();
        Round memory r = processRound(filled(1, 1));
        Rejection memory rejection = r.settlement.rejections[0];
        bytes memory data = scheme == Scheme.Ped ? bytes.concat(group.g(), group.h()) : rejection.bases.data;
        uint256 j = width() - 2;
        rejection.bases.data = patch(data, j * pointSize, group.mul(slice(data, j * pointSize, pointSize), over(1, 2)));
        rejection.opening.words[j] *= 2;
        refuse(r, Errors.BadBases.selector);
    }

    function test_aFalseComplaintIsUpheldAtNoGasLevel() public eachCurve eachScheme {
        open();
        sendMany(1);
        bytes memory data = abi.encodeCall(board.complain, (complaintOf(0, 1)));
        // The cheapest precompile costs 150 gas, so these steps starve each call in turn.
        bytes32 reason;
        for (uint256 gas; reason != keccak256(abi.encodePacked(Errors.ShareIsGood.selector)); gas += 100) {
            (bool upheld, bytes memory answer) = address(board).call{gas: gas}(data);
            VM.assertTrue(!upheld && gas < 500_000);
            reason = keccak256(answer);
        }
        VM.assertEq(board.status(job).rejected, 0);
    }

    function test_itCannotOpenAnHonestInputOutOfBounds() public eachCurve eachScheme {
        _start(1);
        Round memory r = processRound(filled(1, 0));
        refuse(r, Errors.WithinBounds.selector);
        uint256[] memory words = r.settlement.rejections[0].opening.words;
        words[width() - 2] += order;
        refuse(r, Errors.BadScalar.selector);
        words[width() - 2] = BOUND + 1;
        refuse(r, Errors.BadOpening.selector);

        // The blind is far above any bound, and must not be taken for a value.
        r = processRound(filled(1, 0));
        r.settlement.rejections[0].opening.words = join(rejectionOf(0).opening.words, filled(1, 0));
        refuse(r, Errors.BadLength.selector);
        r = processRound(filled(1, 0));
        r.settlement.rejections[0].opening.group += 1;
        refuse(r, Errors.NoSuchShare.selector);
    }

    function test_itCannotRejectTwiceOrOutsideTheBatch() public eachCurve eachScheme {
        open();
        for (uint256 i; i < 4; ++i) {
            send(spoil(build(i, BOUND + 1), 0));
        }
        complain(2, 0);
        waitOut();
        refuse(processRound(pair(0, 0)), Errors.RejectionsOutOfOrder.selector);
        refuse(processRound(pair(1, 0)), Errors.RejectionsOutOfOrder.selector);
        refuse(processRound(filled(1, 2)), Errors.InputNotLive.selector);
        refuse(processRound(filled(1, 3)), Errors.InputNotLive.selector);
        Rejection[] memory late = processRound(filled(1, 0)).settlement.rejections;
        processAll();
        Round memory r = finalRound(pair(1, 2));
        r.settlement.rejections = late;
        refuse(r, Errors.InputNotLive.selector);
    }

    function test_itCannotSwapOrReplayTheState() public eachCurve eachScheme {
        _start(7);
        states[job] = filled(4, 1);
        refuse(processRound(), Errors.StaleSettlement.selector);
        delete states[job];
        Round memory r = processRound();
        r.settlement.newState = simulator.commit(filled(4, 1));
        signAs(r, 15);
        refuse(r, WRONG_PROOF);
        r.settlement.newState = "";
        refuse(r, Errors.BadSettlementShape.selector);

        settle(processRound());
        uint256[] memory earlier = states[job];
        settle(processRound());
        states[job] = earlier;
        refuse(processRound(), Errors.StaleSettlement.selector);
    }

    function test_itCannotWriteAStateThatTheProcedureLeavesAlone() public eachCurve {
        _start(0);
        Round memory r = finalRound(pair(1, 2));
        r.settlement.newState = simulator.commit(filled(4, 1));
        signAs(r, 15);
        refuse(r, Errors.BadSettlementShape.selector);
    }

    function test_itCannotFinalizeEarly() public eachCurve eachScheme {
        open();
        sendMany(3);
        VM.warp(time() + WINDOW + 1);
        refuse(finalRound(pair(1, 2)), Errors.StaleSettlement.selector);
        settle(processRound());
        refuse(finalRound(pair(1, 2)), Errors.RoundNotDue.selector);
        send(build(3, 7));
        waitOut();
        Round memory r = finalRound(pair(1, 2));
        refuse(r, Errors.StaleSettlement.selector);
        r.settlement.round = 3;
        refuse(r, Errors.WrongRound.selector);
    }

    function test_itCannotChooseThePublicValuesOrTheKey() public eachCurve eachScheme {
        _start(1);
        terms.publics[0] += 1;
        Round memory r = processRound();
        refuse(r, Errors.StaleSettlement.selector);
        r.settlement.publics[0] -= 1;
        refuse(r, WRONG_PROOF);
        terms.publics[0] -= 1;
        program.process.key = patch(program.process.key, 288, group.g());
        refuse(processRound(), Errors.StaleSettlement.selector);
    }

    function test_itCannotSettleTwice() public eachCurve eachScheme {
        _start(4);
        Round memory r = processRound();
        settle(r);
        refuse(r, Errors.WrongRound.selector);
        processAll();
        r = finalRound(pair(1, 2));
        settle(r);
        refuse(r, Errors.JobNotRunning.selector);
        refuse(finalRound(pair(3, 4)), Errors.JobNotRunning.selector);
    }

    function test_itCannotReuseAProofFromAnotherJobRoundBoardOrChain() public eachCurve {
        _start(1);
        VM.chainId(1);
        bytes32 otherChain = contextOf(address(board), job, 0);
        VM.chainId(31_337);
        bytes32[4] memory contexts = [
            otherChain,
            contextOf(address(1), job, 0),
            contextOf(address(board), "job", 0),
            contextOf(address(board), job, 1)
        ];
        for (uint256 i; i < 4; ++i) {
            Round memory r = processRound();
            r.statement.context = contexts[i];
            seal(r);
            refuse(r, WRONG_PROOF);
        }
    }

    function _start(uint256 inputs) private {
        open();
        sendMany(inputs);
        waitOut();
    }
}
