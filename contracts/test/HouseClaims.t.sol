// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Auctions} from "./support/Auctions.sol";

/// Money comes out with nothing but the house's own answers: no log, and no earlier transaction.
contract HouseClaimsTest is Auctions {
    function setUp() public {
        setUpHouse();
        addLot(1);
        create();
        for (uint256 i; i < 5; ++i) {
            place(bidBy(client(i % 2), 30, 50), 50 * TICK);
        }
    }

    function test_aClaimAndTheOutcomeAreAllThatWithdrawingNeeds() public {
        finish(pair(30, 3));
        uint256[] memory outputs = house2.outcome(job);
        VM.assertEq(abi.encodePacked(outputs), abi.encode(30, 3));
        _checkClaim(SELLER, 0, 5, abi.encode(2), 30 * TICK);
        _checkClaim(client(0), 0, 5, abi.encode(0, 2, 4), 120 * TICK + 3 * BOND);

        (uint32[] memory numbers,) = house2.claim(job, client(0), 0, 3);
        VM.prank(client(0));
        house.withdraw(job, outputs, numbers, client(0));
        VM.assertEq(client(0).balance, 70 * TICK + 2 * BOND);
        _checkClaim(client(0), 0, 5, abi.encode(4), 50 * TICK + BOND);
        VM.prank(client(0));
        house.claimLot(job, outputs, client(0));
    }

    function test_aClaimIsClippedToTheBids() public {
        finish(pair(30, 3));
        _checkClaim(client(1), 2, type(uint32).max, abi.encode(3), 50 * TICK + BOND);
        _checkClaim(client(1), 1, 0, "", 0);
        _checkClaim(client(1), type(uint32).max, type(uint32).max, "", 0);
        _checkClaim(address(0), 0, 9, "", 0);
        VM.expectRevert(Errors.BadBidNumbers.selector);
        house2.parts(job, 5);
    }

    function test_aClaimIsEmptyUntilTheEndAndNeedsNobodyToExpireTheJob() public {
        VM.warp(terms.deadline);
        _checkClaim(client(1), 0, 5, "", 0);
        VM.expectRevert(Errors.AuctionRunning.selector);
        house2.parts(job, 0);
        VM.warp(terms.deadline + 1);
        _checkClaim(client(1), 0, 5, abi.encode(1, 3), 2 * (50 * TICK + BOND));
        VM.assertEq(house2.outcome(job).length, 0);
    }

    function test_anUnknownAuctionHasNoOutcomeAndNoClaims() public {
        VM.assertEq(house2.outcome("unknown").length, 0);
        VM.expectRevert(Errors.UnknownAuction.selector);
        house2.claim("unknown", client(0), 0, 5);
    }

    function _checkClaim(address account, uint32 first, uint32 count, bytes memory expected, uint256 sum) private view {
        (uint32[] memory numbers, uint256 amount) = house2.claim(job, account, first, count);
        VM.assertEq(abi.encodePacked(numbers), expected);
        VM.assertEq(amount, sum);
    }
}
