// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Pay} from "../src/interfaces/Types2.sol";
import {Auctions} from "./support/Auctions.sol";

/// The most that a seller, a bidder or a committee gains by what the rules still allow.
contract HostilePartiesTest is Auctions {
    uint256 private constant FEE = 2e8;
    uint96 private constant RATE = 4e8;

    function setUp() public {
        setUpHouse();
    }

    function test_aSellersOwnIdleCommitteeTakesOnlyTheFee() public {
        createPaid(Pay(type(uint96).max, FEE), 0);
        place(20, 60);
        VM.warp(terms.deadline + 1);
        VM.assertEq(_committeeTakes() + withdraw(SELLER, noOutputs) + collectPay(SELLER), FEE);
        VM.assertEq(withdraw(client(0), noOutputs), 60 * TICK + BOND - FEE);
    }

    function test_aCommitteeThatMakesWorkForItselfTakesThePotAndNoDeposit() public {
        createPaid(Pay(RATE, FEE), 2 * RATE);
        place(20, 60);
        for (uint256 i = 1; i < terms.maxInputs; ++i) {
            place(bidBy(node(0), 0, 5), 5 * TICK);
        }
        finish(pair(5, 1));
        uint256 spent = (terms.maxInputs - 1) * (5 * TICK + BOND);
        VM.assertEq(_committeeTakes() - spent, 2 * RATE + FEE);
        VM.assertEq(withdraw(SELLER, pair(5, 1)), 5 * TICK);
        VM.assertEq(withdraw(client(0), pair(5, 1)), 55 * TICK + BOND - FEE);
    }

    function test_aSellerWhoCallsOffASaleByWithholdingAShillGainsNothing() public {
        makeTwoPhase();
        terms.minInputs = 2;
        createPaid(Pay(0, FEE), 0);
        place(20, 60);
        place(bidBy(SELLER, 5, 5), 5 * TICK);
        VM.warp(terms.closesAt);
        deliver(buildDelivery(0));
        VM.warp(terms.deliverBy);
        VM.assertEq(withdraw(SELLER, noOutputs), 5 * TICK + BOND - FEE);
        VM.assertEq(withdraw(client(0), noOutputs), 60 * TICK + BOND - FEE);
    }

    function test_aLotOnSaleAgainDoesNotLeaveThroughItsEarlierAuction() public {
        addLot(1);
        create();
        bytes32 earlier = job;
        VM.warp(terms.deadline + 1);
        VM.prank(SELLER);
        house.claimLot(earlier, noOutputs, SELLER);

        terms.closesAt = time() + 1000;
        terms.deadline = time() + 10_000;
        VM.prank(SELLER);
        lot.approve(address(house), 1);
        create();
        VM.prank(SELLER);
        VM.expectRevert(Errors.NoLot.selector);
        house.claimLot(earlier, noOutputs, SELLER);
        VM.assertEq(lot.ownerOf(1), address(house));
    }

    function test_aWinnerCannotWaitOutTheDeadlineAndClaimAnExpiry() public {
        create();
        place(20, 60);
        finish(pair(5, 1));
        VM.warp(terms.deadline + 1);
        uint32[] memory numbers = everyBid();
        VM.prank(client(0));
        VM.expectRevert(Errors.WrongOutputs.selector);
        house.withdraw(job, noOutputs, numbers, client(0));
    }

    function test_aNodeCannotRejectABidWhoseBondHasBeenRefunded() public {
        terms.minInputs = 2;
        create();
        VM.warp(terms.closesAt - 1);
        place(spoil(buildBid(0, 20, 60 * TICK), 1), 60 * TICK);
        bytes memory complaint = abi.encodeCall(board.complain, (complaintOf(0, 1)));
        VM.warp(terms.closesAt);
        VM.assertEq(withdraw(client(0), noOutputs), 60 * TICK + BOND);

        (bool upheld, bytes memory refusal) = address(board).call(complaint);
        VM.assertTrue(!upheld);
        VM.assertEq(refusal, abi.encodePacked(Errors.JobNotRunning.selector));
        VM.assertEq(withdraw(node(1), noOutputs), 0);
    }

    /// All that the members can pull, in any role.
    function _committeeTakes() private returns (uint256 total) {
        for (uint256 i; i < nodes; ++i) {
            total += collectPay(node(i));
            total += collectFees(node(i));
            total += withdraw(node(i), house2.outcome(job));
        }
    }
}
