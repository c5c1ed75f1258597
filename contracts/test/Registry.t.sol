// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IBoard} from "../src/interfaces/IBoard.sol";
import {Entry, Schema, Scheme} from "../src/interfaces/Types.sol";
import {Vm} from "./support/Test.sol";
import {World} from "./support/World.sol";

contract RegistryTest is World {
    function test_theBoardNamesItsCurveAndSetup() public eachCurve {
        (bytes memory tau, bytes32 seed) = board.setup();
        VM.assertEq(tau, simulator.tauG2());
        VM.assertEq(seed, "seed");
        VM.assertEq(board.curve(), group.bls() ? 1 : 0);
        VM.assertEq(board.verifier(), verifier);
        VM.assertEq(board.inputChecker(), checker);
        VM.assertEq(board.version(), 2);
    }

    function test_anInsecureSetupIsRefusedOffLocalChains() public {
        deployOn(false);
        VM.chainId(1337);
        deploy("Board", abi.encode(verifier, checker, SEED, annex));
        VM.chainId(11_155_111);
        deploy("Board", abi.encode(verifier, checker, 0, annex));
        VM.expectRevert(Errors.InsecureSetup.selector);
        this.deploy("Board", abi.encode(verifier, checker, SEED, annex));
    }

    function test_aVerifierAndCheckerOfDifferentCurvesAreRefused() public {
        deployOn(false);
        address other = deploy("InputCheckerBls12381", "");
        VM.expectRevert(Errors.CurveMismatch.selector);
        this.deploy("Board", abi.encode(verifier, other, 0, annex));
    }

    function test_aCommitteeIsNamedByItsHashAndLoggedOnce() public eachCurve {
        Entry[] memory list = entries(7);
        VM.recordLogs();
        bytes32 id = board.registerCommittee(2, list);
        VM.assertEq(board.registerCommittee(2, list), id);
        Vm.Log[] memory logs = VM.getRecordedLogs();
        VM.assertEq(logs.length, 1);
        VM.assertEq(logs[0].topics[1], id);
        VM.assertEq(logs[0].data, abi.encode(2, list));
        VM.assertEq(id, keccak256(abi.encode(2, list)));
        VM.assertEq(board.committeeBlock(id), block.number);
        VM.assertEq(board.committeeBlock("unknown"), 0);
    }

    function test_anImpossibleCommitteeSizeIsRefused() public {
        deployOn(false);
        _refuse(0, entries(4), Errors.BadCommitteeSize.selector);
        _refuse(1, entries(3), Errors.BadCommitteeSize.selector);
        _refuse(2, entries(6), Errors.BadCommitteeSize.selector);
        _refuse(1, entries(33), Errors.BadCommitteeSize.selector);
        _refuse(86, entries(4), Errors.BadCommitteeSize.selector);
    }

    function test_noAccountOrKeyIsListedTwice() public eachCurve {
        for (uint256 i; i < 3; ++i) {
            Entry[] memory list = entries(4);
            if (i == 0) list[3].account = list[1].account;
            if (i == 1) list[3].transportKey = list[1].transportKey;
            uint256 account = parties.accountKey(i == 0 ? 1 : 3);
            list[3] = parties.signEntry(address(board), list[3], account, parties.encryptionKey(i == 2 ? 1 : 3));
            _refuse(1, list, Errors.RepeatedNode.selector);
        }
    }

    function test_anEntryIsSignedWholeForThisBoardAndChain() public eachCurve {
        for (uint256 i; i < 5; ++i) {
            Entry[] memory list = entries(5);
            if (i == 0) list[4].endpoint = "elsewhere.example:7000";
            if (i == 1) list[4].transportKey = "another";
            if (i == 2) list[4].encryptionKey = group.g();
            if (i == 3) list[4] = parties.entry(address(1), 4);
            if (i == 4) VM.chainId(block.chainid + 1);
            _refuse(1, list, Errors.BadEntrySignature.selector);
        }
        VM.chainId(31_337);
    }

    function test_aNodeMustHoldItsEncryptionKey() public eachCurve {
        Entry[] memory list = entries(4);
        list[3].keyProof = list[2].keyProof;
        _refuse(1, list, Errors.BadKeyProof.selector);
        list[3] = parties.signEntry(address(board), list[3], parties.accountKey(3), 0);
        _refuse(1, list, Errors.BadKeyProof.selector);
        list = entries(4);
        list[3].keyProof = bump(list[3].keyProof, 32, order);
        _refuse(1, list, Errors.BadScalar.selector);
    }

    function test_anEndpointHasAtMost255Bytes() public {
        deployOn(false);
        Entry[] memory list = entries(4);
        list[0].endpoint = string(new bytes(255));
        list[0] = parties.signEntry(address(board), list[0], parties.accountKey(0), parties.encryptionKey(0));
        board.registerCommittee(1, list);
        list[0].endpoint = string(new bytes(256));
        _refuse(1, list, Errors.EndpointTooLong.selector);
    }

    function test_aProgramIsNamedByItsHashAndLoggedOnce() public eachCurve eachScheme {
        VM.recordLogs();
        bytes32 id = register();
        VM.assertEq(board.registerProgram(program), id);
        Vm.Log[] memory logs = VM.getRecordedLogs();
        VM.assertEq(logs.length, 1);
        VM.assertEq(logs[0].topics[0], IBoard.ProgramRegistered.selector);
        VM.assertEq(logs[0].data, abi.encode(program));
        VM.assertEq(id, keccak256(abi.encode(program)));
        VM.assertEq(board.programBlock(id), block.number);
        (Schema memory schema, uint16 outputs) = board.programShape(id);
        VM.assertEq(abi.encode(schema, outputs), abi.encode(program.schema, 2));
    }

    function test_theLargestProgramRegistersWithinTheGasCap() public {
        deployOn(true);
        program.schema = Schema(Scheme.Ped, 256, 1, true, filled(256, 2 ** 192), filled(64, 2 ** 192), 512, 0);
        (program.source, program.params) = (string(new bytes(32_768)), string(new bytes(4096)));
        program.process.key = simulator.makeKey(64 + 3 + 256, 1024 + 256 * 256, 0);
        program.finalize.key = simulator.makeKey(64 + 3, 512, 0);
        board.registerProgram{gas: 2 ** 24 - 16 * 50_000}(program);
    }

    function test_aProgramBeyondALimitIsRefused() public {
        deployOn(false);
        for (uint256 i; i < 12; ++i) {
            draft(i == 11 ? Scheme.Succ : Scheme.Ped);
            index();
            Schema storage schema = program.schema;
            if (i == 0) schema.batch = 0;
            if (i == 1) schema.batch = 257;
            if (i == 2) delete schema.bounds;
            if (i == 3) schema.bounds = filled(257, 1);
            if (i == 4) schema.publicBounds = filled(65, 1);
            if (i == 5) schema.stateSize = 513;
            if (i == 6) program.source = string(new bytes(32_769));
            if (i == 7) program.params = string(new bytes(4097));
            if (i == 8) schema.bounds[1] = 2 ** 192 + 1;
            if (i == 9) schema.publicBounds[0] = 2 ** 192 + 1;
            if (i == 10) schema.basesRoot = "root";
            if (i == 11) schema.boundPerInput = true;
            if (i < 6) _refuse(Errors.BadProgramSize.selector);
            else if (i < 8) _refuse(Errors.ProgramTextTooLong.selector);
            else _refuse(i < 10 ? Errors.BoundTooLarge.selector : Errors.SchemeMismatch.selector);
        }
    }

    function test_keysMustMatchTheStatementsAndBases() public eachCurve eachScheme {
        for (uint256 i; i < 8; ++i) {
            index();
            bytes memory key = i < 4 ? program.process.key : program.finalize.key;
            key = i % 4 == 3 ? bytes.concat(key, hex"00") : bump(key, 192 + 32 * (i % 4), 1);
            if (i < 4) program.process.key = key;
            else program.finalize.key = key;
            _refuse(Errors.KeyMismatch.selector);
        }
    }

    function _refuse(uint8 threshold_, Entry[] memory list, bytes4 reason) private {
        VM.expectRevert(reason);
        board.registerCommittee(threshold_, list);
    }

    function _refuse(bytes4 reason) private {
        VM.expectRevert(reason);
        board.registerProgram(program);
    }
}
