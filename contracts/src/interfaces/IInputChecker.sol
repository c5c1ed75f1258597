// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Format} from "../libraries/Format.sol";
import {Complaint, Entry, Program, Rejection, Schema, Terms} from "./Types.sol";

/// What one procedure yields.
struct Yield {
    uint16 outputs;
    bool writesState;
}

/// What a program's two procedures yield.
struct Yields {
    Yield process;
    Yield finalize;
}

/// The board's checks that need no storage. Each returns if all is well, and reverts otherwise.
interface IInputChecker {
    /// 0 for BN254, 1 for BLS12-381.
    function curve() external view returns (uint8);
    /// The bytes in a G1 point.
    function pointSize() external view returns (uint256);

    function checkCommittee(address board, uint8 threshold, Entry[] calldata entries) external view;
    function checkProgram(Program calldata program) external view;
    /// `yields` has one item for each program in the terms. The root is zero without a roster.
    function checkTerms(
        Terms calldata terms,
        Schema calldata schema,
        Yields[] calldata yields,
        uint8 nodes,
        uint8 threshold
    ) external view returns (bytes32 rosterRoot);

    // These three take the bases as they come. Checking them against the program is the caller's task.

    /// Checks lengths, points and the proof of knowledge, for these fields of an `Input`. The
    /// envelope may be empty. Returns the two hashes that the proof is bound to.
    function checkInput(
        Format format,
        bytes32 job,
        address client,
        uint32 number,
        uint256 bound,
        bytes calldata commitment,
        bytes calldata envelope,
        bytes calldata proof,
        bytes calldata bases
    ) external view returns (bytes32 commitmentHash, bytes32 envelopeHash);
    /// Checks that the share of the node with this encryption key is bad.
    function checkComplaint(Format format, Complaint calldata complaint, bytes calldata key) external view;
    /// Checks that the words open the record's commitment. Their bounds are the caller's to compare.
    function checkOpening(Format format, Rejection calldata rejection) external view;
    /// Adds or subtracts a point that has passed `checkInput`.
    function moveSum(bytes calldata sum, bytes calldata point, bool subtract) external view returns (bytes memory);
}
