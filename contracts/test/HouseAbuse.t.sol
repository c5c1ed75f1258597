// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {Input, Permit} from "../src/interfaces/Types.sol";
import {HostileAccount, HostileToken} from "./mocks/Hostile.sol";
import {Wallet} from "./mocks/Wallet.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";

/// No bidder, seller, relayer, token or price can block or drain anyone else's money.
contract HouseAbuseTest is Auctions {
    uint256 private constant DEPOSIT = 50 * TICK;

    function setUp() public {
        setUpHouse();
    }

    function test_nobodyRepeatsAnotherBiddersBid() public {
        create();
        place(30, 50);
        Input memory input = held(0).input;
        VM.deal(address(this), DEPOSIT + BOND);
        VM.expectRevert(Errors.NotClient.selector);
        house.bid{value: DEPOSIT + BOND}(input, DEPOSIT, noPermit);
        _refuseSigned(input, DEPOSIT, _signBid(input), Errors.EthBidNotRelayable.selector);
    }

    function test_aRelayerCanNeitherChangeNorReplayABid() public {
        _createInTokens(address(token));
        fund(client(0), 3 * DEPOSIT);
        Input memory input = buildBid(0, 30, DEPOSIT).input;
        bytes memory signature = _signBid(input);
        _refuseSigned(input, DEPOSIT + 1, signature, Errors.BadClientSignature.selector);
        _refuseSigned(buildBid(0, 31, DEPOSIT).input, DEPOSIT, signature, Errors.BadClientSignature.selector);
        house.bidSigned(input, DEPOSIT, noPermit, signature);
        VM.assertTrue(house.signatureUsed(nameOf(input, DEPOSIT)));
        VM.assertEq(token.balanceOf(client(0)), 2 * DEPOSIT);
        _refuseSigned(input, DEPOSIT, signature, Errors.SignatureUsed.selector);
    }

    function test_aContractWalletCanSignABid() public {
        _createInTokens(address(token));
        Wallet wallet = new Wallet();
        Held memory h = _bidBy(address(wallet), 0);
        fund(address(wallet), DEPOSIT);
        _refuseSigned(h.input, DEPOSIT, "any", Errors.BadClientSignature.selector);
        wallet.approve(nameOf(h.input, DEPOSIT));
        house.bidSigned(h.input, DEPOSIT, noPermit, "any");
    }

    function test_aPermitWorksEvenIfSomeoneSendsItFirst() public {
        _createInTokens(address(token));
        token.mint(client(0), 2 * (DEPOSIT + BOND));
        for (uint256 nonce; nonce < 2; ++nonce) {
            Permit memory p = _permit(nonce);
            if (nonce == 1) token.permit(client(0), address(house), DEPOSIT + BOND, p.deadline, p.v, p.r, p.s);
            Input memory input = _bidBy(client(0), nonce).input;
            house.bidSigned(input, DEPOSIT, p, _signBid(input));
        }
        VM.assertEq(token.balanceOf(address(house)), 2 * (DEPOSIT + BOND));
    }

    function test_aTokenThatTakesAFeeNeverDipsIntoOtherDeposits() public {
        HostileToken hostile = new HostileToken();
        _createInTokens(address(hostile));
        place(30, 50);
        place(30, 50);
        hostile.setFees(1, 0);
        fund(client(0), DEPOSIT);
        Input memory input = _bidBy(client(0), 2).input;
        _refuseSigned(input, DEPOSIT, _signBid(input), Errors.DepositFailed.selector);

        finish(pair(0, 0));
        hostile.setFees(0, 1);
        _refuseWithdrawal(client(0), everyBid(), client(0), Errors.PaymentFailed.selector);
    }

    function test_aTokenCannotReenterToCountADepositTwice() public {
        HostileToken hostile = new HostileToken();
        _createInTokens(address(hostile));
        fund(client(0), DEPOSIT);
        Input memory inner = _bidBy(client(0), 5).input;
        hostile.onTransfer(address(house), abi.encodeCall(house.bidSigned, (inner, DEPOSIT, noPermit, _signBid(inner))));
        place(buildBid(1, 30, DEPOSIT), DEPOSIT);
        VM.assertEq(hostile.lastReason(), abi.encodePacked(Errors.Reentered.selector));
        VM.assertEq(board.status(job).inputs, 1);
    }

    function test_aReceiverThatRefusesOrReentersHarmsOnlyItself() public {
        HostileAccount hostile = new HostileAccount();
        create();
        place(_bidBy(address(hostile), 0), DEPOSIT);
        place(30, 50);
        place(30, 50);
        finish(pair(0, 0));
        _refuseWithdrawal(address(hostile), everyBid(), address(hostile), Errors.PaymentFailed.selector);
        VM.assertEq(withdraw(client(1), pair(0, 0)), DEPOSIT + BOND);

        hostile.onPayment(address(house), abi.encodeCall(house.withdraw, (job, pair(0, 0), everyBid(), SELLER)));
        VM.assertEq(withdraw(address(hostile), pair(0, 0)), DEPOSIT + BOND);
        VM.assertEq(hostile.lastReason(), abi.encodePacked(Errors.Reentered.selector));
        VM.assertEq(address(house).balance, DEPOSIT + BOND);
    }

    function test_aBidIsNamedOnceAndMoneyGoesToARealAddress() public {
        create();
        place(30, 50);
        finish(pair(0, 0));
        uint32[] memory twice = new uint32[](2);
        _refuseWithdrawal(client(0), twice, client(0), Errors.BadBidNumbers.selector);
        twice[1] = 1;
        _refuseWithdrawal(client(0), twice, client(0), Errors.BadBidNumbers.selector);
        _refuseWithdrawal(client(0), everyBid(), address(0), Errors.BadReceiver.selector);
        _refuseWithdrawal(client(0), everyBid(), address(house), Errors.BadReceiver.selector);
        VM.assertEq(withdraw(client(1), pair(0, 0)), 0);
    }

    function test_anExtremePriceTakesNoMoreThanTheWinnersDeposit() public {
        create();
        place(30, 50);
        place(30, 50);
        uint256[] memory outputs = pair(order - 1, 1);
        finish(outputs);
        VM.assertEq(withdraw(SELLER, outputs), DEPOSIT);
        VM.assertEq(withdraw(client(0), outputs), BOND);
        VM.assertEq(withdraw(client(1), outputs), DEPOSIT + BOND);
    }

    function test_aWinnerWhoDoesNotExistLocksNothing() public {
        addLot(1);
        create();
        place(30, 50);
        uint256[] memory outputs = pair(10, 2 ** 32 + 1);
        finish(outputs);
        VM.assertEq(withdraw(client(0), outputs), DEPOSIT + BOND);
        VM.prank(SELLER);
        house.claimLot(job, outputs, SELLER);
    }

    function test_nobodySellsAnEscrowedLotOrPassesOffATokenAsOne() public {
        addLot(1);
        create();
        _refuseLot();
        (sale.lot, sale.lotId) = (address(token), 5);
        token.mint(SELLER, 5);
        VM.prank(SELLER);
        token.approve(address(house), 5);
        _refuseLot();
        sale.lot = address(0xdead);
        _refuseLot();
    }

    function test_aLotThatCannotMoveHoldsUpNoMoney() public {
        addLot(1);
        create();
        place(30, 50);
        finish(pair(10, 1));
        VM.mockCall(address(lot), abi.encodePacked(lot.transferFrom.selector), "");
        VM.prank(client(0));
        VM.expectRevert(Errors.LotTransferFailed.selector);
        house.claimLot(job, pair(10, 1), client(0));
        VM.assertEq(withdraw(SELLER, pair(10, 1)), 10 * TICK);
        VM.assertEq(withdraw(client(0), pair(10, 1)), 40 * TICK + BOND);
        VM.clearMockedCalls();
        VM.prank(client(0));
        house.claimLot(job, pair(10, 1), client(0));
        VM.assertEq(lot.ownerOf(1), client(0));
    }

    function _createInTokens(address token_) private {
        sale.token = token_;
        create();
    }

    function _bidBy(address bidder, uint256 number) private view returns (Held memory h) {
        h = buildBid(number, 30, DEPOSIT);
        h.input.client = bidder;
        reprove(h);
    }

    function _signBid(Input memory input) private view returns (bytes memory) {
        return sign(clientKey(0), nameOf(input, DEPOSIT));
    }

    function _permit(uint256 nonce) private view returns (Permit memory p) {
        p.deadline = time() + 100;
        bytes32 kind = keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
        bytes32 message = keccak256(abi.encode(kind, client(0), house, DEPOSIT + BOND, nonce, p.deadline));
        (p.v, p.r, p.s) = VM.sign(clientKey(0), typedDigest("Test Token", address(token), message));
    }

    function _refuseSigned(Input memory input, uint256 deposit, bytes memory signature, bytes4 reason) private {
        VM.expectRevert(reason);
        house.bidSigned(input, deposit, noPermit, signature);
    }

    function _refuseWithdrawal(address account, uint32[] memory numbers, address to, bytes4 reason) private {
        VM.prank(account);
        VM.expectRevert(reason);
        house.withdraw(job, pair(0, 0), numbers, to);
    }

    function _refuseLot() private {
        terms.salt = keccak256(abi.encode(terms.salt));
        VM.prank(SELLER);
        VM.expectRevert(Errors.LotTransferFailed.selector);
        house.create(terms, sale);
    }
}
