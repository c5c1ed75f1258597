// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Complaint, Phase, Status} from "../src/interfaces/Types.sol";
import {Held} from "./support/Clients.sol";
import {Fixture, Round} from "./support/Fixture.sol";

/// The auditor's tests rely on this board taking anything, and on its storage matching its logs.
contract UncheckedBoardTest is Fixture {
    function setUp() public {
        deployOn(false);
        deployBoard("UncheckedBoard");
    }

    function test_itTakesEveryLieAndCountsIt() public eachScheme {
        open();
        VM.recordLogs();
        Held memory h = build(0, 7);
        (h.input.commitment, h.input.proof) = ("no point", "no proof");
        board.submit(h.input);
        remember(0, h);
        send(build(1, 7));
        send(build(2, 7));
        Complaint memory complaint;
        (complaint.job, complaint.number, complaint.node) = (job, 1, 3);
        board.complain(complaint);

        Round memory r = processRound(filled(1, 2));
        (r.settlement.round, r.settlement.proof, r.settlement.signatures) = (9, "", "");
        settle(r);
        VM.assertTrue(board.status(job).phase == Phase.Running);
        settle(finalRound(pair(1, 2)));
        settle(finalRound(pair(3, 4)));

        Status memory expected = Status(Phase.Finished, uint64(block.number), 8, 3, 3, 2, 3, terms.programs[0], 0, 0, 0);
        (expected.stateDigest, expected.outputsDigest) = (keccak256(r.settlement.newState), keccak256(abi.encode(3, 4)));
        VM.assertEq(abi.encode(board.status(job)), abi.encode(expected));
        VM.assertEq(VM.getRecordedLogs().length, 7);
        VM.assertEq(board.inputDigests(job, 0, 1)[0], digestOf(0));
    }

    function test_itDeliversAndExpiresAtAnyTime() public {
        makeTwoPhase();
        open();
        sendMany(1);
        Held memory h = buildDelivery(0);
        board.deliver(h.input, "no signature");
        remember(0, h);
        VM.assertEq(board.inputDigests(job, 0, 1)[0], digestOf(0));
        board.expire(job);
        VM.assertTrue(board.status(job).phase == Phase.Expired);
    }
}
