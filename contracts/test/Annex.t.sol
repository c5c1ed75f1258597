// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IBoard} from "../src/interfaces/IBoard.sol";
import {IBoard2} from "../src/interfaces/IBoard2.sol";
import {Entry} from "../src/interfaces/Types.sol";
import {Vm} from "./support/Test.sol";
import {World} from "./support/World.sol";

/// The board and its annex act as one contract, at the board's address.
contract AnnexTest is World {
    function setUp() public {
        deployOn(false);
    }

    function test_theBoardNamesItsAnnexAndRefusesAnotherCheckersOne() public {
        VM.assertEq(board2.annex(), annex);
        address other = deploy("BoardAnnex", abi.encode(deploy("InputCheckerBn254", "")));
        VM.expectRevert(Errors.AnnexMismatch.selector);
        this.deploy("Board", abi.encode(verifier, checker, SEED, other));
    }

    function test_theAnnexTakesNothingAtItsOwnAddress() public {
        prepare();
        Entry[] memory list = entries(4);
        VM.expectRevert(Errors.NotTheBoard.selector);
        IBoard(annex).registerCommittee(1, list);
        VM.expectRevert(Errors.NotTheBoard.selector);
        IBoard(annex).registerProgram(program);
        VM.expectRevert(Errors.NotTheBoard.selector);
        IBoard2(annex).announceEndpoint("node.example:1");
        VM.expectRevert(Errors.UnknownCommittee.selector);
        IBoard2(annex).openPaidJob{value: 1}(terms, 1, address(this));
    }

    function test_twoBoardsShareAnAnnexAndNoStorage() public {
        open();
        IBoard first = board;
        deployBoard("Board");
        VM.assertEq(first.jobCount(), 1);
        VM.assertEq(board.jobCount(), 0);
    }

    function test_strayEthAndUnknownCallsAreRefused() public {
        prepare();
        (bool ok, bytes memory reason) = address(board).call{value: 1}("");
        VM.assertTrue(!ok);
        VM.assertEq(reason, abi.encodePacked(Errors.PlainEth.selector));
        (ok,) = address(board).call{value: 1}(abi.encodeCall(board.openJob, (terms)));
        VM.assertTrue(!ok);
        (ok,) = address(board).call(abi.encodeWithSignature("unknown()"));
        VM.assertTrue(!ok);
    }

    function test_aNodeAnnouncesOnlyItsOwnEndpoint() public {
        open();
        VM.recordLogs();
        _announce("moved.example:7000");
        Vm.Log memory log = VM.getRecordedLogs()[0];
        VM.assertEq(log.emitter, address(board));
        VM.assertEq(abi.encodePacked(log.topics), abi.encode(IBoard2.EndpointAnnounced.selector, node(1)));
        VM.assertEq(log.data, abi.encode("moved.example:7000"));

        string[] memory expected = new string[](4);
        expected[1] = "moved.example:7000";
        VM.assertEq(abi.encode(board2.endpoints(board2.members(job))), abi.encode(expected));
        _announce("");
        VM.assertEq(abi.encode(board2.endpoints(board2.members(job))), abi.encode(new string[](4)));
    }

    function test_anEndpointHasAtMost255Bytes() public {
        board2.announceEndpoint(string(new bytes(255)));
        VM.expectRevert(Errors.EndpointTooLong.selector);
        board2.announceEndpoint(string(new bytes(256)));
    }

    function test_theHouseRefusesABoardOfVersion1() public {
        address oldChecker = deploy("contracts/artifacts/v1/InputCheckerBn254.json", "");
        address oldBoard = deploy("contracts/artifacts/v1/Board.json", abi.encode(verifier, oldChecker, SEED));
        VM.expectRevert(Errors.BoardTooOld.selector);
        this.deploy("AuctionHouse", abi.encode(oldBoard, new bytes32[](0)));
    }

    function _announce(string memory endpoint) private {
        VM.prank(node(1));
        board2.announceEndpoint(endpoint);
    }
}
