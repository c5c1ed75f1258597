// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IBoard2} from "../interfaces/IBoard2.sol";
import {IInputChecker} from "../interfaces/IInputChecker.sol";
import {Chain} from "../libraries/Chain.sol";
import {Job} from "./Job.sol";
import {Committee, Listing} from "./Listings.sol";

/// All of the board's storage. The annex runs on it too, so no other part may declare any.
///
/// Committees and programs are stored by number, so that a job can name both within one word.
/// Numbers start at 1, and number 0 stays empty.
abstract contract BoardStorage {
    IInputChecker internal immutable CHECKER;
    bool private immutable ARBITRUM = Chain.isArbitrum();

    // Some of these are written only by the annex.
    // slither-disable-start uninitialized-state
    mapping(bytes32 id => uint40) internal _committeeNumbers;
    mapping(bytes32 id => uint40) internal _programNumbers;
    mapping(uint256 number => Committee) internal _committees;
    mapping(uint256 number => Listing) internal _programs;
    uint40 internal _lastNumber;
    mapping(address account => string) internal _endpoints;
    mapping(bytes32 id => Job) internal _jobs;
    bytes32[] internal _opened;
    mapping(bytes32 digest => bool) internal _usedSignatures;
    // slither-disable-end uninitialized-state

    constructor(address inputChecker_) {
        CHECKER = IInputChecker(inputChecker_);
    }

    /// Comes before each of an open job's counted logs, and links its block to the one before.
    function _countLog(bytes32 id) internal {
        Job storage job = _jobs[id];
        uint64 current = _blockNumber();
        if (job.lastLogBlock != current) {
            emit IBoard2.JobLinked(id, job.lastLogBlock, job.events);
            job.lastLogBlock = current;
        }
        ++job.events;
    }

    function _blockNumber() internal view returns (uint64) {
        return Chain.blockNumber(ARBITRUM);
    }

    function _listing(bytes32 id) internal view returns (Listing storage) {
        return _programs[_programNumbers[id]];
    }
}
