// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {AuctionRunning, BadReceiver, NoLot, NotLotOwner} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IExpiry} from "../interfaces/IExpiry.sol";
import {Claims} from "./Claims.sol";
import {Funds} from "./Funds.sol";
import {Auction} from "./HouseStorage.sol";

/// Lets everyone pull what an ended auction owes them, once.
abstract contract Payouts is Claims {
    /// @inheritdoc IAuctionHouse
    function withdraw(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address to)
        external
        nonReentrant
    {
        Ending memory ending = _conclude(job, to);
        _checkOutputs(ending, outputs);
        _checkNumbers(ending, numbers);

        Auction storage a = _auctions[job];
        uint256 amount = 0;
        for (uint256 i; i < numbers.length; ++i) {
            (uint256 due, uint8 roles) = _due(ending, numbers[i], msg.sender);
            if (roles != 0) a.bids[numbers[i]].paid |= roles;
            amount += due;
        }
        emit Withdrawn(job, msg.sender, to, amount);
        Funds.pay(a.token, to, amount);
    }

    /// @inheritdoc IAuctionHouse2
    function collectFees(bytes32 job, address to) external nonReentrant {
        (uint256 amount, uint32 seat) = _feesDue(_conclude(job, to), msg.sender);

        Auction storage a = _auctions[job];
        a.feesCollected |= seat;
        emit FeesCollected(job, msg.sender, to, amount);
        Funds.pay(a.token, to, amount);
    }

    /// @inheritdoc IAuctionHouse
    function claimLot(bytes32 job, uint256[] calldata outputs, address to) external nonReentrant {
        _checkOutputs(_conclude(job, to), outputs);
        Auction storage a = _auctions[job];
        require(a.lot != address(0) && !a.lotClaimed, NoLot());
        address winner = outputs.length == 0 || outputs[1] == 0 ? address(0) : a.bids[outputs[1] - 1].bidder;
        require(msg.sender == (winner == address(0) ? a.seller : winner), NotLotOwner());

        a.lotClaimed = true;
        Funds.moveLot(a.lot, a.lotId, address(this), to);
    }

    /// Expires the job if that is due, since until then a bid could still be rejected.
    function _conclude(bytes32 job, address to) private returns (Ending memory ending) {
        ending = _ending(job);
        require(to != address(0) && to != address(this), BadReceiver());
        require(ending.ended, AuctionRunning());
        // The board calls nothing back.
        // slither-disable-next-line reentrancy-no-eth
        if (IExpiry(BOARD).canExpire(job)) IBoard(BOARD).expire(job);
    }
}
