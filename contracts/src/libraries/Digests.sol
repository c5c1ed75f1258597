// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Keccak-256, without allocating memory for what is hashed.
library Digests {
    /// keccak256(data).
    function digest(bytes calldata data) internal pure returns (bytes32 result) {
        assembly ("memory-safe") {
            let scratch := mload(0x40)
            calldatacopy(scratch, data.offset, data.length)
            result := keccak256(scratch, data.length)
        }
    }

    /// keccak256(abi.encodePacked(words)).
    function digest(uint256[] calldata words) internal pure returns (bytes32 result) {
        assembly ("memory-safe") {
            let scratch := mload(0x40)
            let length := shl(5, words.length)
            calldatacopy(scratch, words.offset, length)
            result := keccak256(scratch, length)
        }
    }

    /// keccak256(abi.encode(a, b, c, d, e)).
    function digest(uint256 a, uint256 b, uint256 c, uint256 d, uint256 e) internal pure returns (bytes32 result) {
        assembly ("memory-safe") {
            let scratch := mload(0x40)
            mstore(scratch, a)
            mstore(add(scratch, 32), b)
            mstore(add(scratch, 64), c)
            mstore(add(scratch, 96), d)
            mstore(add(scratch, 128), e)
            result := keccak256(scratch, 160)
        }
    }

    /// keccak256(prefix ‖ data).
    function digestAfter(bytes calldata data, bytes32 prefix) internal pure returns (bytes32 result) {
        assembly ("memory-safe") {
            let scratch := mload(0x40)
            mstore(scratch, prefix)
            calldatacopy(add(scratch, 32), data.offset, data.length)
            result := keccak256(scratch, add(32, data.length))
        }
    }
}
