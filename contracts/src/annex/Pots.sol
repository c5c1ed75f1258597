// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {BadReceiver, JobNotEnded, PaymentFailed, PotTooLarge, WrongRate} from "../Errors.sol";
import {BoardStorage} from "../board/BoardStorage.sol";
import {Job, Pot} from "../board/Job.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {Phase} from "../interfaces/Types.sol";

/// Holds the ETH that pays committees. Nothing leaves a pot until its job has ended, when its
/// rounds and its funds are both fixed. So settling a round moves no money, and cannot fail on any.
abstract contract Pots is BoardStorage {
    function fund(bytes32 id, uint96 rate) external payable {
        Job storage job = _jobs[id];
        job.checkRunning();
        require(job.pot.rate == rate, WrongRate());
        _fund(id, msg.sender);
    }

    function collectPay(bytes32[] calldata jobs, address to) external {
        _checkReceiver(to);
        uint256 total = 0;
        for (uint256 i; i < jobs.length; ++i) {
            total += _collect(jobs[i], to);
        }
        if (total != 0) require(LowLevelCall.callNoReturn(to, total, ""), PaymentFailed());
    }

    function contribution(bytes32 id, address funder) external view returns (uint256) {
        return _jobs[id].pot.contributions[funder];
    }

    function payOwed(bytes32 id, address account) external view returns (uint256 earned, uint256 refund) {
        Job storage job = _jobs[id];
        if (!_hasEnded(job) && !job.canExpire()) return (0, 0);
        return (_unpaidSeat(job, account) == 0 ? 0 : _wage(job), _refund(job, account));
    }

    function _fund(bytes32 id, address funder) internal {
        Pot storage pot = _jobs[id].pot;
        require(pot.rate != 0, WrongRate());
        require(msg.value <= type(uint96).max - pot.funded, PotTooLarge());
        _checkReceiver(funder);

        pot.funded += uint96(msg.value);
        pot.contributions[funder] += msg.value;
        emit IBoard2.PotFunded(id, funder, msg.value);
    }

    function _collect(bytes32 id, address to) private returns (uint256 amount) {
        Job storage job = _jobs[id];
        // A job with too few inputs can still settle batches, until it is expired.
        // The call is to the board itself, which calls nothing back.
        // slither-disable-next-line reentrancy-no-eth,reentrancy-events
        if (job.canExpire()) IBoard(address(this)).expire(id);
        require(_hasEnded(job), JobNotEnded());

        uint32 seat = _unpaidSeat(job, msg.sender);
        amount = (seat == 0 ? 0 : _wage(job)) + _refund(job, msg.sender);
        if (amount == 0) return 0;
        job.pot.collected |= seat;
        delete job.pot.contributions[msg.sender];
        emit IBoard2.PayCollected(id, msg.sender, to, amount);
    }

    /// Each member's pay. The poster can trim a list of signers, so that list decides nothing.
    function _wage(Job storage job) private view returns (uint256) {
        uint256 earned = Math.min(uint256(job.pot.rate) * job.rounds, job.pot.funded);
        return earned / job.format.nodes();
    }

    /// The funder's part of what the members leave, in proportion to what it put in.
    function _refund(Job storage job, address funder) private view returns (uint256) {
        uint256 contributed = job.pot.contributions[funder];
        if (contributed == 0) return 0;
        uint256 left = job.pot.funded - _wage(job) * job.format.nodes();
        return left * contributed / job.pot.funded;
    }

    function _unpaidSeat(Job storage job, address account) private view returns (uint32) {
        return _committees[job.committee].seatOf(account) & ~job.pot.collected;
    }

    function _hasEnded(Job storage job) private view returns (bool) {
        return job.phase == Phase.Finished || job.phase == Phase.Expired;
    }

    function _checkReceiver(address account) private view {
        require(account != address(0) && account != address(this), BadReceiver());
    }
}
