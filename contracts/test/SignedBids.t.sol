// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";

/// A signed bid lands once, before it expires, and unless its signer has revoked it.
contract SignedBidsTest is Auctions {
    uint256 private constant DEPOSIT = 50 * TICK;

    Held private _bid;
    bytes32 private _name;
    uint64 private _expiry;
    bytes private _timed;

    function setUp() public {
        setUpHouse();
        sale.token = address(token);
        create();
        fund(client(0), 3 * DEPOSIT);
        _bid = buildBid(0, 30, DEPOSIT);
        _name = nameOf(_bid.input, DEPOSIT);
        _expiry = time() + 60;
        _timed = sign(clientKey(0), timedDigest(_bid.input, DEPOSIT, _expiry));
    }

    function test_aTimedBidLandsAtItsExpiryAndOnlyOnceByAnyWay() public {
        VM.warp(_expiry);
        house2.bidSignedUntil(_bid.input, DEPOSIT, noPermit, _expiry, _timed);
        VM.assertTrue(house.signatureUsed(_name));
        VM.assertEq(token.balanceOf(address(house)), DEPOSIT + BOND);
        _refuse(_expiry, Errors.SignatureUsed.selector);
        refuseBid(_bid, DEPOSIT, Errors.SignatureUsed.selector);
        bytes memory signature = sign(clientKey(0), _name);
        VM.expectRevert(Errors.SignatureUsed.selector);
        house.bidSigned(_bid.input, DEPOSIT, noPermit, signature);
    }

    function test_aRelayerCanNeitherMoveNorDropTheExpiry() public {
        VM.warp(_expiry + 1);
        _refuse(_expiry, Errors.BidExpired.selector);
        _refuse(_expiry + 1, Errors.BadClientSignature.selector);
        VM.expectRevert(Errors.BadClientSignature.selector);
        house.bidSigned(_bid.input, DEPOSIT, noPermit, _timed);
    }

    function test_aRevokedBidCanStillBeSentByItsBidder() public {
        VM.prank(client(0));
        house2.revoke(_name);
        VM.assertTrue(house2.revoked(client(0), _name) && !house.signatureUsed(_name));
        _refuse(_expiry, Errors.SignatureRevoked.selector);
        place(_bid, DEPOSIT);
    }

    function test_nobodyElseRevokesABidAndItsBidderLearnsThatItLanded() public {
        VM.prank(client(1));
        house2.revoke(_name);
        house2.bidSignedUntil(_bid.input, DEPOSIT, noPermit, _expiry, _timed);
        VM.prank(client(0));
        VM.expectRevert(Errors.SignatureUsed.selector);
        house2.revoke(_name);
    }

    function _refuse(uint64 expiry, bytes4 reason) private {
        VM.expectRevert(reason);
        house2.bidSignedUntil(_bid.input, DEPOSIT, noPermit, expiry, _timed);
    }
}
