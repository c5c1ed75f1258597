// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IAuctionHouse} from "../../src/interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../../src/interfaces/IAuctionHouse2.sol";
import {Input, Permit, Sale, Scheme} from "../../src/interfaces/Types.sol";
import {Pay} from "../../src/interfaces/Types2.sol";
import {TestLot} from "../mocks/TestLot.sol";
import {TestToken} from "../mocks/TestToken.sol";
import {Held} from "./Clients.sol";
import {Fixture} from "./Fixture.sol";

/// Plays the seller and the bidders of an auction.
abstract contract Auctions is Fixture {
    uint256 internal constant TICK = 1e9;
    uint256 internal constant BOND = 7e8;
    string internal constant BID_TYPE =
        "Bid(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope,uint256 deposit)";
    address internal constant SELLER = address(0x5e11e4);

    IAuctionHouse internal house;
    IAuctionHouse2 internal house2;
    TestToken internal token;
    TestLot internal lot;
    Sale internal sale;
    Permit internal noPermit;
    uint256[] internal noOutputs;

    /// Deploys a house that pins the drafted program.
    function buildHouse() internal {
        prepare();
        terms.tick = TICK;
        house = IAuctionHouse(install("AuctionHouse", abi.encode(board, terms.programs)));
        house2 = IAuctionHouse2(address(house));
        token = TestToken(install("TestToken", ""));
        lot = TestLot(install("TestLot", ""));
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

    function createPaid(Pay memory pay, uint256 pot) internal {
        terms.salt = keccak256(abi.encode(terms.salt));
        VM.deal(SELLER, SELLER.balance + pot);
        VM.prank(SELLER);
        job = house2.createPaid{value: pot}(terms, sale, pay);
    }

    function buildBid(uint256 number, uint256 value, uint256 deposit) internal view returns (Held memory h) {
        h = build(number, value);
        uint256 ticks = deposit / terms.tick;
        h.input.bound = ticks < program.schema.bounds[0] ? ticks : program.schema.bounds[0];
        reprove(h);
    }

    /// The next bid, from `bidder`, with a deposit of `ticks`.
    function bidBy(address bidder, uint256 value, uint256 ticks) internal view returns (Held memory h) {
        h = buildBid(board.status(job).inputs, value, ticks * TICK);
        h.input.client = bidder;
        reprove(h);
    }

    /// The EIP-712 hash of a `Bid`.
    function bidMessage(Input memory i, uint256 deposit) internal pure returns (bytes32) {
        bytes memory head = abi.encode(keccak256(bytes(BID_TYPE)), i.job, i.client, i.number, i.bound);
        return keccak256(abi.encodePacked(head, keccak256(i.commitment), keccak256(i.envelope), deposit));
    }

    function nameOf(Input memory input, uint256 deposit) internal view returns (bytes32) {
        return typedDigest("ampc AuctionHouse", address(house), bidMessage(input, deposit));
    }

    function timedDigest(Input memory input, uint256 deposit, uint64 expiry) internal view returns (bytes32) {
        bytes32 kind = keccak256(abi.encodePacked("TimedBid(Bid bid,uint64 expiry)", BID_TYPE));
        bytes32 message = keccak256(abi.encode(kind, bidMessage(input, deposit), expiry));
        return typedDigest("ampc AuctionHouse", address(house), message);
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

    function refuseBid(Held memory h, uint256 deposit, bytes4 reason) internal {
        uint256 value = fund(h.input.client, deposit);
        VM.prank(h.input.client);
        VM.expectRevert(reason);
        house.bid{value: value}(h.input, deposit, noPermit);
    }

    function refuseSale(bytes4 reason) internal {
        VM.prank(SELLER);
        VM.expectRevert(reason);
        house.create(terms, sale);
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

    /// Collects entry fees, and checks that what arrives is what `feesOwed` said.
    function collectFees(address account) internal returns (uint256 amount) {
        amount = house2.feesOwed(job, account);
        uint256 before = balanceOf(account);
        VM.prank(account);
        house2.collectFees(job, account);
        VM.assertEq(balanceOf(account), before + amount);
    }
}
