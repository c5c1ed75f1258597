// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Board} from "../../src/board/Board.sol";
import {Batch, Job} from "../../src/board/Job.sol";
import {Complaint, Input, Settlement} from "../../src/interfaces/Types.sol";

/// A board that believes everything, for showing that the auditor does not take the board's word.
contract UncheckedBoard is Board {
    constructor(address verifier_, address inputChecker_, bytes32 seed, address annex_)
        Board(verifier_, inputChecker_, seed, annex_)
    {}

    function _checkSender(address, address) internal view override {}

    function _checkSignature(address, bytes32, bytes calldata) internal view override {}

    function _checkSubmission(Job storage, Input calldata) internal view override {}

    function _checkDelivery(Job storage, Input calldata) internal view override {}

    function _checkInput(Job storage, Input calldata input) internal pure override returns (bytes32, bytes32) {
        return (keccak256(input.commitment), keccak256(input.envelope));
    }

    function _checkComplaint(Job storage, Complaint calldata) internal view override {}

    function _checkExpiry(Job storage) internal view override {}

    function _checkProof(Job storage, Settlement calldata, bool, uint256) internal view override {}

    /// Only the proof check reads the sum, and adding would refuse an invalid point.
    function _moveSum(Batch storage, bytes calldata, bool) internal override {}

    /// Before a program is chosen, the first in the list stands in for it.
    function _checkRound(Job storage job, Settlement calldata s) internal view override returns (bool, uint256) {
        return (keccak256(s.key) == _programs[job.program == 0 ? job.firstProgram : job.program].finalKey, 0);
    }
}
