// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";

/// Final outputs as the board stores them: each is a byte of length, then that many big-endian
/// bytes. An auction's price and winner then share one storage word.
library KeptOutputs {
    /// The most outputs that are kept.
    uint256 internal constant MOST = 32;

    function pack(uint256[] calldata outputs) internal pure returns (bytes memory packed) {
        for (uint256 i; i < outputs.length; ++i) {
            uint256 value = outputs[i];
            bytes memory digits = new bytes(Math.log256(value) + 1);
            for (uint256 j; j < digits.length; ++j) {
                digits[j] = bytes32(value)[32 - digits.length + j];
            }
            packed = abi.encodePacked(packed, uint8(digits.length), digits);
        }
    }

    function unpack(bytes memory packed) internal pure returns (uint256[] memory outputs) {
        uint256 count = 0;
        for (uint256 start; start < packed.length; start += 1 + uint8(packed[start])) {
            ++count;
        }
        outputs = new uint256[](count);
        uint256 next = 0;
        for (uint256 i; i < count; ++i) {
            uint256 length = uint8(packed[next++]);
            for (uint256 j; j < length; ++j) {
                outputs[i] = outputs[i] << 8 | uint8(packed[next++]);
            }
        }
    }
}
