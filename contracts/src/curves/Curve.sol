// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadLength, BadScalar, CurveCallFailed, CurveUnsupported} from "../Errors.sol";

/// What the verifier and the input checker need from a pairing curve.
///
/// Points are bytes in the precompiles' encoding. A linear combination is a buffer of terms, each
/// a point and then a scalar: allocate it with `_terms`, fill it with `_put`, and take its `_sum`.
///
/// The bounds checks are separate `require`s, which cost less than one with `&&`.
abstract contract Curve {
    address private constant MODEXP = address(0x05);

    /// A call to an empty address succeeds, so each precompile has to give a known answer.
    constructor() {
        (address add, address mul, address pairing) = _precompiles();
        bytes memory g = _g();
        bytes memory infinity = new bytes(_pointSize());
        _probe(add, bytes.concat(g, infinity), g);
        _probe(mul, abi.encodePacked(g, uint256(1)), g);
        _probe(pairing, bytes.concat(g, _g2()), abi.encode(0));
        _probe(pairing, bytes.concat(infinity, _g2()), abi.encode(1));
    }

    /// The scalar modulus r.
    function _order() internal pure virtual returns (uint256);
    /// The bytes in a G1 point. A G2 point has twice as many.
    function _pointSize() internal pure virtual returns (uint256);
    function _precompiles() internal pure virtual returns (address add, address mul, address pairing);
    /// The generator of G1.
    function _g() internal pure virtual returns (bytes memory);
    /// Pedersen's second base.
    function _h() internal pure virtual returns (bytes memory);
    /// The generator of G2.
    function _g2() internal pure virtual returns (bytes memory);

    /// Refuses what can be refused without a precompile. Enough only for points that go on to `_sum`.
    /// Returns whether none of them is the point at infinity.
    function _screen(bytes calldata points) internal pure virtual returns (bool finite);
    /// Reverts unless every point is canonical, on the curve and in the subgroup.
    function _validate(bytes calldata points) internal view virtual;
    /// Reverts unless every term's point is valid, whatever its scalar. Leaves `terms` unusable.
    function _sum(bytes memory terms) internal view virtual returns (bytes memory point);
    /// For a valid point.
    function _negate(bytes memory point) internal pure virtual returns (bytes memory);

    /// The sum is in the subgroup if both points are: not every curve's addition checks that.
    function _add(bytes memory a, bytes memory b) internal view returns (bytes memory) {
        (address add,,) = _precompiles();
        return _ask(add, bytes.concat(a, b), _pointSize());
    }

    /// Whether the pairings of the (G1, G2) pairs multiply to one. Reverts on an invalid point.
    function _pairsToOne(bytes memory pairs) internal view returns (bool) {
        (,, address pairing) = _precompiles();
        return abi.decode(_ask(pairing, pairs, 32), (uint256)) == 1;
    }

    /// For a scalar that is not zero.
    function _invert(uint256 x) internal view returns (uint256) {
        return abi.decode(_ask(MODEXP, abi.encode(32, 32, 32, x, _order() - 2, _order()), 32), (uint256));
    }

    /// Terms that are not set stay at infinity.
    function _terms(uint256 count) internal pure returns (bytes memory terms) {
        require(count < 2 ** 32, BadLength());
        uint256 size = _pointSize();
        assembly ("memory-safe") {
            let length := mul(count, add(size, 32))
            terms := mload(0x40)
            mstore(0x40, add(add(terms, 32), length))
            mstore(terms, length)
            calldatacopy(add(terms, 32), calldatasize(), length)
        }
    }

    /// Sets a term to the point at byte `offset` of `source`, times `scalar`.
    function _put(bytes memory terms, uint256 index, bytes calldata source, uint256 offset, uint256 scalar)
        internal
        pure
    {
        uint256 size = _pointSize();
        uint256 start;
        unchecked {
            start = index * (size + 32);
            require((index | offset) < 2 ** 32, BadLength());
            require(start < terms.length, BadLength());
            require(offset + size <= source.length, BadLength());
        }
        assembly ("memory-safe") {
            let term := add(add(terms, 32), start)
            calldatacopy(term, add(source.offset, offset), size)
            mstore(add(term, size), scalar)
        }
    }

    /// Sets a term to `point` times `scalar`.
    function _put(bytes memory terms, uint256 index, bytes memory point, uint256 scalar) internal pure {
        uint256 size = _pointSize();
        uint256 start;
        unchecked {
            start = index * (size + 32);
        }
        require(index < 2 ** 32, BadLength());
        require(start < terms.length, BadLength());
        require(point.length == size, BadLength());
        assembly ("memory-safe") {
            let term := add(add(terms, 32), start)
            mcopy(term, add(point, 32), size)
            mstore(add(term, size), scalar)
        }
    }

    /// The word at byte `offset`.
    function _word(bytes calldata source, uint256 offset) internal pure returns (uint256 word) {
        unchecked {
            require(offset < 2 ** 32, BadLength());
            require(offset + 32 <= source.length, BadLength());
        }
        assembly ("memory-safe") {
            word := calldataload(add(source.offset, offset))
        }
    }

    /// The word at byte `offset`, which must be below r: x + r would act as x under another name.
    function _scalar(bytes calldata source, uint256 offset) internal pure returns (uint256 scalar) {
        // As `_word`, whose call would cost more than its body.
        unchecked {
            require(offset < 2 ** 32, BadLength());
            require(offset + 32 <= source.length, BadLength());
        }
        assembly ("memory-safe") {
            scalar := calldataload(add(source.offset, offset))
        }
        require(scalar < _order(), BadScalar());
    }

    /// For a scalar below r.
    function _minus(uint256 x) internal pure returns (uint256) {
        unchecked {
            return (_order() - x) % _order();
        }
    }

    function _isInfinity(bytes memory point) internal pure returns (bool infinity) {
        assembly ("memory-safe") {
            let bits := 0
            for { let i := mload(point) } gt(i, 31) { i := sub(i, 32) } { bits := or(bits, mload(add(point, i))) }
            infinity := iszero(bits)
        }
    }

    /// A refusal, a lack of gas and an empty address all revert here, so none reads as an answer.
    function _ask(address precompile, bytes memory question, uint256 size) internal view returns (bytes memory answer) {
        bool ok;
        assembly ("memory-safe") {
            answer := mload(0x40)
            mstore(0x40, add(add(answer, 32), size))
            mstore(answer, size)
            ok := staticcall(gas(), precompile, add(question, 32), mload(question), add(answer, 32), size)
            ok := and(ok, eq(returndatasize(), size))
        }
        require(ok, CurveCallFailed());
    }

    function _probe(address precompile, bytes memory question, bytes memory expected) private view {
        (bool ok, bytes memory answer) = precompile.staticcall(question);
        require(ok && keccak256(answer) == keccak256(expected), CurveUnsupported());
    }
}
