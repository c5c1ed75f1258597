// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Input, Permit} from "../src/interfaces/Types.sol";
import {Acceptance, Pay} from "../src/interfaces/Types2.sol";
import {BareLot, BareToken} from "./mocks/Bare.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";

/// Ten ways to take, lock or dodge money that work on version 1, and what comes of each here.
contract MoneyAttacksTest is Auctions {
    address private constant ATTACKER = address(0xbad);
    uint256 private constant FEE = 3e8;

    function setUp() public {
        setUpHouse();
    }

    function test_1_deliveryLastsAnHourAndMissingItEarnsTheSellerNothing() public {
        VM.chainId(1);
        terms.window = 1;
        terms.deliverBy = terms.closesAt + 1 hours - 1;
        refuseSale(Errors.DeliveryTooShort.selector);
        terms.deliverBy += 1;
        create();
        VM.assertEq(board.jobCount(), 1);

        VM.chainId(31_337);
        terms.deliverBy = terms.closesAt + 1;
        create();
        place(20, 60);
        finish(pair(0, 0));
        VM.assertEq(withdraw(SELLER, pair(0, 0)), 0);
    }

    function test_2_noTermsHoldADepositForMoreThan180Days() public {
        terms.deadline = time() + 180 days + 1;
        refuseSale(Errors.DeadlineTooLate.selector);
        (terms.window, terms.deadline) = (60 days, time() + 180 days);
        refuseSale(Errors.DeadlineTooEarly.selector);
        terms.window = 59 days;
        create();
        place(20, 60);
        VM.warp(time() + 180 days + 1);
        VM.assertEq(withdraw(client(0), noOutputs), 60 * TICK + BOND);
    }

    function test_3_fillingTakesTheReserveForEachBidAndCostsItsFee() public {
        terms.publics[0] = 12;
        createPaid(Pay(0, FEE), 0);
        refuseBid(bidBy(ATTACKER, 0, 0), 0, Errors.DepositTooSmall.selector);
        refuseBid(bidBy(ATTACKER, 0, 11), 12 * TICK - 1, Errors.DepositTooSmall.selector);
        for (uint256 i; i < terms.maxInputs; ++i) {
            place(bidBy(ATTACKER, i == 0 ? 12 : 0, 12), 12 * TICK);
        }
        finish(pair(12, 1));
        uint256 brought = terms.maxInputs * (12 * TICK + BOND);
        VM.assertEq(brought - withdraw(ATTACKER, pair(12, 1)), 12 * TICK + terms.maxInputs * FEE);
    }

    function test_4_aFloodLosesItsRejectedBondsThoughTheJobExpires() public {
        create();
        place(20, 60);
        for (uint256 i = 1; i <= 4; ++i) {
            place(spoil(bidBy(ATTACKER, 0, 5), 2), 5 * TICK);
            if (i < 4) complain(i, 2);
        }
        VM.warp(terms.deadline + 1);
        VM.assertEq(withdraw(ATTACKER, noOutputs), 4 * 5 * TICK + BOND);
        VM.assertEq(withdraw(node(2), noOutputs), 3 * BOND / 2);
        VM.assertEq(withdraw(client(0), noOutputs), 60 * TICK + BOND);
    }

    function test_5_aSellerLosesEveryShillBidThatItHoldsBack() public {
        makeTwoPhase();
        create();
        place(55, 90);
        for (uint256 ticks = 20; ticks <= 80; ticks += 30) {
            place(bidBy(SELLER, ticks, ticks), ticks * TICK);
        }
        VM.warp(terms.closesAt);
        deliver(buildDelivery(0));
        deliver(buildDelivery(2));
        finish(pair(50, 1));
        // The price, and of its own three deposits only the one that it delivered.
        VM.assertEq(withdraw(SELLER, pair(50, 1)), (50 + 50) * TICK + 3 * BOND);
        VM.assertEq(withdraw(client(0), pair(50, 1)), (90 - 50) * TICK + BOND);
        VM.assertEq(address(house).balance, (20 + 80) * TICK);
    }

    /// The board cannot tell who seated whom, so it is for clients to ask for an acceptance.
    function test_6_aCommitteeOfBorrowedEntriesIsNeverAccepted() public {
        formCommittee(9, 1);
        create();
        Acceptance memory a = acceptanceOf(0x180, 0, 0, 0);
        VM.expectRevert(Errors.BadNodeSignatures.selector);
        board2.accept(a);
        VM.assertEq(board2.service(job).signers, 0);
    }

    function test_7_cancellingThroughAFriendlyNodeCostsHalfTheBond() public {
        create();
        place(20, 60);
        place(spoil(bidBy(ATTACKER, 70, 80), 1), 80 * TICK);
        VM.warp(time() + WINDOW);
        complain(1, 1);
        finish(pair(5, 1));
        uint256 recovered = withdraw(ATTACKER, pair(5, 1)) + withdraw(node(1), pair(5, 1));
        VM.assertEq(recovered, 80 * TICK + BOND / 2);
    }

    function test_8_aLotWithOnlyTransferFromReachesItsWinner() public {
        BareLot bare = new BareLot(SELLER, address(house));
        sale.lot = address(bare);
        create();
        VM.assertEq(bare.ownerOf(0), address(house));
        place(20, 60);
        finish(pair(5, 1));
        VM.prank(client(0));
        house.claimLot(job, pair(5, 1), client(0));
        VM.assertEq(bare.ownerOf(0), client(0));
    }

    function test_9_aWithheldBidLandsNeitherBesideItselfNorOnceRevoked() public {
        sale.token = address(token);
        create();
        Held memory h = buildBid(0, 20, 60 * TICK);
        place(h, 60 * TICK);
        _refuseRelaying(h.input, Errors.SignatureUsed.selector);

        Input memory withheld = bidBy(client(0), 30, 60).input;
        bytes32 name = nameOf(withheld, 60 * TICK);
        VM.prank(client(0));
        house2.revoke(name);
        place(bidBy(client(0), 31, 60), 60 * TICK);
        _refuseRelaying(withheld, Errors.SignatureRevoked.selector);
        VM.assertEq(board.status(job).inputs, 2);
    }

    /// No contract can spend without an allowance, so it is for clients to approve such a token.
    function test_10_aTokenWithoutErc2612WorksByApprovalWhateverThePermit() public {
        BareToken bare = new BareToken();
        sale.token = address(bare);
        create();
        Held memory h = buildBid(0, 20, 60 * TICK);
        bare.mint(client(0), 60 * TICK + BOND);
        Permit memory stray = Permit(terms.closesAt, 27, "r", "s");
        VM.prank(client(0));
        VM.expectRevert(Errors.DepositFailed.selector);
        house.bid(h.input, 60 * TICK, stray);

        VM.prank(client(0));
        bare.approve(address(house), 60 * TICK + BOND);
        VM.prank(client(0));
        remember(house.bid(h.input, 60 * TICK, stray), h);
        finish(pair(5, 1));
        VM.assertEq(withdraw(client(0), pair(5, 1)), 55 * TICK + BOND);
    }

    function _refuseRelaying(Input memory input, bytes4 reason) private {
        fund(client(0), 60 * TICK);
        bytes memory signature = sign(clientKey(0), nameOf(input, 60 * TICK));
        VM.expectRevert(reason);
        house.bidSigned(input, 60 * TICK, noPermit, signature);
    }
}
