// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {CurveMismatch, InsecureSetup} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IInputChecker, Yield, Yields} from "../interfaces/IInputChecker.sol";
import {ISetupKey} from "../interfaces/ISetupKey.sol";
import {Entry, Program, Schema} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";

/// The part of the board that outlives any job: its setup, committees and programs.
///
/// Committees and programs are stored by number, so that a job can name both within one word.
/// Numbers start at 1, and number 0 stays empty.
abstract contract Registry is IBoard {
    struct Committee {
        uint64 registeredAt;
        uint8 nodes;
        uint8 threshold;
        address[32] accounts;
        bytes[32] encryptionKeys;
    }

    /// What is kept of a program. Its source and keys are in its log.
    struct Listing {
        uint64 registeredAt;
        uint16 processOutputs;
        bool processWrites;
        uint16 finalOutputs;
        bool finalWrites;
        bytes32 id;
        bytes32 processKey;
        bytes32 finalKey;
        bytes32 schemaDigest;
        Schema schema;
    }

    address internal immutable VERIFIER;
    IInputChecker internal immutable CHECKER;
    bytes32 private immutable SEED;

    mapping(bytes32 id => uint40) internal _committeeNumbers;
    mapping(bytes32 id => uint40) internal _programNumbers;
    mapping(uint256 number => Committee) internal _committees;
    mapping(uint256 number => Listing) internal _programs;
    uint40 private _lastNumber;

    constructor(address verifier_, address inputChecker_, bytes32 seed) {
        require(seed == 0 || block.chainid == 31_337 || block.chainid == 1337, InsecureSetup());
        VERIFIER = verifier_;
        CHECKER = IInputChecker(inputChecker_);
        SEED = seed;
        require(ISetupKey(verifier_).curve() == CHECKER.curve(), CurveMismatch());
        // Each of these calls is one that only the right kind of contract answers.
        require(ISetupKey(verifier_).tauG2().length == 2 * CHECKER.pointSize(), CurveMismatch());
    }

    /// @inheritdoc IBoard
    function registerCommittee(uint8 threshold, Entry[] calldata entries) external returns (bytes32 id) {
        id = keccak256(abi.encode(threshold, entries));
        if (_committeeNumbers[id] != 0) return id;
        CHECKER.checkCommittee(address(this), threshold, entries);

        _committeeNumbers[id] = ++_lastNumber;
        Committee storage committee = _committees[_lastNumber];
        committee.registeredAt = uint64(block.number);
        committee.nodes = uint8(entries.length);
        committee.threshold = threshold;
        for (uint256 i; i < entries.length; ++i) {
            committee.accounts[i] = entries[i].account;
            committee.encryptionKeys[i] = entries[i].encryptionKey;
        }
        emit CommitteeRegistered(id, threshold, entries);
    }

    /// @inheritdoc IBoard
    function registerProgram(Program calldata program) external returns (bytes32 id) {
        id = keccak256(abi.encode(program));
        if (_programNumbers[id] != 0) return id;
        CHECKER.checkProgram(program);

        _programNumbers[id] = ++_lastNumber;
        Listing storage listing = _programs[_lastNumber];
        listing.id = id;
        listing.registeredAt = uint64(block.number);
        listing.processOutputs = program.process.outputs;
        listing.processWrites = program.process.writesState;
        listing.finalOutputs = program.finalize.outputs;
        listing.finalWrites = program.finalize.writesState;
        listing.processKey = Digests.digest(program.process.key);
        listing.finalKey = Digests.digest(program.finalize.key);
        listing.schemaDigest = keccak256(abi.encode(program.schema));
        listing.schema = program.schema;
        emit ProgramRegistered(id, program);
    }

    /// @inheritdoc IBoard
    function version() external pure returns (uint32) {
        return 1;
    }

    /// @inheritdoc IBoard
    function curve() external view returns (uint8) {
        return CHECKER.curve();
    }

    /// @inheritdoc IBoard
    function verifier() external view returns (address) {
        return VERIFIER;
    }

    /// @inheritdoc IBoard
    function inputChecker() external view returns (address) {
        return address(CHECKER);
    }

    /// @inheritdoc IBoard
    function setup() external view returns (bytes memory tauG2, bytes32 seed) {
        return (ISetupKey(VERIFIER).tauG2(), SEED);
    }

    /// @inheritdoc IBoard
    function committeeBlock(bytes32 id) external view returns (uint64) {
        return _committees[_committeeNumbers[id]].registeredAt;
    }

    /// @inheritdoc IBoard
    function programBlock(bytes32 id) external view returns (uint64) {
        return _listing(id).registeredAt;
    }

    /// @inheritdoc IBoard
    function programShape(bytes32 id) external view returns (Schema memory schema, uint16 finalOutputs) {
        Listing storage listing = _listing(id);
        return (listing.schema, listing.finalOutputs);
    }

    function _listing(bytes32 id) internal view returns (Listing storage) {
        return _programs[_programNumbers[id]];
    }

    function _yields(Listing storage listing) internal view returns (Yields memory) {
        return Yields({
            process: Yield({outputs: listing.processOutputs, writesState: listing.processWrites}),
            finalize: Yield({outputs: listing.finalOutputs, writesState: listing.finalWrites})
        });
    }
}
