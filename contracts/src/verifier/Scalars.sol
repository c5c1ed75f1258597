// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {DegenerateChallenge} from "../Errors.sol";
import {Curve} from "../curves/Curve.sol";

/// Arithmetic modulo r, on scalars below r, and on the domains whose sizes are powers of two.
abstract contract Scalars is Curve {
    function _plus(uint256 a, uint256 b) internal pure returns (uint256) {
        return addmod(a, b, _order());
    }

    function _less(uint256 a, uint256 b) internal pure returns (uint256) {
        unchecked {
            return addmod(a, _order() - b, _order());
        }
    }

    function _times(uint256 a, uint256 b) internal pure returns (uint256) {
        return mulmod(a, b, _order());
    }

    /// A power of two that divides r − 1.
    function _isDomainSize(uint256 size) internal pure returns (bool) {
        unchecked {
            return (size | (_order() - 1)) & (size - 1) == 0;
        }
    }

    /// x^size − 1.
    function _vanishing(uint256 size, uint256 x) internal pure returns (uint256) {
        uint256 r = _order();
        assembly ("memory-safe") {
            for {} gt(size, 15) { size := shr(4, size) } {
                x := mulmod(x, x, r)
                x := mulmod(x, x, r)
                x := mulmod(x, x, r)
                x := mulmod(x, x, r)
            }
            for {} gt(size, 1) { size := shr(1, size) } { x := mulmod(x, x, r) }
        }
        return _less(x, 1);
    }

    /// 1 / size. It divides r − 1, so no inversion is needed.
    function _oneOver(uint256 size) internal pure returns (uint256) {
        unchecked {
            return _order() - (_order() - 1) / size;
        }
    }

    /// Divides each numerator in place, with one inversion for all (Montgomery's trick).
    function _divideAll(uint256[] memory numerators, uint256[] memory denominators) internal view {
        assert(numerators.length == denominators.length);
        uint256 r = _order();
        uint256 product = 1;
        assembly ("memory-safe") {
            let end := shl(5, add(mload(numerators), 1))
            for { let i := 32 } lt(i, end) { i := add(i, 32) } {
                mstore(add(numerators, i), mulmod(mload(add(numerators, i)), product, r))
                product := mulmod(product, mload(add(denominators, i)), r)
            }
        }
        require(product != 0, DegenerateChallenge());
        uint256 inverse = _invert(product);
        assembly ("memory-safe") {
            for { let i := shl(5, mload(numerators)) } i { i := sub(i, 32) } {
                mstore(add(numerators, i), mulmod(mload(add(numerators, i)), inverse, r))
                inverse := mulmod(inverse, mload(add(denominators, i)), r)
            }
        }
    }
}
