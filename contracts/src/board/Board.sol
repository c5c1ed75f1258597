// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {AnnexMismatch, CurveMismatch, InsecureSetup, PlainEth} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {ISetupKey} from "../interfaces/ISetupKey.sol";
import {Chain} from "../libraries/Chain.sol";
import {BoardStorage} from "./BoardStorage.sol";
import {Jobs} from "./Jobs.sol";
import {Rounds} from "./Rounds.sol";
import {Surveys} from "./Surveys.sol";

/// The bulletin board, for the curve of its verifier: IBoard, IBoard2 and IExpiry. It has no owner.
///
/// All of that is more code than one contract may have. This one runs open jobs, and passes every
/// other call to the annex's code, which is fixed at deployment.
contract Board is Jobs, Rounds, Surveys {
    address private immutable ANNEX;
    bytes32 private immutable SEED;

    /// A `seed` other than zero marks an insecure setup, which only local chains accept.
    constructor(address verifier_, address inputChecker_, bytes32 seed, address annex_)
        BoardStorage(inputChecker_)
        Rounds(verifier_)
    {
        require(seed == 0 || Chain.isLocal(), InsecureSetup());
        require(ISetupKey(verifier_).curve() == CHECKER.curve(), CurveMismatch());
        // Each of these calls is one that only the right kind of contract answers.
        require(ISetupKey(verifier_).tauG2().length == 2 * CHECKER.pointSize(), CurveMismatch());
        require(IBoard(annex_).inputChecker() == inputChecker_, AnnexMismatch());
        ANNEX = annex_;
        SEED = seed;
    }

    receive() external payable {
        revert PlainEth();
    }

    /// The annex has no fallback, so it refuses any call that neither part knows.
    fallback(bytes calldata call) external payable returns (bytes memory) {
        if (!LowLevelCall.delegatecallNoReturn(ANNEX, call)) LowLevelCall.bubbleRevert();
        return LowLevelCall.returnData();
    }

    function version() external pure returns (uint32) {
        return 2;
    }

    function verifier() external view returns (address) {
        return VERIFIER;
    }

    function annex() external view returns (address) {
        return ANNEX;
    }

    function setup() external view returns (bytes memory tauG2, bytes32 seed) {
        return (ISetupKey(VERIFIER).tauG2(), SEED);
    }
}
