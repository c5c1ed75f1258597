// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Phase, Scheme} from "../src/interfaces/Types.sol";
import {Fixture} from "./support/Fixture.sol";
import {Invariant} from "./support/Invariant.sol";

/// Runs paid job after paid job on one board, with funding and collecting at random. One member of
/// the committee is a funder too.
contract PayInvariantsTest is Fixture, Invariant {
    struct Ledger {
        bytes32 job;
        uint96 rate;
        bool ended;
        uint256 rounds;
        uint256 paidIn;
        uint256 earned;
        uint256 refunded;
    }

    uint256 private constant FUNDERS = 3;

    Ledger[] private _ledgers;
    /// The funders come first.
    address[] private _accounts;

    function setUp() public {
        deployOn(false);
        formCommittee(5, 1);
        _accounts = [client(0), client(1), node(0), node(1), node(2), node(3), node(4)];
        _open(0);
    }

    function act(uint256 seed) external override {
        uint256 move = pick(seed, "move", 10);
        if (move < 5) _collect(seed);
        else if (move < 9) _fund(seed);
        else _end(seed);
        VM.warp(time() + 1);
    }

    function invariant_theBoardHoldsWhatCameInAndHasNotLeft() public view {
        uint256 held_;
        for (uint256 i; i < _ledgers.length; ++i) {
            held_ += _ledgers[i].paidIn - _ledgers[i].earned - _ledgers[i].refunded;
        }
        VM.assertEq(address(board).balance, held_);
    }

    function invariant_membersGetTheRateAndFundersTheRestButForAWeiEach() public view {
        for (uint256 i; i < _ledgers.length; ++i) {
            Ledger storage ledger = _ledgers[i];
            (uint256 earned, uint256 refunded) = (ledger.earned, ledger.refunded);
            for (uint256 j; j < _accounts.length; ++j) {
                (uint256 wage, uint256 refund) = board2.payOwed(ledger.job, _accounts[j]);
                earned += wage;
                refunded += refund;
            }
            uint256 released = ledger.ended ? ledger.paidIn : 0;
            uint256 due = ledger.rate * ledger.rounds < released ? ledger.rate * ledger.rounds : released;
            VM.assertEq(earned, due - due % nodes);
            VM.assertLe(earned + refunded, released);
            VM.assertLe(released, earned + refunded + FUNDERS - 1);
        }
    }

    function _open(uint256 seed) private {
        draft(Scheme.Ped);
        program.schema.batch = 1;
        terms.minInputs = uint32(pick(seed, "least", 4));
        prepare();
        Ledger storage ledger = _ledgers.push();
        ledger.rate = SafeCast.toUint96(1 + _amount(seed));
        job = board2.openPaidJob(terms, ledger.rate, address(0));
        ledger.job = job;
    }

    function _fund(uint256 seed) private {
        Ledger storage ledger = _ledgers[pick(seed, "late", 5) == 0 ? 0 : _ledgers.length - 1];
        address funder = _accounts[pick(seed, "funder", FUNDERS)];
        uint256 amount = _amount(seed);
        VM.deal(funder, amount);
        VM.prank(funder);
        (bool ok,) = address(board).call{value: amount}(abi.encodeCall(board2.fund, (ledger.job, ledger.rate)));
        VM.assertTrue(ok == (board.status(ledger.job).phase == Phase.Running));
        if (ok) ledger.paidIn += amount;
    }

    /// Settles some rounds. Unless they are all, the job is left due to expire.
    function _end(uint256 seed) private {
        Ledger storage ledger = _ledgers[_ledgers.length - 1];
        uint256 inputs = pick(seed, "inputs", 4);
        sendMany(inputs);
        waitOut();
        ledger.rounds = pick(seed, "rounds", inputs < terms.minInputs ? inputs + 1 : inputs + 2);
        for (uint256 round; round < ledger.rounds; ++round) {
            settle(round < inputs ? processRound() : finalRound(pair(1, 2)));
        }
        if (inputs >= terms.minInputs) VM.warp(terms.deadline + 1);
        ledger.ended = true;
        _open(seed);
    }

    function _collect(uint256 seed) private {
        Ledger storage ledger = _ledgers[pick(seed, "job", _ledgers.length)];
        address account = _accounts[pick(seed, "account", _accounts.length)];
        (uint256 earned, uint256 refund) = board2.payOwed(ledger.job, account);
        uint256 before = account.balance;
        VM.prank(account);
        (bool ok,) = address(board).call(abi.encodeCall(board2.collectPay, (only(ledger.job), account)));
        VM.assertTrue(ok == ledger.ended);
        VM.assertEq(account.balance, before + earned + refund);
        ledger.earned += earned;
        ledger.refunded += refund;
    }

    function _amount(uint256 seed) private view returns (uint256) {
        return pick(seed, "amount", 2 ** (8 * pick(seed, "size", 12)));
    }
}
