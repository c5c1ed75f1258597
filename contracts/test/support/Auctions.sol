// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IAuctionHouse} from "../../src/interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../../src/interfaces/IAuctionHouse2.sol";
import {Permit, Sale, Scheme} from "../../src/interfaces/Types.sol";
import {TestLot} from "../mocks/TestLot.sol";
import {TestToken} from "../mocks/TestToken.sol";
import {Held} from "./Clients.sol";
import {Fixture} from "./Fixture.sol";

/// Plays the seller and the bidders of an auction.
abstract contract Auctions is Fixture {
    uint256 internal constant TICK = 1e9;
    uint256 internal constant BOND = 7e8;
    address internal constant SELLER = address(0x5e11e4);

    IAuctionHouse internal house;
    IAuctionHouse2 internal house2;
    TestToken internal token;
    TestLot internal lot;
    Sale internal sale;
    Permit internal noPermit;

    /// Deploys a house that pins the drafted program.
    function buildHouse() internal {
        prepare();
        terms.tick = TICK;
        house = IAuctionHouse(deploy("AuctionHouse", abi.encode(board, terms.programs)));
        house2 = IAuctionHouse2(address(house));
        token = TestToken(deploy("TestToken", ""));
        lot = TestLot(deploy("TestLot", ""));
        sale = Sale(address(0), BOND, address(0), 0);
    }

    function setUpHouse() internal {
        deployOn(false);
        draftAuction(Scheme.Ped, 4);
        buildHouse();
    }

    function addLot(uint256 id) internal {
        (sale.lot, sale.lotId) = (address(lot), id);
        lot.mint(SELLER, id);
        VM.prank(SELLER);
        lot.approve(address(house), id);
    }

    function create() internal {
        terms.salt = keccak256(abi.encode(terms.salt));
        VM.prank(SELLER);
        job = house.create(terms, sale);
    }

    function buildBid(uint256 number, uint256 value, uint256 deposit) internal view returns (Held memory h) {
        h = build(number, value);
        uint256 ticks = deposit / terms.tick;
        h.input.bound = ticks < program.schema.bounds[0] ? ticks : program.schema.bounds[0];
        reprove(h);
    }

    /// Gives the bidder the money, and returns how much of it is to be sent as ETH.
    function fund(address bidder, uint256 deposit) internal returns (uint256 value) {
        if (sale.token == address(0)) {
            VM.deal(bidder, bidder.balance + deposit + sale.bond);
            return deposit + sale.bond;
        }
        TestToken(sale.token).mint(bidder, deposit + sale.bond);
        VM.prank(bidder);
        TestToken(sale.token).approve(address(house), deposit + sale.bond);
    }

    function place(Held memory h, uint256 deposit) internal {
        uint256 value = fund(h.input.client, deposit);
        VM.prank(h.input.client);
        remember(house.bid{value: value}(h.input, deposit, noPermit), h);
    }

    /// The next bid, with a deposit of `ticks`.
    function place(uint256 value, uint256 ticks) internal {
        place(buildBid(board.status(job).inputs, value, ticks * TICK), ticks * TICK);
    }

    function everyBid() internal view returns (uint32[] memory numbers) {
        numbers = new uint32[](board.status(job).inputs);
        for (uint32 i; i < numbers.length; ++i) {
            numbers[i] = i;
        }
    }

    function balanceOf(address account) internal view returns (uint256) {
        return sale.token == address(0) ? account.balance : TestToken(sale.token).balanceOf(account);
    }

    /// Withdraws over every bid, and checks that what arrives is what `owed` said.
    function withdraw(address account, uint256[] memory outputs) internal returns (uint256 amount) {
        uint32[] memory numbers = everyBid();
        amount = house.owed(job, outputs, numbers, account);
        uint256 before = balanceOf(account);
        VM.prank(account);
        house.withdraw(job, outputs, numbers, account);
        VM.assertEq(balanceOf(account), before + amount);
    }
}
