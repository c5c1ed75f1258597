// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Bls12381} from "../../src/curves/Bls12381.sol";
import {Bn254} from "../../src/curves/Bn254.sol";
import {Digests} from "../../src/libraries/Digests.sol";
import {Challenges, Domains, Weights} from "../../src/verifier/Weights.sol";
import {ICurveHarness} from "../support/ICurveHarness.sol";

/// Runs each piece of assembly with the free memory full of ones.
abstract contract CurveHarness is ICurveHarness, Weights {
    modifier dirty() {
        _soil();
        _;
    }

    function bases() external pure dirty returns (bytes memory, bytes memory, bytes memory) {
        return (_g(), _h(), _g2());
    }

    function screen(bytes calldata points) external pure returns (bool) {
        return _screen(points);
    }

    function validate(bytes calldata points) external view dirty {
        _validate(points);
    }

    function sum(bytes calldata points, uint256[] calldata scalars) external view dirty returns (bytes memory) {
        bytes memory terms = _terms(scalars.length + 1);
        for (uint256 i; i < scalars.length; ++i) {
            if (i % 2 == 0) _put(terms, i, points, i * _pointSize(), scalars[i]);
            else _put(terms, i, points[i * _pointSize():(i + 1) * _pointSize()], scalars[i]);
        }
        return _sum(terms);
    }

    function put(uint256 count, uint256 index, bytes calldata source, uint256 offset)
        external
        pure
        dirty
        returns (bytes memory terms)
    {
        terms = _terms(count);
        _put(terms, index, source, offset, 1);
    }

    function subtract(bytes calldata a, bytes calldata b) external view dirty returns (bytes memory point, bool) {
        point = _add(a, _negate(b));
        return (point, _isInfinity(point));
    }

    function pairsToOne(bytes calldata pairs) external view dirty returns (bool) {
        return _pairsToOne(pairs);
    }

    function word(bytes calldata source, uint256 offset) external pure returns (uint256) {
        return _word(source, offset);
    }

    function scalar(bytes calldata source, uint256 offset) external pure returns (uint256) {
        return _scalar(source, offset);
    }

    function hashes(bytes32 prefix, bytes calldata data) external pure dirty returns (bytes32, bytes32) {
        return (Digests.digest(data), Digests.digestAfter(data, prefix));
    }

    function wordHashes(uint256[] calldata list, uint256[5] calldata five)
        external
        pure
        dirty
        returns (bytes32, bytes32)
    {
        return (Digests.digest(list), Digests.digest(five[0], five[1], five[2], five[3], five[4]));
    }

    function isDomainSize(uint256 size) external pure returns (bool) {
        return _isDomainSize(size);
    }

    function weigh(uint256[6] calldata domains, uint256[5] calldata drawn, uint256 count)
        external
        view
        dirty
        returns (uint256[] memory, uint256[6] memory, uint256[2] memory)
    {
        Challenges memory c;
        (c.alpha, c.beta, c.gamma, c.xi, c.zeta) = (drawn[0], drawn[1], drawn[2], drawn[3], drawn[4]);
        _weigh(c, abi.decode(abi.encode(domains), (Domains)), count);
        return (c.slots, c.claims, [c.overVAlpha, c.overBlinder]);
    }

    function _soil() private pure {
        assembly ("memory-safe") {
            for { let i := 0 } lt(i, 8192) { i := add(i, 32) } { mstore(add(mload(0x40), i), not(0)) }
        }
    }
}

contract HarnessBn254 is Bn254, CurveHarness {}

contract HarnessBls12381 is Bls12381, CurveHarness {}
