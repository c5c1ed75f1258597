// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {JobConsumer} from "../../src/consumer/JobConsumer.sol";
import {IBoard} from "../../src/interfaces/IBoard.sol";
import {Input, Terms} from "../../src/interfaces/Types.sol";

/// A consumer that takes one input from each address, and keeps the result unless it is paused.
/// It is for tests: anyone may open, pause and collect.
contract Poll is JobConsumer {
    error Voted();
    error Paused();

    mapping(bytes32 job => mapping(address client => bool)) private _voted;
    mapping(bytes32 job => int256[]) private _results;
    bool private _paused;

    constructor(IBoard board) JobConsumer(board) {}

    function open(Terms memory terms) external returns (bytes32) {
        return _open(terms);
    }

    /// Opens a job of two inputs, and is the funder of its pot.
    function openPaid(bytes32 committee, bytes32 program, uint256[] memory publics, uint96 rate)
        external
        payable
        returns (bytes32)
    {
        Terms memory terms = _draft(committee, program, 2, 1 days, 2);
        terms.publics = publics;
        return _openPaid(terms, rate, msg.value, address(this));
    }

    function collect(bytes32 job, address to) external {
        _collectPot(job, to);
    }

    function pause(bool paused) external {
        _paused = paused;
    }

    function result(bytes32 job) external view returns (int256[] memory) {
        return _results[job];
    }

    function _admit(Input calldata input) internal override {
        require(!_voted[input.job][input.client], Voted());
        _voted[input.job][input.client] = true;
    }

    function _onResult(bytes32 job, int256[] memory outputs) internal override {
        require(!_paused, Paused());
        _results[job] = outputs;
    }
}
