// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Pay} from "../src/interfaces/Types2.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";
import {Invariant} from "./support/Invariant.sol";

/// Runs auction after auction in one house, with any outcome and with withdrawals from all of them at
/// random. The seller and the rejecting node are bidders too. What goes to nobody is modelled here,
/// from the table in docs/contracts.md.
contract HouseInvariantsTest is Auctions, Invariant {
    struct Ledger {
        bytes32 job;
        address token;
        bool ended;
        uint256[] outputs;
        uint32 bids;
        uint256 paidIn;
        uint256 paidOut;
        uint256 entryFee;
        // Forfeits, halves of rejected bonds, and the fees that do not divide among the members.
        uint256 toNobody;
    }

    Ledger[] private _ledgers;
    address[] private _accounts;
    mapping(uint256 number => uint256) private _deposits;

    function setUp() public {
        setUpHouse();
        _accounts = [SELLER, node(0), client(0), client(1), node(1), node(2), node(3)];
        _create(0);
    }

    function act(uint256 seed) external override {
        uint256 move = pick(seed, "move", 10);
        if (move < 3) _withdraw(seed);
        else if (move < 5) _collectFees(seed);
        else if (move < 9 && _ledgers[_ledgers.length - 1].bids < terms.maxInputs) _bid(seed);
        else _end(seed);
        VM.warp(time() + 1);
    }

    function invariant_whatItHoldsCoversWhatItOwes() public view {
        uint256[2] memory due;
        for (uint256 i; i < _ledgers.length; ++i) {
            Ledger storage ledger = _ledgers[i];
            due[ledger.token == address(0) ? 0 : 1] += ledger.ended ? _owed(ledger) + ledger.toNobody : ledger.paidIn;
        }
        VM.assertEq(address(house).balance, due[0]);
        VM.assertEq(token.balanceOf(address(house)), due[1]);
    }

    function invariant_eachAuctionPaysOutWhatItTookAndNothingTwice() public view {
        for (uint256 i; i < _ledgers.length; ++i) {
            Ledger storage ledger = _ledgers[i];
            VM.assertEq(ledger.paidOut + _owed(ledger), ledger.ended ? ledger.paidIn - ledger.toNobody : 0);
        }
    }

    function _create(uint256 seed) private {
        sale.token = pick(seed, "token", 2) == 0 ? address(0) : address(token);
        sale.bond = pick(seed, "bond", 3) * BOND;
        terms.tick = [1, TICK, type(uint96).max][pick(seed, "tick", 3)];
        (terms.closesAt, terms.deliverBy, terms.deadline) = (time() + 1000, 0, time() + 10_000);
        if (pick(seed, "phases", 2) == 0) makeTwoPhase();
        Ledger storage ledger = _ledgers.push();
        ledger.entryFee = [0, sale.bond, pick(seed, "fee", sale.bond + 1)][pick(seed, "kind of fee", 3)];
        createPaid(Pay(0, ledger.entryFee), 0);
        (ledger.job, ledger.token) = (job, sale.token);
    }

    function _bid(uint256 seed) private {
        Ledger storage ledger = _ledgers[_ledgers.length - 1];
        uint256 deposit = terms.publics[0] * terms.tick + pick(seed, "deposit", 2 ** (8 * pick(seed, "size", 25)));
        Held memory h = buildBid(ledger.bids, 0, deposit);
        h.input.client = _accounts[pick(seed, "bidder", 4)];
        reprove(h);
        bool bad = terms.deliverBy == 0 && pick(seed, "spoil", 3) == 0;
        place(bad ? spoil(h, 0) : h, deposit);
        if (bad) _reject(ledger, ledger.bids);
        _deposits[ledger.bids] = deposit;
        ledger.bids += 1;
        ledger.paidIn += deposit + sale.bond;
    }

    function _end(uint256 seed) private {
        Ledger storage ledger = _ledgers[_ledgers.length - 1];
        VM.warp(terms.closesAt);
        uint256 forfeits;
        for (uint256 i; terms.deliverBy != 0 && i < ledger.bids; ++i) {
            uint256 fate = pick(seed ^ i, "fate", 3);
            if (fate != 0) deliver(fate == 1 ? buildDelivery(i) : spoil(buildDelivery(i), 0));
            if (fate == 2) _reject(ledger, i);
            if (fate != 1) forfeits += _deposits[i];
        }
        if (pick(seed, "expire", 4) == 0) {
            VM.warp(terms.deadline + 1);
        } else {
            uint256 price = pick(seed, "price", order) >> pick(seed, "scale", 2) * 250;
            ledger.outputs = pair(price, pick(seed, "winner", ledger.bids + 2));
            finish(ledger.outputs);
            ledger.toNobody += forfeits;
        }
        ledger.toNobody += ledger.entryFee * ledger.bids % nodes;
        ledger.ended = true;
        _create(seed);
    }

    function _reject(Ledger storage ledger, uint256 number) private {
        complain(number, 0);
        ledger.toNobody += (sale.bond - ledger.entryFee + 1) / 2;
    }

    function _collectFees(uint256 seed) private {
        Ledger storage ledger = _ledgers[pick(seed, "auction", _ledgers.length)];
        address account = _accounts[pick(seed, "account", _accounts.length)];
        uint256 before = _balance(ledger, account);
        uint256 owed = house2.feesOwed(ledger.job, account);
        VM.prank(account);
        (bool ok,) = address(house).call(abi.encodeCall(house2.collectFees, (ledger.job, account)));
        VM.assertTrue(ok == ledger.ended);
        VM.assertEq(_balance(ledger, account), before + owed);
        if (account == SELLER) VM.assertEq(owed, 0);
        ledger.paidOut += owed;
    }

    function _withdraw(uint256 seed) private {
        Ledger storage ledger = _ledgers[pick(seed, "auction", _ledgers.length)];
        address account = _accounts[pick(seed, "account", 4)];
        uint32[] memory numbers = _range(pick(seed, "first", ledger.bids + 1), ledger.bids);
        uint256 before = _balance(ledger, account);
        uint256 owed = house.owed(ledger.job, ledger.outputs, numbers, account);
        VM.prank(account);
        (bool ok,) = address(house).call(abi.encodeCall(house.withdraw, (ledger.job, ledger.outputs, numbers, account)));
        VM.assertTrue(ok == ledger.ended);
        VM.assertEq(_balance(ledger, account), before + owed);
        ledger.paidOut += owed;
    }

    function _owed(Ledger storage ledger) private view returns (uint256 total) {
        for (uint256 i; i < _accounts.length; ++i) {
            uint256 owed = house.owed(ledger.job, ledger.outputs, _range(0, ledger.bids), _accounts[i]);
            (, uint256 claimed) = house2.claim(ledger.job, _accounts[i], 0, type(uint32).max);
            VM.assertEq(claimed, owed);
            total += owed + house2.feesOwed(ledger.job, _accounts[i]);
        }
    }

    function _balance(Ledger storage ledger, address account) private view returns (uint256) {
        return ledger.token == address(0) ? account.balance : token.balanceOf(account);
    }

    function _range(uint256 first, uint256 end) private pure returns (uint32[] memory numbers) {
        numbers = new uint32[](end - first);
        for (uint256 i; i < numbers.length; ++i) {
            numbers[i] = SafeCast.toUint32(first + i);
        }
    }
}
