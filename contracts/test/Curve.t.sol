// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadLength,
    BadPoint,
    BadScalar,
    CurveCallFailed,
    CurveUnsupported,
    DegenerateChallenge
} from "../src/Errors.sol";
import {Field} from "./support/Field.sol";
import {Group} from "./support/Group.sol";
import {ICurveHarness} from "./support/ICurveHarness.sol";

/// The assembly of the curve library and of the verifier, against plain code.
abstract contract CurveTest is Field {
    ICurveHarness internal curve;
    uint256 internal size;

    function prepare(bool bls) internal {
        use(Group(deploy("Group", abi.encode(bls))));
        curve = ICurveHarness(deploy(bls ? "HarnessBls12381" : "HarnessBn254", ""));
        size = group.size();
    }

    function test_theBasesAreTheGeneratorsAndTheHashedPoint() public view {
        (bytes memory g, bytes memory h, bytes memory g2) = curve.bases();
        VM.assertEq(g, group.g());
        VM.assertEq(h, group.h());
        VM.assertEq(g2, group.g2Mul(1));
    }

    function testFuzz_aSumIsTheSumOfItsProducts(uint256[6] memory logs, uint256[6] memory all, uint8 shape)
        public
        view
    {
        uint256[] memory scalars = new uint256[](shape % 7);
        bytes memory points;
        uint256 expected;
        for (uint256 i; i < scalars.length; ++i) {
            if (logs[i] % 3 == 0) logs[i] = 0;
            scalars[i] = all[i];
            points = bytes.concat(points, group.gMul(logs[i]));
            expected = plus(expected, times(logs[i], scalars[i]));
        }
        VM.assertEq(curve.sum(points, scalars), group.gMul(expected));
    }

    function testFuzz_subtractingPointsSubtractsLogarithms(uint256 a, uint256 b, bool same) public view {
        if (same) b = a;
        (bytes memory point, bool infinity) = curve.subtract(group.gMul(a), group.gMul(b));
        VM.assertEq(point, group.gMul(less(a, b)));
        VM.assertTrue(infinity == (less(a, b) == 0));
    }

    function testFuzz_screeningReportsInfinityWhereverItIs(uint8[3] memory logs) public view {
        bytes memory points = bytes.concat(group.gMul(logs[0] % 4), group.gMul(logs[1] % 4), group.gMul(logs[2] % 4));
        VM.assertTrue(curve.screen(points) == (logs[0] % 4 != 0 && logs[1] % 4 != 0 && logs[2] % 4 != 0));
        curve.validate(points);
    }

    function testFuzz_aFlippedBitMakesAPointInvalid(uint256 log, uint16 bit) public view {
        bytes memory points = bytes.concat(group.gMul(log), group.h());
        points[bit / 8 % points.length] ^= bytes1(uint8(2 ** (bit % 8)));
        (bool valid,) = address(curve).staticcall{gas: 1e6}(abi.encodeCall(curve.validate, (points)));
        (bool summed,) = address(curve).staticcall{gas: 1e6}(abi.encodeCall(curve.sum, (points, pair(0, 0))));
        VM.assertTrue(!valid && !summed);
    }

    function test_aCoordinatePlusTheModulusIsRefused() public {
        (uint256 high, uint256 low) = abi.decode(group.modulus(), (uint256, uint256));
        for (uint256 end = size / 2; end <= size; end += size / 2) {
            bytes memory point = bump(group.h(), end - 32, low);
            if (high != 0) point = bump(point, end - 64, high + (wordAt(point, end - 32) < low ? 1 : 0));
            VM.expectRevert(BadPoint.selector);
            curve.screen(point);
        }
    }

    function testFuzz_aTermIsWrittenOnlyInsideItsBuffers(uint8 count, uint8 index, uint8 offset, uint8 wrap) public {
        (count, index) = (count % 4, index % 4);
        bytes memory source = bytes.concat(group.g(), group.h());
        // These would come back into range if the arithmetic wrapped.
        uint256 farIndex = index + (wrap % 4 == 1 ? 2 ** 251 : 0);
        uint256 farOffset = wrap % 4 == 2 ? type(uint256).max - offset % size : offset;
        if (farIndex < count && farOffset <= size) {
            bytes memory term = abi.encodePacked(slice(source, offset, size), uint256(1));
            bytes memory expected = patch(new bytes(count * term.length), index * term.length, term);
            VM.assertEq(curve.put(count, index, source, offset), expected);
        } else {
            VM.expectRevert(BadLength.selector);
            curve.put(count, farIndex, source, farOffset);
        }
    }

    function testFuzz_wordsAndHashesAreThoseOfPlainCode(bytes32 prefix, bytes memory data, uint8 offset) public {
        (bytes32 plain, bytes32 prefixed) = curve.hashes(prefix, data);
        VM.assertEq(plain, keccak256(data));
        VM.assertEq(prefixed, keccak256(bytes.concat(prefix, data)));
        if (uint256(offset) + 32 <= data.length) return VM.assertEq(curve.word(data, offset), wordAt(data, offset));
        VM.expectRevert(BadLength.selector);
        curve.word(data, offset);
    }

    function testFuzz_hashesOfWordsAreThoseOfPlainCode(uint256[] memory list, uint256[5] memory five) public view {
        (bytes32 ofList, bytes32 ofFive) = curve.wordHashes(list, five);
        VM.assertEq(ofList, keccak256(abi.encodePacked(list)));
        VM.assertEq(ofFive, keccak256(abi.encode(five)));
    }

    function testFuzz_aScalarIsAWordInsideItsSourceAndBelowTheOrder(bytes memory data, uint8 offset) public {
        // This would come back into range if the arithmetic wrapped.
        VM.expectRevert(BadLength.selector);
        curve.scalar(data, type(uint256).max - offset % 32);

        if (uint256(offset) + 32 > data.length) VM.expectRevert(BadLength.selector);
        else if (wordAt(data, offset) >= order) VM.expectRevert(BadScalar.selector);
        else return VM.assertEq(curve.scalar(data, offset), wordAt(data, offset));
        curve.scalar(data, offset);
    }

    function test_domainSizesArePowersOfTwoThatHaveRoots() public view {
        VM.assertTrue(!curve.isDomainSize(0));
        for (uint256 i; i < 255; ++i) {
            VM.assertTrue(curve.isDomainSize(2 ** i) == (i <= (group.bls() ? 32 : 28)));
            VM.assertTrue(!curve.isDomainSize(3 * 2 ** i));
        }
    }

    function testFuzz_weightsAreThoseOfTheFormulas(bytes32 seed, uint8 logN, uint8 logM, uint8 count) public view {
        uint256[6] memory d = _domains(2 ** uint256(logN % 29), 2 ** (logM % (uint256(logN % 29) + 1)));
        uint256[5] memory c = _drawn(seed);
        (uint256[] memory slots, uint256[6] memory claims, uint256[2] memory inverses) =
            curve.weigh(d, c, count % 12 + 1);
        VM.assertEq(slots.length, count % 12 + 1);
        for (uint256 j; j < slots.length; ++j) {
            VM.assertEq(slots[j], _lagrange(d[1], power(d[5], j), c[1]));
        }
        uint256[6] memory points = _points(d, c);
        for (uint256 i; i < 6; ++i) {
            VM.assertEq(claims[i], less(0, over(power(c[3], i), less(c[4], points[i]))));
        }
        VM.assertEq(times(inverses[0], less(power(c[0], d[0]), 1)), 1);
        VM.assertEq(times(inverses[1], slots[slots.length - 1]), 1);
    }

    function test_alphaOrBetaInHAndZetaAtAClaimAreRefused() public {
        uint256[6] memory d = _domains(64, 8);
        for (uint256 i; i < 8; ++i) {
            uint256[5] memory c = _drawn("seed");
            if (i < 2) c[i] = power(d[3], 3);
            else c[4] = _points(d, c)[i - 2];
            VM.expectRevert(DegenerateChallenge.selector);
            curve.weigh(d, c, 4);
        }
    }

    function test_anEmptyAddressNeverReadsAsAnAnswer() public {
        (bytes memory g, bytes memory g2) = (group.g(), group.g2Mul(1));
        uint160[3] memory precompiles = group.bls() ? [uint160(0x0b), 0x0c, 0x0f] : [uint160(0x06), 0x07, 0x08];
        bytes[3] memory calls = [
            abi.encodeCall(curve.subtract, (g, g)),
            abi.encodeCall(curve.sum, (g, filled(1, 0))),
            abi.encodeCall(curve.pairsToOne, (bytes.concat(g, g2)))
        ];
        string[2] memory names =
            group.bls() ? ["VerifierBls12381", "InputCheckerBls12381"] : ["VerifierBn254", "InputCheckerBn254"];
        for (uint256 i; i < 3; ++i) {
            VM.mockCall(address(precompiles[i]), "", "");
            (bool ok, bytes memory reason) = address(curve).staticcall(calls[i]);
            VM.assertTrue(!ok);
            VM.assertEq(reason, abi.encodePacked(CurveCallFailed.selector));
            for (uint256 j; j < 2; ++j) {
                VM.expectRevert(CurveUnsupported.selector);
                this.deploy(names[j], abi.encode(g2));
            }
            VM.clearMockedCalls();
        }
    }

    function _lagrange(uint256 m, uint256 point, uint256 beta) private view returns (uint256) {
        return over(times(point, less(power(beta, m), 1)), times(m, less(beta, point)));
    }

    function _domains(uint256 n, uint256 m) private view returns (uint256[6] memory) {
        return [n, m, 128, rootOfUnity(n), rootOfUnity(128), rootOfUnity(m)];
    }

    function _drawn(bytes32 seed) private view returns (uint256[5] memory drawn) {
        for (uint256 i; i < 5; ++i) {
            drawn[i] = hashed(abi.encode(seed, i));
        }
    }

    function _points(uint256[6] memory d, uint256[5] memory c) private view returns (uint256[6] memory) {
        return [c[0], c[1], times(d[3], c[1]), c[2], c[2], times(d[4], c[2])];
    }
}

contract Bn254Test is CurveTest {
    function setUp() public {
        prepare(false);
    }
}

contract Bls12381Test is CurveTest {
    function setUp() public {
        prepare(true);
    }

    function test_aPointOutsideTheSubgroupIsRefusedEvenTimesZero() public {
        bytes memory stray = group.stray();
        VM.assertTrue(curve.screen(stray));
        VM.expectRevert(CurveCallFailed.selector);
        curve.validate{gas: 1e6}(stray);
        VM.expectRevert(CurveCallFailed.selector);
        curve.sum{gas: 1e6}(stray, filled(1, 0));
    }
}
