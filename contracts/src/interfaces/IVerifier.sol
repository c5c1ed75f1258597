// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Checks proofs against one setup.
interface IVerifier {
    /// Returns if the proof is valid for the statement, and reverts otherwise.
    function verify(
        bytes32 context,
        bytes calldata key,
        uint256[] calldata publics,
        bytes calldata commitments,
        bytes calldata rosterSum,
        bytes calldata proof
    ) external view;
}
