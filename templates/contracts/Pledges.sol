// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {JobConsumer} from "./ampc/consumer/JobConsumer.sol";
import {IBoard} from "./ampc/interfaces/IBoard.sol";
import {Input, Terms} from "./ampc/interfaces/Types.sol";

/// Opens pledge drives, takes one sealed pledge from each address, and keeps each drive's result.
contract Pledges is JobConsumer {
    struct Outcome {
        bool known;
        bool funded;
        int256 total;
    }

    /// With fewer, a drive expires and reveals nothing.
    uint32 public constant FEWEST_PLEDGES = 3;
    uint32 public constant MOST_PLEDGES = 1000;
    /// How long nodes have to complain about a pledge. It must outlast the chain's finality.
    uint32 public constant WINDOW = 30 minutes;

    address public immutable OWNER;
    bytes32 public immutable COMMITTEE;
    bytes32 public immutable PROGRAM;

    mapping(bytes32 job => mapping(address client => bool)) public hasPledged;
    mapping(bytes32 job => Outcome) public outcomes;

    event Opened(bytes32 job, uint256 goal);

    error NotOwner();
    error AlreadyPledged();

    constructor(IBoard board, bytes32 committee, bytes32 program) JobConsumer(board) {
        OWNER = msg.sender;
        COMMITTEE = committee;
        PROGRAM = program;
    }

    /// The ETH that is sent pays the committee `rate` for each round. The caller gets the rest back from the board.
    function open(uint256 goal, uint64 duration, uint96 rate) external payable returns (bytes32 job) {
        require(msg.sender == OWNER, NotOwner());
        Terms memory terms = _draft(COMMITTEE, PROGRAM, MOST_PLEDGES, duration, WINDOW);
        terms.minInputs = FEWEST_PLEDGES;
        terms.note = '{"title":"Pledge drive"}';
        // One for each `term` of the script, in order.
        terms.publics = new uint256[](1);
        terms.publics[0] = goal;
        job = _openPaid(terms, rate, msg.value, msg.sender);
        emit Opened(job, goal);
    }

    /// The contract sees who pledges, and never how much.
    function _admit(Input calldata input) internal override {
        require(!hasPledged[input.job][input.client], AlreadyPledged());
        hasPledged[input.job][input.client] = true;
    }

    /// One output for each `reveal` of `finalize`, in order. The board has checked their proof.
    function _onResult(bytes32 job, int256[] memory outputs) internal override {
        outcomes[job] = Outcome({known: true, funded: outputs[0] == 1, total: outputs[1]});
    }
}
