// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bls12381} from "../curves/Bls12381.sol";
import {Verifier} from "./Verifier.sol";

/// The verifier on BLS12-381.
contract VerifierBls12381 is Bls12381, Verifier {
    bytes32 private immutable TAU_0;
    bytes32 private immutable TAU_1;
    bytes32 private immutable TAU_2;
    bytes32 private immutable TAU_3;
    bytes32 private immutable TAU_4;
    bytes32 private immutable TAU_5;
    bytes32 private immutable TAU_6;
    bytes32 private immutable TAU_7;

    constructor(bytes memory tau) Verifier(tau) {
        bytes32[8] memory words = abi.decode(tau, (bytes32[8]));
        (TAU_0, TAU_1, TAU_2, TAU_3) = (words[0], words[1], words[2], words[3]);
        (TAU_4, TAU_5, TAU_6, TAU_7) = (words[4], words[5], words[6], words[7]);
    }

    function curve() external pure returns (uint8) {
        return CURVE;
    }

    function tauG2() public view override returns (bytes memory) {
        return abi.encode(TAU_0, TAU_1, TAU_2, TAU_3, TAU_4, TAU_5, TAU_6, TAU_7);
    }
}
