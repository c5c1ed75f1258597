// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Byte offsets in an index key: nine words, then six points.
library IndexKey {
    uint256 internal constant N = 0;
    uint256 internal constant M = 32;
    uint256 internal constant K = 64;
    uint256 internal constant OMEGA = 96;
    uint256 internal constant G = 128;
    uint256 internal constant RHO = 160;
    uint256 internal constant PUBLICS = 192;
    uint256 internal constant COMMITMENTS = 224;
    uint256 internal constant BASES_ROOT = 256;
    uint256 internal constant POINTS = 288;

    function size(uint256 point) internal pure returns (uint256) {
        return POINTS + 6 * point;
    }

    /// The bytes in a point of a registered key's curve.
    function pointSize(bytes calldata key) internal pure returns (uint256) {
        return (key.length - POINTS) / 6;
    }
}
