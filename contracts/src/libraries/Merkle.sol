// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Hashes} from "@openzeppelin/contracts/utils/cryptography/Hashes.sol";

/// Merkle trees whose leaves are padded with zero words to a power of two.
library Merkle {
    /// For at least one leaf. Overwrites `leaves`.
    function root(bytes32[] memory leaves) internal pure returns (bytes32) {
        bytes32 padding = 0;
        for (uint256 count = leaves.length; count > 1; count = (count + 1) / 2) {
            for (uint256 i; i < count; i += 2) {
                leaves[i / 2] = _parent(leaves[i], i + 1 < count ? leaves[i + 1] : padding);
            }
            padding = _parent(padding, padding);
        }
        return leaves[0];
    }

    /// Whether `leaf` is number `index` of `count`. The exact depth keeps an inner node from posing as a leaf.
    function holds(bytes32 tree, uint256 count, uint256 index, bytes32 leaf, bytes32[] calldata path)
        internal
        pure
        returns (bool)
    {
        if (index >= count || path.length != depth(count)) return false;
        for (uint256 i; i < path.length; ++i) {
            leaf = (index >> i) & 1 == 0 ? _parent(leaf, path[i]) : _parent(path[i], leaf);
        }
        return leaf == tree;
    }

    function depth(uint256 count) internal pure returns (uint256 levels) {
        while (2 ** levels < count) ++levels;
    }

    function _parent(bytes32 left, bytes32 right) private pure returns (bytes32) {
        return Hashes.efficientKeccak256(left, right);
    }
}
