// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Points forge's invariant runs at the test contract's own `act`, whose arguments pick the next move.
abstract contract Invariant {
    struct FuzzSelector {
        address target;
        bytes4[] selectors;
    }

    function act(uint256 seed) external virtual;

    function targetContracts() external view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(this);
    }

    function targetSelectors() external view returns (FuzzSelector[] memory targets) {
        targets = new FuzzSelector[](1);
        targets[0] = FuzzSelector(address(this), new bytes4[](1));
        targets[0].selectors[0] = this.act.selector;
    }

    /// One of `count` choices. Each `question` gets an answer of its own from the same seed.
    function pick(uint256 seed, string memory question, uint256 count) internal view returns (uint256) {
        return uint256(keccak256(abi.encode(seed, question, block.timestamp))) % count;
    }
}
