// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Yield, Yields} from "../interfaces/IInputChecker.sol";
import {Schema, Scheme, Terms} from "../interfaces/Types.sol";
import {IndexKey} from "../libraries/IndexKey.sol";
import {KeptOutputs} from "../libraries/KeptOutputs.sol";
import {Merkle} from "../libraries/Merkle.sol";
import {Statements} from "./Statements.sol";

/// Upper bounds on the gas and bytes of a job's transactions. A job that could not reject a bad input, or
/// settle a batch, would let one client stop it. docs/contracts.md explains the figures.
library GasBound {
    struct Cost {
        uint256 gas;
        // The bytes of the signed transaction.
        uint256 size;
    }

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
        // The most inputs in one batch.
        uint256 slots;
        // The most rejections for which a settlement must still fit the mempool.
        uint256 carried;
    }

    /// 2^24, less the 1/64 that each of three nested calls holds back.
    uint256 internal constant LIMIT = 16_000_000;
    /// What any transaction may spend on pairings, signatures, its gate, and storage that is in use.
    uint256 private constant FIXED = 700_000;
    /// A storage word that was empty, at Amsterdam's price. Those rules let a transaction pay for it
    /// above the cap, but the bound does not count on that.
    uint256 private constant FRESH_WORD = 105_000;
    /// An input's record, signature, batch and roster sum, with a bid's deposit, name and token balance.
    uint256 private constant INPUT_WORDS = 14;
    uint256 private constant LOG_BYTE = 8;
    /// A transaction's signature, fees and other fields around its calldata.
    uint256 private constant WRAPPER_BYTES = 256;
    /// One attacker can hold every input of an open job, but a roster's clients are named by its
    /// creator. A settlement that rejects more of them than this still fits a block, if not a mempool.
    uint256 private constant ROSTER_REJECTIONS = 32;

    /// The most that any one input, complaint or settlement can take.
    function worst(
        Terms calldata terms,
        Schema calldata schema,
        Yields calldata yields,
        uint256 nodes,
        uint256 threshold,
        uint256 point
    ) internal pure returns (Cost memory) {
        // slither-disable-next-line uninitialized-local
        Sizes memory z;
        z.ped = schema.scheme == Scheme.Ped;
        z.point = point;
        z.nodes = nodes;
        z.threshold = threshold;
        z.groups = z.ped ? schema.bounds.length : 1;
        z.words = z.ped ? 2 : schema.bounds.length + 1;
        if (!z.ped) z.bases = z.words * point + 32 * Merkle.depth(schema.batch);
        if (schema.scheme == Scheme.Succ) z.bases += 32 + 4 * point;
        z.slots = Math.min(schema.batch, terms.maxInputs);
        z.carried = terms.roster.length == 0 ? z.slots : Math.min(z.slots, ROSTER_REJECTIONS);

        return _max(_input(z), _max(_process(z, schema, yields.process), _finalize(z, schema, yields.finalize)));
    }

    /// Bounds a complaint too: it resends the same bytes, and its sums are no larger.
    function _input(Sizes memory z) private pure returns (Cost memory) {
        uint256 points = z.groups * (z.threshold + 1) + 1;
        uint256 logged = points * z.point + 32 * z.words * (z.nodes * z.groups + 1);
        uint256 validation = z.point == 64 ? 300 * points : _sum(z, points);
        uint256 work = validation + _sum(z, z.groups + z.words + z.threshold) + 1000 * z.words;
        work += FRESH_WORD * INPUT_WORDS;
        return _transaction(2048 + logged + z.bases, work + LOG_BYTE * logged);
    }

    /// Charges every slot both as verified and as rejected, which covers any mix of the two.
    function _process(Sizes memory z, Schema calldata schema, Yield calldata yield)
        private
        pure
        returns (Cost memory cost)
    {
        (uint256 publics, uint256 commitments) = Statements.process(schema, yield);
        (uint256 size, uint256 work) = _round(z, schema, yield, publics, commitments);

        // As the ABI encodes them, with their offsets and lengths.
        uint256 record = 224 + z.groups * z.point;
        uint256 opening = 160 + 32 * z.words;
        uint256 rejection = 192 + opening + record + z.bases;
        size += z.slots * (rejection + (z.ped ? record : 0));
        work += z.slots * (26_000 + _sum(z, z.words) + LOG_BYTE * opening + 600 * z.words);
        // The set of rejected slots, and a byte for each one's rejecter.
        work += FRESH_WORD * (1 + Math.ceilDiv(z.slots, 32));
        cost = _transaction(size, work + 2100 * schema.bounds.length);
        cost.size -= (z.slots - z.carried) * rejection;
    }

    function _finalize(Sizes memory z, Schema calldata schema, Yield calldata yield)
        private
        pure
        returns (Cost memory cost)
    {
        (uint256 publics, uint256 commitments) = Statements.finalize(schema, yield);
        (uint256 size, uint256 work) = _round(z, schema, yield, publics, commitments);
        // Kept outputs take up to 33 bytes each, and their length. Others take one digest.
        work += FRESH_WORD * (yield.outputs <= KeptOutputs.MOST ? yield.outputs + 2 : 1);
        cost = _transaction(size, work);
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
        // The digest of the rounds.
        work += FRESH_WORD;
    }

    /// A linear combination. On BLS12-381 the first terms cost more than the later ones.
    function _sum(Sizes memory z, uint256 terms) private pure returns (uint256) {
        return 7000 * terms + (z.point == 64 ? 0 : Math.min(6000 * terms, 48_000));
    }

    /// The gas is the larger of EIP-7976's floor, and calldata with its copies in memory plus the work.
    function _transaction(uint256 size, uint256 work) private pure returns (Cost memory) {
        uint256 floor = 21_000 + 64 * size;
        uint256 metered = FIXED + 20 * size + (size / 32) ** 2 / 64 + work;
        return Cost({gas: Math.max(floor, metered), size: size + WRAPPER_BYTES});
    }

    function _max(Cost memory a, Cost memory b) private pure returns (Cost memory) {
        return Cost({gas: Math.max(a.gas, b.gas), size: Math.max(a.size, b.size)});
    }
}
