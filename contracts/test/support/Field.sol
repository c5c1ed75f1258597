// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Group} from "./Group.sol";
import {Test} from "./Test.sol";

/// Plain arithmetic modulo r, and the secret of the tests' setup.
abstract contract Field is Test {
    uint256 internal constant TAU = 1_000_003;

    Group internal group;
    uint256 internal order;

    function use(Group group_) internal {
        group = group_;
        order = group_.order();
    }

    function plus(uint256 a, uint256 b) internal view returns (uint256) {
        return addmod(a, b, order);
    }

    function less(uint256 a, uint256 b) internal view returns (uint256) {
        return addmod(a, order - b % order, order);
    }

    function times(uint256 a, uint256 b) internal view returns (uint256) {
        return mulmod(a, b, order);
    }

    function power(uint256 base, uint256 exponent) internal view returns (uint256) {
        (bool ok, bytes memory result) = address(0x05).staticcall(abi.encode(32, 32, 32, base, exponent, order));
        require(ok);
        return abi.decode(result, (uint256));
    }

    function over(uint256 a, uint256 b) internal view returns (uint256) {
        return times(a, power(b, order - 2));
    }

    function hashed(bytes memory data) internal view returns (uint256) {
        return uint256(keccak256(data)) % order;
    }

    function rootOfUnity(uint256 size) internal view returns (uint256) {
        return power(group.bls() ? 7 : 5, (order - 1) / size);
    }
}
