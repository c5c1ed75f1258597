// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IAuctionHouse} from "../src/interfaces/IAuctionHouse.sol";
import {Phase, Sale, Scheme, Terms} from "../src/interfaces/Types.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";
import {Round} from "./support/Fixture.sol";

/// Who gets what from an auction.
contract HouseTest is Auctions {
    function setUp() public {
        setUpHouse();
    }

    modifier eachCurrency() {
        for (uint256 i; i < 2; ++i) {
            sale.token = i == 0 ? address(0) : address(token);
            (terms.closesAt, terms.deadline) = (time() + 1000, time() + 1_000_000);
            _;
        }
    }

    function test_theHouseIsTheJobsCreatorAndGate() public {
        create();
        Terms memory gated = terms;
        (gated.creator, gated.gate) = (address(house), address(house));
        gated.salt = keccak256(abi.encode(SELLER, sale, terms.salt));
        VM.assertEq(job, keccak256(abi.encode(block.chainid, board, gated)));
        (address seller, Sale memory kept, bool claimed) = house.auction(job);
        VM.assertEq(abi.encode(seller, kept, claimed), abi.encode(SELLER, sale, false));
        refuse(build(0, 7), Errors.NotGate.selector);
    }

    function test_theHouseReturnsItsPinnedProgramsAsGiven() public {
        bytes32[] memory programs;
        IAuctionHouse bare = IAuctionHouse(deploy("AuctionHouse", abi.encode(board, programs)));
        VM.assertEq(bare.pinnedPrograms().length, 0);

        programs = new bytes32[](4);
        (programs[0], programs[1], programs[2], programs[3]) = ("b", "a", 0, "b");
        bytes memory arguments = abi.encode(board, programs);
        house = IAuctionHouse(deploy("AuctionHouse", arguments));
        VM.assertEq(abi.encode(house.board(), house.pinnedPrograms()), arguments);
        VM.assertTrue(house.pinned("a") && house.pinned("b") && !house.pinned("c"));
    }

    function test_onlyPlainTermsWithAPinnedProgramAreAuctions() public {
        for (uint256 i; i < 5; ++i) {
            Terms memory asked = terms;
            if (i == 0) asked.programs = new bytes32[](2);
            if (i == 1) asked.chooser = SELLER;
            if (i == 2) asked.roster = new address[](asked.maxInputs);
            if (i == 3) asked.predecessor = "a job";
            if (i == 4) (asked.successors, asked.continuer) = (asked.programs, SELLER);
            VM.expectRevert(Errors.BadAuctionTerms.selector);
            house.create(asked, sale);
        }
        program.source = "another script";
        prepare();
        refuseSale(Errors.ProgramNotPinned.selector);
    }

    function test_aPinnedProgramMustTakeDepositsAndNameWinners() public {
        for (uint256 i; i < 5; ++i) {
            draftAuction(i == 0 ? Scheme.Lipmaa : Scheme.Ped, 4);
            if (i == 1) program.schema.boundPerInput = false;
            if (i == 2) program.finalize.outputs = 1;
            if (i == 3) program.schema.bounds[0] = 2 ** 64;
            if (i == 4) program.finalize.outputs = 33;
            buildHouse();
            delete terms.roster;
            refuseSale(Errors.ProgramNotPinned.selector);
        }
    }

    function test_aSaleNeedsSaneAmountsTokenAndDeliveryTime() public {
        sale.token = SELLER;
        refuseSale(Errors.BadToken.selector);
        terms.deliverBy = terms.closesAt + WINDOW - 1;
        refuseSale(Errors.DeliveryTooShort.selector);
        terms.tick = 0;
        refuseSale(Errors.BadAmounts.selector);
        terms.tick = 2 ** 96;
        refuseSale(Errors.BadAmounts.selector);
        (terms.tick, sale.bond) = (1, 2 ** 88);
        refuseSale(Errors.BadAmounts.selector);
    }

    function test_theWinnerPaysThePriceAndEveryoneGetsTheRest() public eachCurrency {
        create();
        place(30, 50);
        place(40, 60);
        finish(pair(30, 2));
        VM.assertEq(withdraw(client(0), pair(30, 2)), 50 * TICK + BOND);
        VM.assertEq(withdraw(client(1), pair(30, 2)), 30 * TICK + BOND);
        VM.assertEq(withdraw(SELLER, pair(30, 2)), 30 * TICK);
        VM.assertEq(balanceOf(address(house)), 0);
        VM.assertEq(withdraw(client(1), pair(30, 2)) + withdraw(SELLER, pair(30, 2)), 0);
    }

    function test_eachItemIsPaidForAndOneAddressMayBidOften() public {
        program.finalize.outputs = 4;
        buildHouse();
        addLot(1);
        refuseSale(Errors.LotNeedsOneItem.selector);
        sale.lot = address(0);
        create();
        for (uint256 i; i < 3; ++i) {
            Held memory h = buildBid(i, 20, 50 * TICK);
            h.input.client = client(0);
            reprove(h);
            place(h, 50 * TICK);
        }
        uint256[] memory outputs = join(pair(20, 1), pair(3, 0));
        finish(outputs);
        VM.assertEq(withdraw(SELLER, outputs), 40 * TICK);
        VM.assertEq(withdraw(client(0), outputs), 110 * TICK + 3 * BOND);
    }

    function testFuzz_theBoundIsTheDepositInTicksAndAnyDepositComesBack(uint256 deposit, uint8 shift) public {
        deposit = (deposit >> (shift | 1)) + 5 * TICK;
        create();
        Held memory h = buildBid(0, 0, deposit);
        h.input.bound ^= 1;
        reprove(h);
        _refuseBid(h, deposit, fund(client(0), deposit), Errors.BoundMismatch.selector);
        h = buildBid(0, 0, deposit);
        VM.prank(client(0));
        house.bid{value: deposit + BOND}(h.input, deposit, noPermit);
        VM.warp(terms.deadline + 1);
        VM.assertEq(withdraw(client(0), noOutputs), deposit + BOND);
    }

    function test_aDepositAtTheEdgeOfItsPackingComesBack() public {
        create();
        for (uint256 i; i < 3; ++i) {
            place(buildBid(i, 0, 2 ** 88 - 2 + i), 2 ** 88 - 2 + i);
        }
        VM.warp(terms.deadline + 1);
        for (uint256 i; i < 3; ++i) {
            VM.assertEq(withdraw(client(i), noOutputs), 2 ** 88 - 2 + i + BOND);
        }
    }

    function test_aBidBringsExactlyItsDepositAndBond() public eachCurrency {
        create();
        uint256 deposit = 5 * TICK;
        Held memory h = buildBid(0, 1, deposit);
        uint256 value = fund(client(0), deposit);
        VM.deal(client(0), value + 1);
        _refuseBid(h, deposit, value + 1, Errors.WrongValue.selector);
        if (value != 0) _refuseBid(h, deposit, value - 1, Errors.WrongValue.selector);
        else _refuseBid(h, deposit + 1, 0, Errors.DepositFailed.selector);
        h.input.job = "unknown";
        _refuseBid(h, deposit, value, Errors.UnknownAuction.selector);
    }

    function test_nothingLeavesARunningAuction() public {
        addLot(1);
        create();
        place(30, 50);
        uint32[] memory numbers = everyBid();
        VM.assertEq(house.owed(job, noOutputs, numbers, client(0)), 0);
        VM.expectRevert(Errors.AuctionRunning.selector);
        house.withdraw(job, noOutputs, numbers, SELLER);
        _refuseClaim(SELLER, noOutputs, Errors.AuctionRunning.selector);
    }

    function test_aRejectedBidLosesOnlyItsBondAndTheRejecterGetsHalf() public eachCurrency {
        create();
        place(spoil(buildBid(0, 1, 50 * TICK), 2), 50 * TICK);
        complain(0, 2);
        place(51, 50);
        waitOut();
        Round memory r = processRound(filled(1, 1));
        VM.prank(node(1));
        settle(r);
        finish(pair(0, 0));
        for (uint256 i; i < 2; ++i) {
            VM.assertEq(withdraw(client(i), pair(0, 0)), 50 * TICK);
            VM.assertEq(withdraw(node(i + 1), pair(0, 0)), BOND / 2);
            VM.assertEq(withdraw(node(i + 1), pair(0, 0)), 0);
        }
        VM.assertEq(balanceOf(address(house)), BOND);
    }

    function test_inTwoPhasesStayingAwayOrBeingRejectedForfeitsTheDepositToNobody() public {
        _runTwoPhases();
        finish(pair(5, 3));
        VM.assertEq(withdraw(client(0), pair(5, 3)), BOND);
        VM.assertEq(withdraw(client(1), pair(5, 3)), 0);
        VM.assertEq(withdraw(client(2), pair(5, 3)), 25 * TICK + BOND);
        VM.assertEq(withdraw(node(0), pair(5, 3)), BOND / 2);
        VM.assertEq(withdraw(SELLER, pair(5, 3)), 5 * TICK);
        VM.assertEq(address(house).balance, 30 * TICK + BOND / 2);
    }

    function test_expiryRefundsEverythingButARejectedBidsBond() public {
        addLot(1);
        _runTwoPhases();
        VM.warp(terms.deadline + 1);
        VM.assertEq(withdraw(SELLER, noOutputs), 0);
        VM.assertEq(withdraw(node(0), noOutputs), BOND / 2);
        VM.assertTrue(board.status(job).phase == Phase.Expired);
        for (uint256 i; i < 3; ++i) {
            VM.assertEq(withdraw(client(i), noOutputs), (i + 1) * 10 * TICK + (i == 1 ? 0 : BOND));
        }
        _refuseClaim(client(2), pair(5, 3), Errors.WrongOutputs.selector);
        _claim(SELLER, noOutputs);
    }

    function test_theLotGoesOnceToTheWinner() public {
        addLot(1);
        create();
        VM.assertEq(lot.ownerOf(1), address(house));
        place(30, 50);
        place(40, 60);
        finish(pair(30, 2));
        _refuseClaim(SELLER, pair(30, 2), Errors.NotLotOwner.selector);
        _refuseClaim(client(0), pair(30, 2), Errors.NotLotOwner.selector);
        _refuseClaim(client(0), pair(30, 1), Errors.WrongOutputs.selector);
        _refuseClaim(SELLER, noOutputs, Errors.WrongOutputs.selector);
        _claim(client(1), pair(30, 2));
        _refuseClaim(client(1), pair(30, 2), Errors.NoLot.selector);
    }

    function test_anUnsoldLotGoesBackToTheSeller() public {
        addLot(1);
        create();
        place(1, 50);
        finish(pair(0, 0));
        _refuseClaim(client(0), pair(0, 0), Errors.NotLotOwner.selector);
        _claim(SELLER, pair(0, 0));
    }

    function _runTwoPhases() private {
        makeTwoPhase();
        create();
        for (uint256 i = 1; i <= 3; ++i) {
            place(7, 10 * i);
        }
        VM.warp(terms.closesAt);
        deliver(spoil(buildDelivery(1), 0));
        complain(1, 0);
        deliver(buildDelivery(2));
    }

    function _claim(address account, uint256[] memory outputs) private {
        VM.prank(account);
        house.claimLot(job, outputs, account);
        VM.assertEq(lot.ownerOf(sale.lotId), account);
        (,, bool claimed) = house.auction(job);
        VM.assertTrue(claimed);
    }

    function _refuseClaim(address account, uint256[] memory outputs, bytes4 reason) private {
        VM.prank(account);
        VM.expectRevert(reason);
        house.claimLot(job, outputs, account);
    }

    function _refuseBid(Held memory h, uint256 deposit, uint256 value, bytes4 reason) private {
        VM.prank(h.input.client);
        VM.expectRevert(reason);
        house.bid{value: value}(h.input, deposit, noPermit);
    }
}
