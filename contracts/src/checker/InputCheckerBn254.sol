// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bn254} from "../curves/Bn254.sol";
import {InputChecker} from "./InputChecker.sol";

/// The input checker on BN254.
contract InputCheckerBn254 is Bn254, InputChecker {
    function curve() external pure returns (uint8) {
        return CURVE;
    }
}
