// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {JobNotFinished, NoResultAwaited, NotClient, WrongOutputs} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {Input, Phase, Status, Terms} from "../interfaces/Types.sol";

/// A base for contracts that open jobs, decide who may send inputs, and act on the results.
///
/// The board never calls it. Anyone delivers a result, in a transaction of its own, so a callback
/// that reverts holds up nothing else and can be tried again.
abstract contract JobConsumer {
    uint256 private constant BN254_ORDER = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;
    uint256 private constant BLS12_381_ORDER = 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001;
    /// What a node wants for each round, between closing and the deadline.
    uint64 private constant ROUND_TIME = 30 seconds;
    /// What a committee gets on top of the least time that it needs.
    uint64 private constant GRACE = 1 days;

    IBoard internal immutable BOARD;
    uint256 private immutable ORDER;

    /// Whether this contract opened the job, and has not had its result.
    mapping(bytes32 job => bool) public awaitsResult;

    event ResultDelivered(bytes32 indexed job);

    constructor(IBoard board) {
        BOARD = board;
        ORDER = board.curve() == 0 ? BN254_ORDER : BLS12_381_ORDER;
    }

    /// Sent by the client, in place of the board's `submit`.
    function submit(Input calldata input) external returns (uint32 number) {
        require(awaitsResult[input.job], NoResultAwaited());
        require(input.client == msg.sender, NotClient());
        _admit(input);
        return BOARD.submit(input);
    }

    /// Sent by anyone, once, with the outputs of the job's final round.
    function deliverResult(bytes32 job, uint256[] calldata outputs) external {
        require(awaitsResult[job], NoResultAwaited());
        Status memory status = BOARD.status(job);
        require(status.phase == Phase.Finished, JobNotFinished());
        require(keccak256(abi.encodePacked(outputs)) == status.outputsDigest, WrongOutputs());

        awaitsResult[job] = false;
        emit ResultDelivered(job);
        int256[] memory values = new int256[](outputs.length);
        for (uint256 i; i < outputs.length; ++i) {
            values[i] = _signed(outputs[i]);
        }
        _onResult(job, values);
    }

    /// The terms of a job that takes inputs for `duration` from now. Add the program's `publics`, and whatever
    /// else is not the default. `window` is the time for complaints, which must outlast the chain's finality.
    function _draft(bytes32 committee, bytes32 program, uint32 maxInputs, uint64 duration, uint32 window)
        internal
        view
        returns (Terms memory terms)
    {
        terms.salt = bytes32(BOARD.jobCount());
        terms.committee = committee;
        terms.programs = new bytes32[](1);
        terms.programs[0] = program;
        terms.maxInputs = maxInputs;
        terms.window = window;
        terms.closesAt = uint64(block.timestamp) + duration;
        // No batch is smaller than one input, and `finalize` is one more round.
        terms.deadline = terms.closesAt + 3 * uint64(window) + ROUND_TIME * (uint64(maxInputs) + 1) + GRACE;
        terms.tick = 1;
    }

    /// Opens a job with this contract as its creator and its gate. It pays its committee nothing.
    function _open(Terms memory terms) internal returns (bytes32 job) {
        terms.creator = address(this);
        terms.gate = address(this);
        // slither-disable-next-line reentrancy-benign
        job = BOARD.openJob(terms);
        awaitsResult[job] = true;
    }

    /// The same, for a committee that charges `rate` a round. `pot` is sent from this contract's ETH, and must
    /// cover the rounds of a full job. What is left of it belongs to `funder`, who collects it from the board.
    function _openPaid(Terms memory terms, uint96 rate, uint256 pot, address funder) internal returns (bytes32 job) {
        terms.creator = address(this);
        terms.gate = address(this);
        // slither-disable-next-line reentrancy-benign,arbitrary-send-eth
        job = IBoard2(address(BOARD)).openPaidJob{value: pot}(terms, rate, funder);
        awaitsResult[job] = true;
    }

    /// Sends `to` what is left of an ended job's pot, where this contract is the funder. If `to` is this
    /// contract, it needs a `receive` function.
    function _collectPot(bytes32 job, address to) internal {
        bytes32[] memory jobs = new bytes32[](1);
        jobs[0] = job;
        IBoard2(address(BOARD)).collectPay(jobs, to);
    }

    /// Reverts to turn an input away. Its client is the caller.
    function _admit(Input calldata input) internal virtual;

    /// Called once for each job that finishes, and never for one that expires.
    function _onResult(bytes32 job, int256[] memory outputs) internal virtual;

    /// An output is a scalar, and the upper half of the field stands for the negative numbers.
    function _signed(uint256 output) private view returns (int256) {
        // Both orders are below 2^255, and the board takes no output that is not below its order.
        // forge-lint: disable-next-line(unsafe-typecast)
        return output > ORDER / 2 ? -int256(ORDER - output) : int256(output);
    }
}
