// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {JobConsumer} from "../../../contracts/src/consumer/JobConsumer.sol";
import {IBoard} from "../../../contracts/src/interfaces/IBoard.sol";
import {Input, Terms} from "../../../contracts/src/interfaces/Types.sol";

/// A consumer that takes its result from one courier only, so that the devnet's relayer cannot be faster.
contract Inbox is JobConsumer {
    address private immutable COURIER;
    int256[] private _result;

    constructor(IBoard board, address courier) JobConsumer(board) {
        COURIER = courier;
    }

    function open(Terms memory terms) external returns (bytes32) {
        return _open(terms);
    }

    function result() external view returns (int256[] memory) {
        return _result;
    }

    function _admit(Input calldata) internal override {}

    function _onResult(bytes32, int256[] memory outputs) internal override {
        require(msg.sender == COURIER, "not the courier");
        _result = outputs;
    }
}
