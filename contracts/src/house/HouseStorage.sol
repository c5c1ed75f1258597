// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Reentered, UnknownAuction} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";

/// What the house stores of a bid: one word, since a fresh word is the dearest part of bidding.
struct Bid {
    address bidder;
    // The roles that have been paid.
    uint8 paid;
    // LARGE stands for the amount in `largeDeposits`.
    uint88 deposit;
}

/// What the house stores of an auction.
struct Auction {
    // Every bid reads these two words.
    uint96 tick;
    uint88 bond;
    uint64 widestBid;
    address token;
    // The reserve, or one tick if that is more.
    uint64 leastTicks;
    // The members who have collected their entry fees.
    uint32 feesCollected;
    // The rest is for paying out.
    address seller;
    uint88 entryFee;
    bool twoPhase;
    address lot;
    bool lotClaimed;
    uint256 lotId;
    mapping(uint256 number => Bid) bids;
    mapping(uint256 number => uint256) largeDeposits;
}

/// What the parts of the house share.
abstract contract HouseStorage is IAuctionHouse, IAuctionHouse2 {
    uint88 internal constant LARGE = type(uint88).max;

    address internal immutable BOARD;

    mapping(bytes32 job => Auction) internal _auctions;
    // A whole word, since writing part of one means reading it first.
    uint256 private transient _entered;

    modifier nonReentrant() {
        _enter();
        _;
        _entered = 0;
    }

    constructor(address board_) {
        BOARD = board_;
    }

    function _known(bytes32 job) internal view returns (Auction storage a) {
        a = _auctions[job];
        require(a.tick != 0, UnknownAuction());
    }

    function _enter() private {
        require(_entered == 0, Reentered());
        _entered = 1;
    }
}
