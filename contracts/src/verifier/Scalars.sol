// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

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

    function _isDomainSize(uint256 size) internal pure returns (bool) {
        unchecked {
            return size != 0 && size & (size - 1) == 0 && (_order() - 1) % size == 0;
        }
    }

    /// x^size − 1.
    function _vanishing(uint256 size, uint256 x) internal pure returns (uint256) {
        for (; size > 1; size >>= 1) {
            x = _times(x, x);
        }
        return _less(x, 1);
    }

    /// 1 / size. It divides r − 1, so no inversion is needed.
    function _oneOver(uint256 size) internal pure returns (uint256) {
        unchecked {
            return _order() - (_order() - 1) / size;
        }
    }
}
