// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// The one call of Arbitrum's precompile that the board makes.
interface IArbSys {
    function arbBlockNumber() external view returns (uint256);
}

/// What differs from chain to chain.
library Chain {
    address private constant ARB_SYS = address(0x64);
    /// Another chain's precompile at that address may burn all the gas that it is given.
    uint256 private constant PROBE_GAS = 100_000;

    function isLocal() internal view returns (bool) {
        return block.chainid == 31_337 || block.chainid == 1337;
    }

    /// For constructors. A deployer who starves the probe has too little gas left to store the code.
    function isArbitrum() internal view returns (bool) {
        if (ARB_SYS.code.length == 0) return false;
        (bool ok, bytes memory answer) = ARB_SYS.staticcall{gas: PROBE_GAS}(abi.encodeCall(IArbSys.arbBlockNumber, ()));
        return ok && answer.length == 32;
    }

    /// The number under which this block's logs are found. On Arbitrum, `block.number` is Ethereum's.
    function blockNumber(bool arbitrum) internal view returns (uint64) {
        return uint64(arbitrum ? IArbSys(ARB_SYS).arbBlockNumber() : block.number);
    }

    /// The largest transaction that the mempool carries: Arbitrum's sequencer's, or geth's.
    function transactionBytes(bool arbitrum) internal pure returns (uint256) {
        return arbitrum ? 95_000 : 131_072;
    }
}
