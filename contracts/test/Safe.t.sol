// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadClientSignature} from "../src/Errors.sol";
import {Pay} from "../src/interfaces/Types2.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";
import {SafeDriver} from "./support/SafeDriver.sol";

/// A real Safe with two owners, from its published code, as bidder and as seller.
contract SafeTest is Auctions {
    uint256 private constant DEPOSIT = 50 * TICK;

    SafeDriver private _owners;
    address private _safe;

    function setUp() public {
        setUpHouse();
        _owners = new SafeDriver();
        _safe = _owners.safe();
    }

    function test_aSafeBidsInEthWinsAndTakesTheLotAndItsChange() public {
        addLot(1);
        create();
        Held memory h = bidBy(_safe, 30, 50);
        VM.deal(_safe, DEPOSIT + BOND);
        _owners.execute(address(house), DEPOSIT + BOND, abi.encodeCall(house.bid, (h.input, DEPOSIT, noPermit)));
        remember(0, h);
        finish(pair(5, 1));
        _withdraw();
        VM.assertEq(_safe.balance, 45 * TICK + BOND);
        _owners.execute(address(house), 0, abi.encodeCall(house.claimLot, (job, pair(5, 1), _safe)));
        VM.assertEq(lot.ownerOf(1), _safe);
    }

    function test_aSafeSignsABidAndItsDeliveryForARelayer() public {
        sale.token = address(token);
        makeTwoPhase();
        create();
        token.mint(_safe, DEPOSIT + BOND);
        _owners.execute(address(token), 0, abi.encodeCall(token.approve, (address(house), DEPOSIT + BOND)));
        Held memory h = bidBy(_safe, 30, 50);
        bytes memory signature = _owners.signMessage(timedDigest(h.input, DEPOSIT, terms.closesAt));
        bytes memory oneOwner = slice(signature, 0, 65);
        VM.expectRevert(BadClientSignature.selector);
        house2.bidSignedUntil(h.input, DEPOSIT, noPermit, terms.closesAt, oneOwner);
        remember(house2.bidSignedUntil(h.input, DEPOSIT, noPermit, terms.closesAt, signature), h);

        VM.warp(terms.closesAt);
        h = buildDelivery(0);
        bytes32 kind =
            keccak256("Input(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope)");
        bytes memory head = abi.encode(kind, job, _safe, 0, h.input.bound);
        bytes32 message = keccak256(bytes.concat(head, keccak256(h.input.commitment), keccak256(h.input.envelope)));
        board.deliver(h.input, _owners.signMessage(typedDigest("ampc Board", address(board), message)));
        remember(0, h);
        finish(pair(5, 1));
        _withdraw();
        VM.assertEq(token.balanceOf(_safe), 45 * TICK + BOND);
    }

    function test_aSafeSellsALotAndTakesThePriceAndTheRestOfItsPot() public {
        (sale.lot, sale.lotId) = (address(lot), 1);
        lot.mint(_safe, 1);
        VM.deal(_safe, 1000);
        _owners.execute(address(lot), 0, abi.encodeCall(lot.approve, (address(house), 1)));
        _owners.execute(address(house), 1000, abi.encodeCall(house2.createPaid, (terms, sale, Pay(100, 0))));
        job = board.jobAt(0);
        VM.assertEq(lot.ownerOf(1), address(house));
        place(30, 50);
        finish(pair(5, 1));
        _withdraw();
        _owners.execute(address(board), 0, abi.encodeCall(board2.collectPay, (only(job), _safe)));
        VM.assertEq(_safe.balance, 5 * TICK + 800);
    }

    function _withdraw() private {
        (uint32[] memory numbers,) = house2.claim(job, _safe, 0, 8);
        _owners.execute(address(house), 0, abi.encodeCall(house.withdraw, (job, house2.outcome(job), numbers, _safe)));
    }
}
