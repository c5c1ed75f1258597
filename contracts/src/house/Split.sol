// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Parts} from "../interfaces/Types2.sol";

/// What became of a bid, in an auction that has ended.
struct Fate {
    bool twoPhase;
    // False if the job expired.
    bool finished;
    bool delivered;
    bool rejected;
    bool won;
}

/// The money rules: where one bid's deposit and bond go.
library Split {
    /// `price` is what a winner is asked to pay. The entry fee is at most the bond.
    function split(Fate memory fate, uint256 deposit, uint256 bond, uint256 entryFee, uint256 price)
        internal
        pure
        returns (Parts memory parts)
    {
        parts.committee = entryFee;

        uint256 stake = bond - entryFee;
        if (fate.rejected) {
            // The rejecter may be the bidder's friend, so it must not get all of it.
            parts.rejecter = stake / 2;
            parts.nobody = stake - parts.rejecter;
        } else {
            parts.bidder = stake;
        }

        if (fate.finished && fate.twoPhase && (fate.rejected || !fate.delivered)) {
            // Whoever gained from a forfeit could bid for free, or would want deliveries to fail.
            parts.nobody += deposit;
        } else {
            if (fate.finished && fate.won) parts.seller = Math.min(deposit, price);
            parts.bidder += deposit - parts.seller;
        }
    }
}
