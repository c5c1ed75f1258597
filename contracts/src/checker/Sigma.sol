// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Curve} from "../curves/Curve.sol";

/// The steps that all the proofs of knowledge share.
abstract contract Sigma is Curve {
    /// s · base − c · point: the prover's first message, if its response s is right.
    function _announcement(bytes memory base, uint256 s, bytes calldata point, uint256 c)
        internal
        view
        returns (bytes memory)
    {
        bytes memory terms = _terms(2);
        _put(terms, 0, base, s);
        _put(terms, 1, point, 0, _minus(c));
        return _sum(terms);
    }

    function _challenge(bytes memory transcript) internal pure returns (uint256) {
        return uint256(keccak256(transcript)) % _order();
    }
}
