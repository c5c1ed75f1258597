// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {AuctionRunning, BadBidNumbers, WrongOutputs} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {IExpiry} from "../interfaces/IExpiry.sol";
import {Phase, Status} from "../interfaces/Types.sol";
import {Parts} from "../interfaces/Types2.sol";
import {Auction, Bid, HouseStorage} from "./HouseStorage.sol";
import {Fate, Split} from "./Split.sol";

/// Works out what an auction owes to whom, from storage alone.
abstract contract Claims is HouseStorage {
    /// Where an auction's job stands.
    struct Ending {
        bytes32 job;
        // True also for a job that is only due to expire.
        bool ended;
        uint32 bids;
        bool anyRejected;
        // Empty unless the job is finished.
        uint256[] outputs;
    }

    uint8 private constant BIDDER = 1;
    uint8 private constant SELLER = 2;
    uint8 private constant REJECTER = 4;

    /// @inheritdoc IAuctionHouse
    function owed(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address account)
        external
        view
        returns (uint256 amount)
    {
        Ending memory ending = _ending(job);
        if (!ending.ended) return 0;
        _checkOutputs(ending, outputs);
        _checkNumbers(ending, numbers);
        for (uint256 i; i < numbers.length; ++i) {
            (uint256 due,) = _due(ending, numbers[i], account);
            amount += due;
        }
    }

    /// @inheritdoc IAuctionHouse2
    function claim(bytes32 job, address account, uint32 first, uint32 count)
        external
        view
        returns (uint32[] memory numbers, uint256 amount)
    {
        Ending memory ending = _ending(job);
        if (!ending.ended) return (numbers, 0);
        uint32[] memory found = new uint32[](Math.min(count, Math.saturatingSub(ending.bids, first)));
        uint256 length = 0;
        for (uint32 i; i < found.length; ++i) {
            (uint256 due,) = _due(ending, first + i, account);
            if (due != 0) found[length++] = first + i;
            amount += due;
        }
        numbers = new uint32[](length);
        for (uint256 i; i < length; ++i) {
            numbers[i] = found[i];
        }
    }

    /// @inheritdoc IAuctionHouse2
    function outcome(bytes32 job) public view returns (uint256[] memory outputs) {
        return IBoard2(BOARD).keptOutputs(job);
    }

    /// @inheritdoc IAuctionHouse2
    function parts(bytes32 job, uint32 number) external view returns (Parts memory split) {
        Ending memory ending = _ending(job);
        require(ending.ended, AuctionRunning());
        require(number < ending.bids, BadBidNumbers());
        (split,) = _split(ending, number);
    }

    /// @inheritdoc IAuctionHouse2
    function feesOwed(bytes32 job, address account) external view returns (uint256 amount) {
        Ending memory ending = _ending(job);
        if (ending.ended) (amount,) = _feesDue(ending, account);
    }

    function _ending(bytes32 job) internal view returns (Ending memory) {
        _known(job);
        Status memory status = IBoard(BOARD).status(job);
        return Ending({
            job: job,
            ended: status.phase != Phase.Running || IExpiry(BOARD).canExpire(job),
            bids: status.inputs,
            anyRejected: status.rejected != 0,
            outputs: outcome(job)
        });
    }

    function _checkOutputs(Ending memory ending, uint256[] calldata outputs) internal pure {
        require(keccak256(abi.encodePacked(outputs)) == keccak256(abi.encodePacked(ending.outputs)), WrongOutputs());
    }

    function _checkNumbers(Ending memory ending, uint32[] calldata numbers) internal pure {
        for (uint256 i; i < numbers.length; ++i) {
            require(numbers[i] < ending.bids, BadBidNumbers());
            require(i == 0 || numbers[i] > numbers[i - 1], BadBidNumbers());
        }
    }

    /// What a bid still owes `account`, and in which roles.
    function _due(Ending memory ending, uint32 number, address account)
        internal
        view
        returns (uint256 amount, uint8 roles)
    {
        Auction storage a = _auctions[ending.job];
        Bid storage b = a.bids[number];
        (Parts memory split, address rejecter) = _split(ending, number);

        if (account == b.bidder && split.bidder != 0) roles |= BIDDER;
        if (account == a.seller && split.seller != 0) roles |= SELLER;
        if (account == rejecter && split.rejecter != 0) roles |= REJECTER;
        roles &= ~b.paid;
        if (roles & BIDDER != 0) amount += split.bidder;
        if (roles & SELLER != 0) amount += split.seller;
        if (roles & REJECTER != 0) amount += split.rejecter;
    }

    /// A member's uncollected part of the entry fees, and the set that holds its node.
    function _feesDue(Ending memory ending, address account) internal view returns (uint256 amount, uint32 seat) {
        Auction storage a = _auctions[ending.job];
        address[] memory members = IBoard2(BOARD).members(ending.job);
        for (uint32 node; node < members.length; ++node) {
            if (members[node] == account) seat = uint32(1) << node;
        }
        seat &= ~a.feesCollected;
        if (seat != 0) amount = uint256(a.entryFee) * ending.bids / members.length;
    }

    function _split(Ending memory ending, uint32 number) private view returns (Parts memory, address rejecter) {
        Auction storage a = _auctions[ending.job];
        uint256 deposit = a.bids[number].deposit;
        if (deposit == LARGE) deposit = a.largeDeposits[number];

        bool delivered = true;
        if (a.twoPhase || ending.anyRejected) (delivered, rejecter) = IBoard(BOARD).inputFate(ending.job, number);
        Fate memory fate = Fate({
            twoPhase: a.twoPhase,
            finished: ending.outputs.length != 0,
            delivered: delivered,
            rejected: rejecter != address(0),
            won: _won(number, ending.outputs)
        });
        uint256 price = fate.finished ? Math.saturatingMul(ending.outputs[0], a.tick) : 0;
        return (Split.split(fate, deposit, a.bond, a.entryFee, price), rejecter);
    }

    function _won(uint256 number, uint256[] memory outputs) private pure returns (bool) {
        for (uint256 item = 1; item < outputs.length; ++item) {
            if (outputs[item] == number + 1) return true;
        }
        return false;
    }
}
