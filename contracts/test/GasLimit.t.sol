// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {TooMuchGas} from "../src/Errors.sol";
import {IInputChecker, Yield, Yields} from "../src/interfaces/IInputChecker.sol";
import {Complaint, Scheme, Terms} from "../src/interfaces/Types.sol";
import {Held} from "./support/Clients.sol";
import {Fixture, Round} from "./support/Fixture.sol";

/// Terms are accepted only if their worst transactions fit 2^24 gas. Each test grows one size until
/// the board refuses it, and then runs the dearest transactions of the largest job that it accepts.
/// forge-config: default.isolate = true
contract GasLimitTest is Fixture {
    enum Size {
        Batch,
        Values,
        Outputs
    }

    uint256 private _dearest;

    function test_theShippedProgramsAreAdmitted() public eachCurve {
        for (uint8 n = 4; n <= (group.bls() ? 7 : 32); ++n) {
            (nodes, threshold) = (n, (n - 1) / 3);
            for (uint8 i; i < 3; ++i) {
                draftAuction(Scheme(i), i == 0 && group.bls() ? 64 : 128);
                (program.schema.stateSize, program.finalize.outputs) = (34, 17);
                VM.assertTrue(_admitted());
                draft(Scheme(i));
                program.schema.bounds = filled(80, 2 ** 192);
                program.schema.stateSize = 120;
                VM.assertTrue(n > 7 || _admitted());
            }
        }
    }

    function test_theLongestBatchFits() public eachCurve eachScheme {
        draftAuction(scheme, 1);
        program.schema.stateSize = 34;
        _stretch(Size.Batch, 256);
    }

    function test_theLongestBatchOfWideInputsFits() public eachCurve eachScheme {
        program.schema.bounds = filled(80, BOUND);
        _stretch(Size.Batch, 256);
    }

    function test_theWidestInputFitsWithFourNodes() public eachCurve eachScheme {
        program.schema.batch = 1;
        _stretch(Size.Values, 256);
    }

    function test_theWidestInputFitsWithThirtyTwoNodes() public eachCurve eachScheme {
        formCommittee(32, 10);
        program.schema.batch = 1;
        _stretch(Size.Values, 256);
    }

    function test_theLargestStateWithTheMostOutputsFits() public eachCurve {
        formCommittee(32, 10);
        (program.schema.stateSize, program.finalize.writesState) = (512, true);
        program.schema.publicBounds = filled(64, 2 ** 192);
        terms.publics = filled(64, 2 ** 192 - 1);
        _stretch(Size.Outputs, 65_535);
    }

    function test_theMostOutputsFit() public eachCurve {
        _stretch(Size.Outputs, 65_535);
    }

    function _stretch(Size size, uint256 most) private {
        uint256 low = 1;
        for (uint256 high = most; low < high;) {
            _resize(size, (low + high + 1) / 2);
            if (_admitted()) low = (low + high + 1) / 2;
            else high = (low + high + 1) / 2 - 1;
        }
        if (low < most) {
            _resize(size, low + 1);
            prepare();
            VM.expectRevert(TooMuchGas.selector);
            board.openJob(terms);
        }
        _resize(size, low);
        report("largest size", low);
        _dearest = 0;
        _run();
        report("  dearest transaction", _dearest);
    }

    function _resize(Size size, uint256 value) private {
        if (size == Size.Batch) {
            program.schema.batch = SafeCast.toUint16(value);
        } else if (size == Size.Values) {
            program.schema.bounds = filled(value, BOUND);
        } else {
            (program.process.outputs, program.finalize.outputs) = (SafeCast.toUint16(value), SafeCast.toUint16(value));
        }
        terms.maxInputs = 2 * uint32(program.schema.batch);
    }

    /// Asks the checker, which needs no keys.
    function _admitted() private view returns (bool ok) {
        Terms memory asked = terms;
        asked.programs = new bytes32[](1);
        asked.roster = new address[](asked.maxInputs);
        Yields[] memory yields = new Yields[](1);
        yields[0].process = Yield(program.process.outputs, program.process.writesState);
        yields[0].finalize = Yield(program.finalize.outputs, program.finalize.writesState);
        bytes memory answer;
        (ok, answer) = checker.staticcall(
            abi.encodeCall(IInputChecker.checkTerms, (asked, program.schema, yields, nodes, threshold))
        );
        if (!ok) VM.assertEq(answer, abi.encodePacked(TooMuchGas.selector));
    }

    /// The first batch has one bad share, and only the last value of each input is out of bounds, so
    /// that every check runs to its end. The second batch is settled whole, and then all rejected.
    function _run() private {
        open();
        uint256 batch = program.schema.batch;
        _send(0, true);
        Complaint memory complaint = complaintOf(0, nodes - 1);
        _measure(abi.encodeCall(board.complain, (complaint)), address(this));
        held(0).rejected = true;
        uint256[] memory numbers = new uint256[](batch);
        for (uint256 i = 1; i < 2 * batch; ++i) {
            if (i >= batch || scheme == Scheme.Ped) _send(i, false);
            if (i >= batch) numbers[i - batch] = i;
        }
        waitOut();
        settle(processRound());

        uint256 snapshot = VM.snapshotState();
        _measureRound(processRound());
        uint256 dearest = _dearest;
        VM.revertToState(snapshot);
        _dearest = dearest;
        Round memory r = processRound(numbers);
        _measureRound(r);
        states[job] = r.newState;
        for (uint256 i; i < batch; ++i) {
            held(numbers[i]).rejected = true;
        }
        _measureRound(finalRound(filled(program.finalize.outputs, order - 1)));
    }

    function _send(uint256 number, bool spoiled) private {
        Held memory h = build(number, order - 1);
        if (spoiled) spoil(h, nodes - 1);
        _measure(abi.encodeCall(board.submit, (h.input)), h.input.client);
        remember(number, h);
    }

    function _measureRound(Round memory r) private {
        signAs(r, uint32(2 ** uint256(nodes) - 1));
        _measure(abi.encodeCall(board.settle, (r.settlement)), address(this));
    }

    /// Runs the call under the cap. The floor on calldata must fit even if no byte were zero.
    function _measure(bytes memory data, address sender) private {
        VM.assertLe(21_000 + 40 * data.length, 2 ** 24);
        VM.prank(sender);
        (bool ok,) = address(board).call{gas: 2 ** 24 - 21_000}(data);
        uint256 used = VM.lastCallGas().used;
        VM.assertTrue(ok);
        VM.assertLe(used, 2 ** 24);
        if (used > _dearest) _dearest = used;
    }
}
