// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bls12381} from "../curves/Bls12381.sol";
import {InputChecker} from "./InputChecker.sol";

/// The input checker on BLS12-381.
contract InputCheckerBls12381 is Bls12381, InputChecker {
    function curve() external pure returns (uint8) {
        return CURVE;
    }
}
