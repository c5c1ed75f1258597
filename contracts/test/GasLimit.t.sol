// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {TooManyBytes, TooMuchGas} from "../src/Errors.sol";
import {IInputChecker, Yield, Yields} from "../src/interfaces/IInputChecker.sol";
import {Complaint, Scheme, Terms} from "../src/interfaces/Types.sol";
import {Held} from "./support/Clients.sol";
import {Round} from "./support/Fixture.sol";
import {Replayed} from "./support/Replayed.sol";

/// Terms are accepted only if their worst transactions fit 2^24 gas and a mempool. Each test grows one
/// size until the board refuses it, and then runs the dearest transactions of the largest accepted job.
/// forge-config: default.isolate = true
contract GasLimitTest is Replayed {
    enum Size {
        Batch,
        Values,
        Outputs
    }

    /// geth's limit, less a transaction's other fields.
    uint256 private constant CALLDATA = 131_072 - 256;

    string private _label;

    /// With 16 items, whose state is the largest.
    function test_theShippedAuctionIsAdmittedWithAnyCommittee() public eachCurve eachScheme {
        for (uint8 n = 4; n <= 32; ++n) {
            (nodes, threshold) = (n, (n - 1) / 3);
            draftAuction(scheme, scheme == Scheme.Ped ? 64 : 128);
            (program.schema.stateSize, program.finalize.outputs) = (34, 17);
            VM.assertEq(_refusal(), 0);
        }
    }

    /// 256 times take 80 values an input, and at most 120 of state.
    function test_theShippedLogrankIsAdmittedWithSevenNodes() public eachCurve eachScheme {
        (nodes, threshold) = (7, 2);
        program.schema.bounds = filled(80, 2 ** 192);
        program.schema.stateSize = 120;
        VM.assertEq(_refusal(), 0);
    }

    /// 512 times take 158 values an input, and about 206 of state for 16 hospitals.
    function test_aLogrankOfTwiceTheTimesNeedsBatchesOfOneOnBls() public eachCurve eachScheme {
        program.schema.bounds = filled(158, 2 ** 192);
        program.schema.stateSize = 206;
        if (group.bls()) {
            VM.assertEq(_refusal(), TooManyBytes.selector);
            program.schema.batch = 1;
        }
        VM.assertEq(_refusal(), 0);
    }

    function test_aBatchThatCannotFillIsChargedOnlyForItsInputs() public eachCurve {
        draftAuction(Scheme.Ped, 180);
        VM.assertTrue(_refusal() != 0);
        terms.maxInputs = 100;
        VM.assertEq(_refusal(), 0);
    }

    function test_theLongestBatchFits() public eachCurve eachScheme {
        draftAuction(scheme, 1);
        program.schema.stateSize = 34;
        _stretch("batch of bids", Size.Batch, 256);
    }

    function test_theLongestBatchOfWideInputsFits() public eachCurve eachScheme {
        program.schema.bounds = filled(80, BOUND);
        _stretch("batch of 80 values each", Size.Batch, 256);
    }

    /// Here the work, and not the bytes, is what stops the batch.
    function test_theLongestBatchOfWideInputsFitsBesideALargeState() public eachCurve eachScheme {
        program.schema.bounds = filled(80, BOUND);
        program.schema.stateSize = group.bls() ? 256 : 512;
        _stretch("batch of 80 values each, with a large state", Size.Batch, 256);
    }

    function test_theWidestInputFitsWithFourNodes() public eachCurve eachScheme {
        program.schema.batch = 1;
        _stretch("values with 4 nodes", Size.Values, 256);
    }

    function test_theWidestInputFitsWithThirtyTwoNodes() public eachCurve eachScheme {
        formCommittee(32, 10);
        program.schema.batch = 1;
        _stretch("values with 32 nodes", Size.Values, 256);
    }

    function test_theWidestInputIsDeliveredInTwoPhases() public eachCurve eachScheme {
        formCommittee(32, 10);
        program.schema.batch = 1;
        makeTwoPhase();
        _grow("values with 32 nodes, delivered", Size.Values, 256);
        openReplayed();
        Held memory h = build(0, order - 1);
        _measure(abi.encodeCall(board.submit, (h.input)), h.input.client);
        remember(0, h);
        VM.warp(terms.closesAt);
        _measure(abi.encodeCall(board.deliver, (buildDelivery(0).input, "")), h.input.client);
        VM.assertEq(board.status(job).delivered, 1);
    }

    function test_theLargestStateWithTheMostOutputsFits() public eachCurve {
        formCommittee(32, 10);
        // On BLS12-381, an old and a new state of 512 points would be a whole transaction.
        (program.schema.stateSize, program.finalize.writesState) = (group.bls() ? 448 : 512, true);
        program.schema.publicBounds = filled(64, 2 ** 192);
        terms.publics = filled(64, 2 ** 192 - 1);
        _stretch("outputs with the largest state", Size.Outputs, 65_535);
    }

    function test_theMostOutputsFit() public eachCurve {
        _stretch("outputs", Size.Outputs, 65_535);
    }

    function test_theLargestStateWithTheMostKeptOutputsFits() public eachCurve {
        (program.schema.stateSize, program.finalize.writesState) = (group.bls() ? 448 : 512, true);
        terms.gate = address(0x6a7e);
        _stretch("kept outputs", Size.Outputs, 32);
    }

    function _stretch(string memory what, Size size, uint256 most) private {
        _grow(what, size, most);
        _run();
    }

    /// Leaves `size` at the largest value that the board accepts.
    function _grow(string memory what, Size size, uint256 most) private {
        uint256 low = 1;
        for (uint256 high = most; low < high;) {
            _resize(size, (low + high + 1) / 2);
            if (_refusal() == 0) low = (low + high + 1) / 2;
            else high = (low + high + 1) / 2 - 1;
        }
        if (low < most) {
            _resize(size, low + 1);
            prepare();
            VM.expectRevert(_refusal());
            board.openJob(terms);
        }
        _resize(size, low);
        string memory under = scheme == Scheme.Ped ? "Ped" : scheme == Scheme.Lipmaa ? "Lipmaa" : "Succ";
        _label = string.concat("largest job, ", what, ", ", under, ": ", Strings.toString(low));
        report(_label, low);
    }

    function _resize(Size size, uint256 value) private {
        if (size == Size.Batch) {
            program.schema.batch = SafeCast.toUint16(value);
        } else if (size == Size.Values) {
            program.schema.bounds = filled(value, BOUND);
        } else {
            (program.process.outputs, program.finalize.outputs) = (SafeCast.toUint16(value), SafeCast.toUint16(value));
        }
        terms.maxInputs = 3 * uint32(program.schema.batch);
    }

    /// Asks the checker, which needs no keys. Zero if it admits the terms.
    function _refusal() private view returns (bytes4 reason) {
        Terms memory asked = terms;
        asked.programs = new bytes32[](1);
        if (scheme != Scheme.Ped) asked.roster = new address[](asked.maxInputs);
        Yields[] memory yields = new Yields[](1);
        yields[0].process = Yield(program.process.outputs, program.process.writesState);
        yields[0].finalize = Yield(program.finalize.outputs, program.finalize.writesState);
        (bool ok, bytes memory answer) = checker.staticcall(
            abi.encodeCall(IInputChecker.checkTerms, (asked, program.schema, yields, nodes, threshold))
        );
        if (ok) return 0;
        reason = abi.decode(abi.encodePacked(answer, bytes28(0)), (bytes4));
        VM.assertTrue(reason == TooMuchGas.selector || reason == TooManyBytes.selector);
    }

    /// Only the last value of each input is out of bounds, so that every check runs to its end. The
    /// first input has a bad share. The second batch is settled whole, and the third is all rejected.
    function _run() private {
        uint256 batch = program.schema.batch;
        openReplayed();
        _send(0, true);
        Complaint memory complaint = complaintOf(0, nodes - 1);
        _measure(abi.encodeCall(board.complain, (complaint)), address(this));
        held(0).rejected = true;
        uint256[] memory numbers = new uint256[](batch);
        for (uint256 i = 1; i < 3 * batch; ++i) {
            // Under a roster a whole batch costs what an empty one does, so those inputs are spared.
            if (i >= 2 * batch || scheme == Scheme.Ped) _send(i, false);
            if (i >= 2 * batch) numbers[i - 2 * batch] = i;
        }
        waitOut();
        _measureRound(processRound());
        _measureRound(processRound());
        _measureRound(processRound(numbers));
        _measureRound(finalRound(filled(program.finalize.outputs, order - 1)));
    }

    function _send(uint256 number, bool spoiled) private {
        Held memory h = build(number, order - 1);
        if (spoiled) spoil(h, nodes - 1);
        _measure(abi.encodeCall(board.submit, (h.input)), terms.gate == address(0) ? h.input.client : terms.gate);
        remember(number, h);
    }

    function _measureRound(Round memory r) private {
        signAs(r, uint32(2 ** uint256(nodes) - 1));
        bytes memory data = abi.encodeCall(board.settle, (r.settlement));
        // A mempool is promised for only 32 of a roster's rejections.
        uint256 rejections = r.settlement.rejections.length;
        uint256 spared;
        if (terms.roster.length != 0 && rejections > 32) {
            spared = (rejections - 32) * abi.encode(r.settlement.rejections[0]).length;
        }
        VM.assertLe(data.length - spared, CALLDATA);
        _fit(data, address(this));
        remember(r);
    }

    function _measure(bytes memory data, address sender) private {
        VM.assertLe(data.length, CALLDATA);
        _fit(data, sender);
    }

    /// Runs the call under the cap. EIP-7976's floor on calldata must fit too.
    function _fit(bytes memory data, address sender) private {
        VM.assertLe(21_000 + 64 * data.length, 2 ** 24);
        transact(_label, sender, address(board), 0, data);
    }
}
