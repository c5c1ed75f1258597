// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadInputLimits,
    BadProgramList,
    BadProgramSize,
    BadPublics,
    BadRoster,
    BadSchedule,
    BadSuccessors,
    BoundTooLarge,
    DeadlineTooEarly,
    KeyMismatch,
    NoteTooLong,
    OutputsBeforeMinimum,
    ProgramTextTooLong,
    SchemeMismatch,
    TooManyBytes,
    TooMuchGas
} from "../Errors.sol";
import {Curve} from "../curves/Curve.sol";
import {IInputChecker, Yield, Yields} from "../interfaces/IInputChecker.sol";
import {Program, Schema, Scheme, Terms} from "../interfaces/Types.sol";
import {Chain} from "../libraries/Chain.sol";
import {IndexKey} from "../libraries/IndexKey.sol";
import {Merkle} from "../libraries/Merkle.sol";
import {GasBound} from "./GasBound.sol";
import {Statements} from "./Statements.sol";

/// The limits on programs and terms. They live here because the board has no room for them.
abstract contract Rules is IInputChecker, Curve {
    uint256 private immutable TRANSACTION_BYTES = Chain.transactionBytes(Chain.isArbitrum());

    /// @inheritdoc IInputChecker
    function checkProgram(Program calldata program) external pure {
        Schema calldata schema = program.schema;
        require(schema.batch >= 1 && schema.batch <= 256 && schema.stateSize <= 512, BadProgramSize());
        require(schema.bounds.length >= 1 && schema.bounds.length <= 256, BadProgramSize());
        require(schema.publicBounds.length <= 64, BadProgramSize());
        require(bytes(program.source).length <= 32_768 && bytes(program.params).length <= 4096, ProgramTextTooLong());
        require(schema.scheme == Scheme.Ped ? schema.basesRoot == 0 : !schema.boundPerInput, SchemeMismatch());
        _checkBounds(schema.bounds);
        _checkBounds(schema.publicBounds);

        (uint256 publics, uint256 commitments) = Statements.process(
            schema, Yield({outputs: program.process.outputs, writesState: program.process.writesState})
        );
        _checkKey(program.process.key, publics, commitments, schema.basesRoot);
        (publics, commitments) = Statements.finalize(
            schema, Yield({outputs: program.finalize.outputs, writesState: program.finalize.writesState})
        );
        _checkKey(program.finalize.key, publics, commitments, 0);
    }

    /// @inheritdoc IInputChecker
    function checkTerms(
        Terms calldata terms,
        Schema calldata schema,
        Yields[] calldata yields,
        uint8 nodes,
        uint8 threshold
    ) external view returns (bytes32 rosterRoot) {
        uint256 programs = terms.programs.length;
        require(terms.chooser == address(0) ? programs == 1 : programs >= 2 && programs <= 16, BadProgramList());
        require(terms.minInputs <= terms.maxInputs, BadInputLimits());
        require(terms.maxInputs >= 1 && terms.maxInputs <= schema.maxInputs, BadInputLimits());
        require(terms.successors.length <= 16, BadSuccessors());
        require((terms.successors.length == 0) == (terms.continuer == address(0)), BadSuccessors());
        require(bytes(terms.note).length <= 8192, NoteTooLong());
        _checkPublics(terms.publics, schema.publicBounds);
        _checkSchedule(terms);

        for (uint256 i; i < yields.length; ++i) {
            require(terms.minInputs <= 1 || yields[i].process.outputs == 0, OutputsBeforeMinimum());
            GasBound.Cost memory worst = GasBound.worst(terms, schema, yields[i], nodes, threshold, _pointSize());
            require(worst.gas <= GasBound.LIMIT, TooMuchGas());
            require(worst.size <= TRANSACTION_BYTES, TooManyBytes());
        }
        if (terms.roster.length != 0 || schema.scheme != Scheme.Ped) return _rosterRoot(terms.roster, terms.maxInputs);
    }

    function _checkBounds(uint256[] calldata bounds) private pure {
        for (uint256 i; i < bounds.length; ++i) {
            require(bounds[i] <= 2 ** 192, BoundTooLarge());
        }
    }

    function _checkKey(bytes calldata key, uint256 publics, uint256 commitments, bytes32 basesRoot) private pure {
        require(key.length == IndexKey.size(_pointSize()), KeyMismatch());
        require(_word(key, IndexKey.PUBLICS) == publics, KeyMismatch());
        require(_word(key, IndexKey.COMMITMENTS) == commitments, KeyMismatch());
        require(_word(key, IndexKey.BASES_ROOT) == uint256(basesRoot), KeyMismatch());
    }

    function _checkPublics(uint256[] calldata publics, uint256[] calldata bounds) private pure {
        require(publics.length == bounds.length, BadPublics());
        for (uint256 i; i < publics.length; ++i) {
            require(publics[i] <= bounds[i], BadPublics());
        }
    }

    function _checkSchedule(Terms calldata terms) private view {
        require(terms.window >= 1 && block.timestamp < terms.closesAt, BadSchedule());
        require(terms.deliverBy == 0 || terms.deliverBy > terms.closesAt, BadSchedule());
        uint256 sealedBy = terms.deliverBy == 0 ? terms.closesAt : terms.deliverBy;
        // One window for the last complaint, and two for the rounds, which overlap.
        require(terms.deadline >= sealedBy + 3 * uint256(terms.window), DeadlineTooEarly());
    }

    function _rosterRoot(address[] calldata roster, uint256 places) private pure returns (bytes32) {
        require(roster.length == places && places <= 4096, BadRoster());
        bytes32[] memory leaves = new bytes32[](places);
        for (uint256 i; i < places; ++i) {
            leaves[i] = keccak256(abi.encode(i, roster[i]));
        }
        return Merkle.root(leaves);
    }
}
