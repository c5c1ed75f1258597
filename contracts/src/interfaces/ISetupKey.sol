// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// The curve and setup that a verifier was deployed for.
interface ISetupKey {
    /// 0 for BN254, 1 for BLS12-381.
    function curve() external view returns (uint8);
    /// The setup's tau in G2.
    function tauG2() external view returns (bytes memory);
}
