// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bn254} from "../curves/Bn254.sol";
import {Verifier} from "./Verifier.sol";

/// The verifier on BN254.
contract VerifierBn254 is Bn254, Verifier {
    bytes32 private immutable TAU_0;
    bytes32 private immutable TAU_1;
    bytes32 private immutable TAU_2;
    bytes32 private immutable TAU_3;

    constructor(bytes memory tau) Verifier(tau) {
        (TAU_0, TAU_1, TAU_2, TAU_3) = abi.decode(tau, (bytes32, bytes32, bytes32, bytes32));
    }

    function curve() external pure returns (uint8) {
        return CURVE;
    }

    function tauG2() public view override returns (bytes memory) {
        return abi.encode(TAU_0, TAU_1, TAU_2, TAU_3);
    }
}
