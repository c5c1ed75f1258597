// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Fate, Split} from "../src/house/Split.sol";
import {Parts} from "../src/interfaces/Types2.sol";

/// What holds of a bid's parts, for every fate, amount and price. scripts/halmos proves it.
contract SplitProofs {
    struct Amounts {
        uint256 deposit;
        uint88 bond;
        uint88 entryFee;
        uint256 price;
    }

    /// The house refuses a fee above the bond, and a bid whose deposit and bond overflow.
    modifier admitted(Amounts calldata a) {
        require(a.entryFee <= a.bond);
        require(a.deposit <= type(uint256).max - a.bond);
        _;
    }

    function check_thePartsAddUpToWhatTheBidBrought(Fate calldata fate, Amounts calldata a) external pure admitted(a) {
        Parts memory parts = _split(fate, a);
        uint256 sum = parts.committee + parts.rejecter + parts.nobody + parts.seller + parts.bidder;
        assert(sum == a.deposit + a.bond);
    }

    function check_theSellerGetsAtMostAWinnersPrice(Fate calldata fate, Amounts calldata a) external pure admitted(a) {
        Parts memory parts = _split(fate, a);
        assert(parts.seller <= (fate.finished && fate.won ? a.price : 0));
        assert(parts.seller <= a.deposit);
    }

    function check_anHonestLoserPaysOnlyTheFee(Fate calldata fate, Amounts calldata a) external pure admitted(a) {
        require(fate.delivered && !fate.rejected && !fate.won);
        assert(_split(fate, a).bidder == a.deposit + (a.bond - a.entryFee));
    }

    function check_expiryReturnsEveryDeposit(Fate calldata fate, Amounts calldata a) external pure admitted(a) {
        require(!fate.finished);
        assert(_split(fate, a).bidder >= a.deposit);
    }

    function check_aRejecterGetsAtMostWhatNobodyGets(Fate calldata fate, Amounts calldata a) external pure admitted(a) {
        Parts memory parts = _split(fate, a);
        assert(parts.rejecter <= parts.nobody);
    }

    function _split(Fate calldata fate, Amounts calldata a) private pure returns (Parts memory) {
        return Split.split(fate, a.deposit, a.bond, a.entryFee, a.price);
    }
}
