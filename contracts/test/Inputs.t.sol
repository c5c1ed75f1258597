// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Input} from "../src/interfaces/Types.sol";
import {Wallet} from "./mocks/Wallet.sol";
import {Held} from "./support/Clients.sol";
import {Fixture} from "./support/Fixture.sol";
import {Vm} from "./support/Test.sol";

/// Who may send an input, and when.
contract InputsTest is Fixture {
    function setUp() public {
        deployOn(false);
    }

    function test_anInputIsLoggedWholeAndKeptAsADigest() public eachCurve eachScheme {
        open();
        sendMany(1);
        Held memory h = build(1, 7);
        VM.recordLogs();
        VM.assertEq(send(h), 1);
        Vm.Log[] memory logs = VM.getRecordedLogs();
        Input memory i = h.input;
        VM.assertEq(logs[0].topics[1], job);
        VM.assertEq(logs[0].data, abi.encode(1, i.client, 0, time(), i.commitment, i.envelope, i.proof));
        VM.assertEq(abi.encodePacked(board.inputDigests(job, 1, 2)), abi.encode(digestOf(1), 0));
        _expectFate(1, true);
        _expectFate(2, false);
    }

    function test_onlyTheClientOrElseTheGateSubmits() public {
        open();
        Held memory h = build(0, 7);
        VM.expectRevert(Errors.NotClient.selector);
        board.submit(h.input);

        terms.gate = address(this);
        open();
        h = build(0, 7);
        refuse(h, Errors.NotGate.selector);
        _refuseSigned(h.input, sign(clientKey(0), _digest(h.input)), Errors.NotGate.selector);
        board.submit(h.input);
    }

    function test_aJobClosesOnTimeOrWhenFull() public eachScheme {
        terms.maxInputs = 2;
        open();
        Held memory h = build(0, 7);
        VM.warp(terms.closesAt);
        refuse(h, Errors.JobClosed.selector);
        VM.warp(terms.closesAt - 1);
        sendMany(2);
        refuse(h, Errors.JobClosed.selector);
        h.input.job = "unknown";
        refuse(h, Errors.JobNotRunning.selector);
    }

    function test_aClientHasOneInputInItsOwnPlace() public eachScheme {
        terms.maxInputs = 5;
        makeRoster();
        open();
        VM.assertEq(send(build(4, 7)), 4);
        refuse(build(4, 8), Errors.PlaceTaken.selector);
        _expectFate(0, false);

        for (uint256 i; i < 4; ++i) {
            Held memory h = build(1, 7);
            if (i == 0) h.input.client = client(2);
            if (i == 1) h.input.number = 9;
            if (i == 2) h.input.rosterPath = rosterPath(2);
            if (i == 3) h.input.rosterPath = new bytes32[](0);
            reprove(h);
            refuse(h, Errors.NotOnRoster.selector);
        }
    }

    function test_nobodyPicksANumberInAnOpenJob() public {
        open();
        Held memory h = build(0, 7);
        h.input.number = 1;
        reprove(h);
        refuse(h, Errors.NotOnRoster.selector);
    }

    function testFuzz_anInputsBoundIsWithinTheSchemas(uint192 widest, uint8 shift, bool perInput) public {
        widest >>= shift % 193;
        (program.schema.boundPerInput, program.schema.bounds[0]) = (perInput, widest);
        open();
        Held memory h = build(0, 7);
        h.input.bound = perInput ? widest : 0;
        reprove(h);
        send(h);
        h.input.bound += 1;
        reprove(h);
        refuse(h, Errors.BadBound.selector);
    }

    function test_aRelayerCanNeitherChangeNorReplayAnInput() public {
        open();
        Held memory h = build(0, 7);
        bytes memory signature = sign(clientKey(0), _digest(h.input));
        _refuseSigned(build(0, 8).input, signature, Errors.BadClientSignature.selector);
        _refuseSigned(h.input, sign(clientKey(1), _digest(h.input)), Errors.BadClientSignature.selector);
        _refuseSigned(h.input, "", Errors.BadClientSignature.selector);
        VM.assertTrue(!board.signatureUsed(_digest(h.input)));
        board.submitSigned(h.input, signature);
        VM.assertTrue(board.signatureUsed(_digest(h.input)));
        _refuseSigned(h.input, signature, Errors.SignatureUsed.selector);
    }

    function test_nobodySignsForTheZeroAddress() public {
        open();
        Held memory h = build(0, 7);
        h.input.client = address(0);
        reprove(h);
        _refuseSigned(h.input, new bytes(65), Errors.BadClientSignature.selector);
    }

    function test_aContractWalletCanSign() public {
        open();
        Wallet wallet = new Wallet();
        Held memory h = build(0, 7);
        h.input.client = address(wallet);
        reprove(h);
        _refuseSigned(h.input, "any", Errors.BadClientSignature.selector);
        wallet.approve(_digest(h.input));
        board.submitSigned(h.input, "any");
    }

    function test_anAccountWithDelegatedCodeStillSignsWithItsKey() public {
        open();
        VM.etch(client(0), abi.encodePacked(hex"ef0100", new Wallet()));
        Held memory h = build(0, 7);
        board.submitSigned(h.input, sign(clientKey(0), _digest(h.input)));
    }

    function test_noEnvelopeOfATwoPhaseJobIsOnChainBeforeClosing() public eachCurve eachScheme {
        makeTwoPhase();
        open();
        sendMany(2);
        VM.assertEq(board.inputDigests(job, 1, 1)[0], digestOf(1));
        _expectFate(1, false);
        Held memory early = build(2, 7);
        early.input.envelope = parties.envelope(early.secret, job);
        reprove(early);
        refuse(early, Errors.EnvelopeOutOfTurn.selector);
        Held memory h = buildDelivery(1);
        VM.warp(terms.closesAt - 1);
        _refuseDelivery(h, Errors.NotDelivering.selector);

        VM.warp(terms.closesAt);
        VM.recordLogs();
        deliver(h);
        VM.assertEq(VM.getRecordedLogs()[0].data, abi.encode(1, time(), h.input.envelope, h.input.proof));
        VM.assertEq(board.inputDigests(job, 1, 1)[0], digestOf(1));
        _expectFate(1, true);
        _refuseDelivery(h, Errors.RecordMismatch.selector);
        VM.warp(terms.deliverBy);
        _refuseDelivery(buildDelivery(0), Errors.NotDelivering.selector);
    }

    function test_aOnePhaseInputComesWithItsEnvelope() public {
        open();
        Held memory h = build(0, 7);
        send(h);
        h.input.envelope = "";
        reprove(h);
        refuse(h, Errors.EnvelopeOutOfTurn.selector);
        VM.warp(terms.closesAt);
        _refuseDelivery(buildDelivery(0), Errors.NotDelivering.selector);
    }

    function test_onlyTheClientDeliversAndOnlyForItsCommitment() public eachScheme {
        makeTwoPhase();
        open();
        sendMany(2);
        VM.warp(terms.closesAt);
        Held memory h = buildDelivery(1);
        h.secret.words[0] += 1;
        h.input.commitment = parties.commitment(h.secret);
        reprove(h);
        _refuseDelivery(h, Errors.RecordMismatch.selector);
        h = buildDelivery(1);
        h.input.proof = held(1).input.proof;
        _refuseDelivery(h, Errors.BadLength.selector);
        h.input.envelope = "";
        _refuseDelivery(h, Errors.EnvelopeOutOfTurn.selector);

        h = buildDelivery(1);
        VM.expectRevert(Errors.NotClient.selector);
        board.deliver(h.input, "");
        bytes memory signature = sign(clientKey(0), _digest(h.input));
        VM.expectRevert(Errors.BadClientSignature.selector);
        board.deliver(h.input, signature);
        board.deliver(h.input, sign(clientKey(1), _digest(h.input)));
        VM.assertTrue(board.signatureUsed(_digest(h.input)));
    }

    function _digest(Input memory i) private view returns (bytes32) {
        bytes32 kind =
            keccak256("Input(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope)");
        bytes memory data = abi.encode(kind, i.job, i.client, i.number, i.bound, keccak256(i.commitment));
        return typedDigest("ampc Board", address(board), keccak256(bytes.concat(data, keccak256(i.envelope))));
    }

    function _expectFate(uint32 number, bool expected) private view {
        (bool delivered, address rejecter) = board.inputFate(job, number);
        VM.assertEq(abi.encode(delivered, rejecter), abi.encode(expected, 0));
    }

    function _refuseSigned(Input memory input, bytes memory signature, bytes4 reason) private {
        VM.expectRevert(reason);
        board.submitSigned(input, signature);
    }

    function _refuseDelivery(Held memory h, bytes4 reason) private {
        VM.prank(h.input.client);
        VM.expectRevert(reason);
        board.deliver(h.input, "");
    }
}
