// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Yield, Yields} from "../interfaces/IInputChecker.sol";
import {Schema, Scheme} from "../interfaces/Types.sol";
import {IndexKey} from "../libraries/IndexKey.sol";
import {Merkle} from "../libraries/Merkle.sol";
import {Statements} from "./Statements.sol";

/// Upper bounds on the gas of a job's transactions. A job that could not reject a bad input, or
/// settle a batch, would let one client stop it. docs/contracts.md explains the figures.
library GasBound {
    /// The sizes that the bounds depend on.
    struct Sizes {
        bool ped;
        uint256 point;
        uint256 nodes;
        uint256 threshold;
        uint256 groups;
        // The words that open one group: its values and its blind.
        uint256 words;
        // The bytes of one slot's bases, with their path.
        uint256 bases;
    }

    /// 2^24, less the 1/64 that each of three nested calls holds back.
    uint256 internal constant LIMIT = 16_000_000;
    /// What any transaction may spend on pairings, storage, signatures and its gate.
    uint256 private constant FIXED = 700_000;
    uint256 private constant LOG_BYTE = 8;

    /// The most that any one input, complaint or settlement can cost.
    function worst(Schema calldata schema, Yields calldata yields, uint256 nodes, uint256 threshold, uint256 point)
        internal
        pure
        returns (uint256)
    {
        Sizes memory z;
        z.ped = schema.scheme == Scheme.Ped;
        (z.point, z.nodes, z.threshold) = (point, nodes, threshold);
        (z.groups, z.words) = z.ped ? (schema.bounds.length, uint256(2)) : (1, schema.bounds.length + 1);
        if (!z.ped) z.bases = z.words * point + 32 * Merkle.depth(schema.batch);
        if (schema.scheme == Scheme.Succ) z.bases += 32 + 4 * point;

        return Math.max(_input(z), Math.max(_process(z, schema, yields.process), _finalize(z, schema, yields.finalize)));
    }

    /// Bounds a complaint too: it resends the same bytes, and its sums are no larger.
    function _input(Sizes memory z) private pure returns (uint256) {
        uint256 points = z.groups * (z.threshold + 1) + 1;
        uint256 logged = points * z.point + 32 * z.words * (z.nodes * z.groups + 1);
        uint256 validation = z.point == 64 ? 300 * points : _sum(z, points);
        uint256 work = validation + _sum(z, z.groups + z.words + z.threshold) + 1000 * z.words;
        return _transaction(2048 + logged + z.bases, work + LOG_BYTE * logged);
    }

    /// Charges every slot both as verified and as rejected, which covers any mix of the two.
    function _process(Sizes memory z, Schema calldata schema, Yield calldata yield) private pure returns (uint256) {
        (uint256 publics, uint256 commitments) = Statements.process(schema, yield);
        (uint256 size, uint256 work) = _round(z, schema, yield, publics, commitments);

        uint256 record = 224 + z.groups * z.point;
        uint256 opening = 160 + 32 * z.words;
        size += schema.batch * (opening + record + 224 + z.bases + (z.ped ? record : 0));
        work += schema.batch * (26_000 + _sum(z, z.words) + LOG_BYTE * opening + 600 * z.words);
        return _transaction(size, work + 2100 * schema.bounds.length);
    }

    function _finalize(Sizes memory z, Schema calldata schema, Yield calldata yield) private pure returns (uint256) {
        (uint256 publics, uint256 commitments) = Statements.finalize(schema, yield);
        (uint256 size, uint256 work) = _round(z, schema, yield, publics, commitments);
        return _transaction(size, work);
    }

    /// The calldata and work of a settlement, apart from its records and rejections.
    function _round(Sizes memory z, Schema calldata schema, Yield calldata yield, uint256 publics, uint256 commitments)
        private
        pure
        returns (uint256 size, uint256 work)
    {
        uint256 state = schema.stateSize * z.point;
        uint256 logged = 9 * (z.point + 32) + 65 * z.nodes + 32 * uint256(yield.outputs);
        if (yield.writesState) logged += state;
        size = 1024 + logged + IndexKey.size(z.point) + state + 32 * schema.publicBounds.length;
        work = LOG_BYTE * logged + 9000 * z.nodes + 1500 * (publics + commitments) + _sum(z, commitments);
    }

    /// A linear combination. On BLS12-381 the first terms cost more than the later ones.
    function _sum(Sizes memory z, uint256 terms) private pure returns (uint256) {
        return 7000 * terms + (z.point == 64 ? 0 : Math.min(6000 * terms, 48_000));
    }

    /// The larger of EIP-7623's floor, and calldata with its copies in memory plus the work.
    function _transaction(uint256 size, uint256 work) private pure returns (uint256) {
        return Math.max(21_000 + 40 * size, FIXED + 20 * size + (size / 32) ** 2 / 64 + work);
    }
}
