// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Stands in for Arbitrum's precompile, when its code is placed at address 0x64.
contract TestArbSys {
    /// Slot 0: how far the chain's own block numbers are ahead of `block.number`.
    uint256 public offset;

    function arbBlockNumber() external view returns (uint256) {
        return block.number + offset;
    }
}
