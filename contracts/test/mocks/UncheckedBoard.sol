// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Board} from "../../src/board/Board.sol";
import {Batch, Job} from "../../src/board/Job.sol";
import {Complaint, Input, Settlement} from "../../src/interfaces/Types.sol";
import {Format} from "../../src/libraries/Format.sol";

/// A board that believes everything, for showing that the auditor does not take the board's word.
contract UncheckedBoard is Board {
    constructor(address verifier_, address inputChecker_, bytes32 seed) Board(verifier_, inputChecker_, seed) {}

    function _checkSender(address, address) internal view override {}

    function _checkSignature(address, bytes32, bytes calldata) internal view override {}

    function _checkSubmission(Job storage, Input calldata, bool) internal view override {}

    function _checkDelivery(Job storage, Input calldata) internal view override {}

    function _checkInput(
        Job storage,
        Format,
        Input calldata,
        bytes calldata commitment,
        bytes calldata envelope,
        bytes calldata
    ) internal pure override returns (bytes32, bytes32) {
        return (keccak256(commitment), keccak256(envelope));
    }

    function _checkComplaint(Job storage, Complaint calldata) internal view override {}

    function _checkExpiry(bytes32) internal view override {}

    function _checkProof(Job storage, Settlement calldata, uint256[] calldata, bytes calldata, bool, uint256)
        internal
        view
        override
    {}

    /// Only the proof check reads the sum, and adding would refuse an invalid point.
    function _moveSum(Batch storage, bytes calldata, bool) internal override {}

    /// Before a program is chosen, the first in the list stands in for it.
    function _checkRound(Job storage job, Settlement calldata s, uint256[] calldata, bytes calldata)
        internal
        view
        override
        returns (bool, uint256)
    {
        return (keccak256(s.key) == _programs[job.program == 0 ? job.firstProgram : job.program].finalKey, 0);
    }
}
