// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Terms} from "../src/interfaces/Types.sol";
import {Pay} from "../src/interfaces/Types2.sol";
import {Auctions} from "./support/Auctions.sol";

/// What it takes to enter an auction, and what its committee is paid.
contract HouseFeesTest is Auctions {
    uint256 private constant FEE = 2e8;
    uint96 private constant RATE = 4e8;

    function setUp() public {
        setUpHouse();
    }

    function test_theJobsNameCoversItsPay() public {
        createPaid(Pay(RATE, FEE), 0);
        Terms memory gated = terms;
        (gated.creator, gated.gate) = (address(house), address(house));
        gated.salt = keccak256(abi.encode(SELLER, sale, terms.salt, RATE, FEE));
        VM.assertEq(job, keccak256(abi.encode(block.chainid, board, gated)));
        (uint256 leastDeposit, uint256 entryFee) = house2.entryTerms(job);
        VM.assertEq(abi.encode(leastDeposit, entryFee), abi.encode(5 * TICK, FEE));
        VM.assertEq(house2.version(), 2);
    }

    function test_theFeeIsWithinTheBondAndTheReserveWithin64Bits() public {
        VM.expectRevert(Errors.BadAmounts.selector);
        house2.createPaid(terms, sale, Pay(0, BOND + 1));
        terms.publics[0] = 2 ** 64;
        refuseSale(Errors.BadAmounts.selector);
    }

    function test_withoutAReserveADepositIsStillOneTick() public {
        terms.publics[0] = 0;
        create();
        refuseBid(buildBid(0, 0, TICK - 1), TICK - 1, Errors.DepositTooSmall.selector);
        place(0, 1);
    }

    function test_membersShareTheFeesHoweverTheJobEndsInEitherCurrency() public {
        for (uint256 kind; kind < 4; ++kind) {
            sale.token = kind % 2 == 0 ? address(0) : address(token);
            (terms.closesAt, terms.deadline) = (time() + 1000, time() + 10_000);
            createPaid(Pay(0, FEE), 0);
            place(1, 50);
            place(1, 50);
            VM.assertEq(house2.feesOwed(job, node(0)), 0);
            VM.expectRevert(Errors.AuctionRunning.selector);
            house2.collectFees(job, SELLER);

            if (kind < 2) finish(pair(0, 0));
            else VM.warp(terms.deadline + 1);
            VM.assertEq(collectFees(SELLER), 0);
            for (uint256 i; i < 4; ++i) {
                VM.assertEq(collectFees(node(i)), 2 * FEE / 4);
                VM.assertEq(collectFees(node(i)), 0);
            }
            VM.assertEq(withdraw(client(0), house2.outcome(job)), 50 * TICK + BOND - FEE);
            VM.assertEq(withdraw(client(1), house2.outcome(job)), 50 * TICK + BOND - FEE);
            VM.assertEq(balanceOf(address(house)), 0);
        }
    }

    function test_aSellersOwnFeesDoNotComeBackThroughThePot() public {
        createPaid(Pay(RATE, FEE), 10 * RATE);
        for (uint256 i; i < 4; ++i) {
            place(bidBy(SELLER, 1, 5), 5 * TICK);
        }
        finish(pair(0, 0));
        VM.assertEq(collectPay(SELLER), 8 * RATE);
        VM.assertEq(withdraw(SELLER, pair(0, 0)), 4 * (5 * TICK + BOND - FEE));
        VM.assertEq(collectPay(node(0)) + collectFees(node(0)), (2 * RATE + 4 * FEE) / 4);
    }

    function test_aRejectedBidsFeeStillGoesToTheWholeCommittee() public {
        createPaid(Pay(0, FEE + 1), 0);
        place(spoil(buildBid(0, 1, 50 * TICK), 2), 50 * TICK);
        complain(0, 2);
        finish(pair(0, 0));
        uint256 half = (BOND - FEE - 1) / 2;
        VM.assertEq(abi.encode(house2.parts(job, 0)), abi.encode(50 * TICK, 0, half, FEE + 1, half + 1));
    }
}
