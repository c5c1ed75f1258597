// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Entry, Phase} from "../src/interfaces/Types.sol";
import {Acceptance, Quorum} from "../src/interfaces/Types2.sol";
import {Fixture, Round} from "./support/Fixture.sol";

/// A finished job of four nodes goes on under seven others.
contract HandoverTest is Fixture {
    /// Sets of parties. The new committee's node i is party i + 4.
    uint32 private constant OLD = 0x7;
    uint32 private constant NEW = 0x1f0;

    bytes32 private _first;
    bytes32 private _heir;

    function setUp() public {
        deployOn(false);
        Entry[] memory list = new Entry[](7);
        for (uint256 i; i < 7; ++i) {
            list[i] = parties.entry(address(board), 4 + i);
        }
        _heir = board.registerCommittee(2, list);
        prepare();
        (terms.successors, terms.continuer) = (terms.programs, address(this));
        job = board.openJob(terms);
        _first = job;
        sendMany(2);
    }

    function test_theNewCommitteeFinishesFromTheOldState() public {
        _handOver();
        VM.assertEq(board.status(_first).successor, job);
        VM.assertEq(board.status(job).stateDigest, board.status(_first).stateDigest);
        VM.assertEq(board2.members(job)[0], node(4));
        board2.accept(_acceptance("a sharing"));
        VM.assertEq(board2.service(job).sharing, "a sharing");

        states[job] = states[_first];
        waitOut();
        Round memory r = finalRound(pair(1, 2));
        signAs(r, 0x1f);
        refuse(r, Errors.BadNodeSignatures.selector);
        signAs(r, NEW);
        r.settlement.signers = NEW >> 4;
        settle(r);
        VM.assertTrue(board.status(job).phase == Phase.Finished);
    }

    function test_onlyNMinusTOldNodesApproveAndOnlyTheCommitteeThatTheyName() public {
        _finishFirst();
        _refuse(_heir, _approval(0x3, _heir), Errors.BadNodeSignatures.selector);
        _refuse(_heir, Quorum(OLD, _approval(0x70, _heir).signatures), Errors.BadNodeSignatures.selector);
        _refuse("unknown", _approval(OLD, "unknown"), Errors.UnknownCommittee.selector);
        formCommittee(5, 1);
        _refuse(terms.committee, _approval(OLD, _heir), Errors.BadNodeSignatures.selector);

        VM.assertTrue(!board2.handoverApproved(_first, _heir));
        board2.approveHandover(_first, _heir, _approval(OLD, _heir));
        VM.assertTrue(board2.handoverApproved(_first, _heir));
        VM.expectRevert(Errors.PredecessorMismatch.selector);
        board.openJob(terms);
    }

    function test_onlyAFinishedJobWithoutASuccessorIsHandedOver() public {
        _refuse(_heir, _approval(OLD, _heir), Errors.PredecessorUnavailable.selector);
        _handOver();
        _refuse(_heir, _approval(OLD, _heir), Errors.PredecessorUnavailable.selector);
    }

    function test_anApprovalLeavesTheContinuerInCharge() public {
        _finishFirst();
        board2.approveHandover(_first, _heir, _approval(OLD, _heir));
        (terms.committee, terms.creator) = (_heir, client(0));
        VM.prank(client(0));
        VM.expectRevert(Errors.NotContinuer.selector);
        board.openJob(terms);
    }

    function test_bothCommitteesSignOneSharingAndOnlyTheFirstCounts() public {
        _handOver();
        _refuse(_acceptance(0), Errors.BadHandover.selector);
        Acceptance memory one = _acceptance("one");
        Acceptance memory mixed = _acceptance("two");
        mixed.oldQuorum = one.oldQuorum;
        _refuse(mixed, Errors.BadNodeSignatures.selector);
        mixed.sharing = "one";
        _refuse(mixed, Errors.BadNodeSignatures.selector);
        board2.accept(one);
        _refuse(_acceptance("two"), Errors.AlreadyAccepted.selector);
    }

    /// Leaves the terms as those of its successor, under the new committee.
    function _finishFirst() private {
        finish(pair(0, 0));
        (terms.predecessor, terms.committee, terms.closesAt) = (_first, _heir, time() + 1000);
    }

    function _handOver() private {
        _finishFirst();
        board2.approveHandover(_first, _heir, _approval(OLD, _heir));
        job = board.openJob(terms);
    }

    function _approval(uint32 signers, bytes32 committee) private view returns (Quorum memory) {
        return quorumOf(signers, keccak256(abi.encode(keccak256("ampc/handover"), _first, committee)));
    }

    function _acceptance(bytes32 sharing) private view returns (Acceptance memory a) {
        a = acceptanceOf(NEW, 0, 0, sharing);
        a.quorum.signers = NEW >> 4;
        a.oldQuorum = quorumOf(OLD, keccak256(abi.encode(keccak256("ampc/sharing"), job, sharing)));
    }

    function _refuse(bytes32 committee, Quorum memory quorum, bytes4 reason) private {
        VM.expectRevert(reason);
        board2.approveHandover(_first, committee, quorum);
    }

    function _refuse(Acceptance memory a, bytes4 reason) private {
        VM.expectRevert(reason);
        board2.accept(a);
    }
}
