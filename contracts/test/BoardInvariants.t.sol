// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IBoard2} from "../src/interfaces/IBoard2.sol";
import {IExpiry} from "../src/interfaces/IExpiry.sol";
import {Phase, Scheme, Status} from "../src/interfaces/Types.sol";
import {Progress} from "../src/interfaces/Types2.sol";
import {Held} from "./support/Clients.sol";
import {Fixture, Round} from "./support/Fixture.sol";
import {Invariant} from "./support/Invariant.sol";
import {Vm} from "./support/Test.sol";

/// Tries moves at random times on jobs of every kind. The board must accept exactly those that a
/// plain reading of "Life of a job" allows, and remember what that model remembers.
contract BoardInvariantsTest is Fixture, Invariant {
    uint32 private constant MOST = 5;
    address private constant STRANGER = address(0x57a);

    mapping(bytes32 job => mapping(uint256 number => bool)) private _spoiled;
    Phase private _phase;
    uint256 private _rounds;
    uint256 private _logs;
    uint256 private _lastLogBlock;

    function setUp() public {
        deployOn(false);
        _reopen(0);
    }

    function act(uint256 seed) external override {
        uint256 move = pick(seed, "move", 12);
        if (_phase != Phase.Running && move % 2 == 0) {
            _reopen(seed);
        } else if (move < 3) {
            _submit(seed);
        } else if (move < 5) {
            _deliver(seed);
        } else if (move < 6) {
            _complain(_someInput(seed));
        } else if (move < 9) {
            _settle();
        } else if (move < 10 && _attempt(abi.encodeCall(board.expire, (job)), STRANGER, _expirable())) {
            _phase = Phase.Expired;
        }
        VM.warp(time() + [1, 1, 1, WINDOW / 2, WINDOW - 1, WINDOW][pick(seed, "wait", 6)]);
        VM.roll(height() + pick(seed, "blocks", 3));
    }

    function invariant_theBoardAgreesWithTheModel() public view {
        Status memory status = board.status(job);
        (uint256 inputs, uint256 delivered, uint256 live) = _counts();
        VM.assertEq(abi.encode(status.inputs, status.delivered), abi.encode(inputs, delivered));
        VM.assertEq(status.rejected, delivered - live);
        VM.assertEq(abi.encode(status.phase, status.rounds, status.events), abi.encode(_phase, _rounds, _logs));
        VM.assertTrue(IExpiry(address(board)).canExpire(job) == _expirable());
        (,,, Progress[] memory progress) = board2.survey(only(job));
        VM.assertEq(progress[0].lastLogBlock, _lastLogBlock);
        bytes32[] memory digests = board.inputDigests(job, 0, MOST);
        for (uint32 i; i < MOST; ++i) {
            VM.assertEq(digests[i], held(i).sent ? digestOf(i) : bytes32(0));
        }
    }

    function invariant_noHonestInputIsDroppedAndNoResultComesEarly() public view {
        for (uint32 i; i < MOST; ++i) {
            (bool delivered, address rejecter) = board.inputFate(job, i);
            VM.assertTrue(delivered == (held(i).time != 0));
            VM.assertTrue(rejecter == address(0) || _spoiled[job][i] || _isOver(i));
        }
        Status memory status = board.status(job);
        if (status.phase != Phase.Finished) return VM.assertEq(status.outputsDigest, 0);
        VM.assertEq(status.rounds, (span() + 1) / 2 + 1);
        VM.assertLe(terms.minInputs, status.delivered - status.rejected);
    }

    function _reopen(uint256 seed) private {
        draft(Scheme(pick(seed, "scheme", 4) % 3));
        program.schema.batch = 2;
        (terms.minInputs, terms.maxInputs) = (uint32(pick(seed, "least", 3)), uint32(3 + pick(seed, "most", 3)));
        terms.closesAt = time() + 4 * WINDOW;
        if (pick(seed, "phases", 3) == 0) terms.deliverBy = terms.closesAt + 4 * WINDOW;
        terms.deadline = terms.closesAt + 10 * WINDOW;
        if (pick(seed, "roster", 4) == 0) makeRoster();
        open();
        (_phase, _rounds, _logs) = (Phase.Running, 0, 1);
        _lastLogBlock = height();
    }

    function _submit(uint256 seed) private {
        (uint256 number,,) = _counts();
        if (terms.roster.length != 0) number = pick(seed, "place", terms.maxInputs);
        Held memory h = build(number, BOUND + pick(seed, "value", 4) / 3);
        bool bad = terms.deliverBy == 0 && pick(seed, "spoil", 3) == 0;
        if (bad) spoil(h, 1);
        if (!_attempt(abi.encodeCall(board.submit, (h.input)), h.input.client, !_closed() && !held(number).sent)) {
            return;
        }
        remember(number, h);
        _spoiled[job][number] = bad;
        if (pick(seed, "complain at once", 2) == 0) _complain(number);
    }

    function _deliver(uint256 seed) private {
        uint256 number = _someInput(seed);
        if (!held(number).sent) return;
        Held memory h = buildDelivery(number);
        bool bad = pick(seed, "spoil", 3) == 0;
        if (bad) spoil(h, 1);
        bool allowed = _closed() && !_sealed() && h.time == 0;
        if (!_attempt(abi.encodeCall(board.deliver, (h.input, "")), h.input.client, allowed)) return;
        remember(number, h);
        _spoiled[job][number] = bad;
        if (pick(seed, "complain at once", 2) == 0) _complain(number);
    }

    function _complain(uint256 number) private {
        if (!held(number).sent) return;
        bool allowed = isLive(number) && _spoiled[job][number] && time() <= held(number).time + WINDOW;
        if (_attempt(abi.encodeCall(board.complain, (complaintOf(number, 1))), STRANGER, allowed)) {
            held(number).rejected = true;
        }
    }

    function _settle() private {
        bool last = 2 * _rounds >= span();
        (,, uint256 live) = _counts();
        bool full = true;
        bool quiet = time() <= terms.deadline;
        uint256[] memory numbers;
        for (uint256 i = 2 * _rounds; !last && i < 2 * _rounds + 2; ++i) {
            if (held(i).time == 0) full = false;
            else if (time() <= held(i).time + WINDOW) quiet = false;
            if (isLive(i) && _isOver(i)) numbers = join(numbers, filled(1, i));
        }
        Round memory r = last ? finalRound(pair(1, 2)) : processRound(numbers);
        bool due = last ? _sealed() && live >= terms.minInputs : _sealed() || full;
        if (!_attempt(abi.encodeCall(board.settle, (r.settlement)), STRANGER, due && quiet)) return;
        ++_rounds;
        if (last) _phase = Phase.Finished;
        else states[job] = r.newState;
        for (uint256 i; i < numbers.length; ++i) {
            held(numbers[i]).rejected = true;
        }
    }

    function _attempt(bytes memory data, address sender, bool allowed) private returns (bool ok) {
        VM.recordLogs();
        VM.prank(sender);
        (ok,) = address(board).call(data);
        VM.assertTrue(ok == (allowed && _phase == Phase.Running));
        if (ok) _countLog(VM.getRecordedLogs());
    }

    /// Every move has one counted log, and a link before it if it is the first of its block.
    function _countLog(Vm.Log[] memory logs) private {
        bool first = _lastLogBlock != height();
        VM.assertEq(logs.length, first ? 2 : 1);
        if (first) {
            VM.assertEq(abi.encodePacked(logs[0].topics), abi.encode(IBoard2.JobLinked.selector, job));
            VM.assertEq(logs[0].data, abi.encode(_lastLogBlock, _logs));
        }
        _lastLogBlock = height();
        ++_logs;
    }

    /// A number that has an input, if any has.
    function _someInput(uint256 seed) private view returns (uint256 number) {
        number = pick(seed, "input", MOST);
        for (uint256 i; i < MOST && !held(number).sent; ++i) {
            number = (number + 1) % MOST;
        }
    }

    function _isOver(uint256 number) private view returns (bool) {
        uint256[] storage words = held(number).secret.words;
        return words[words.length - 2] > BOUND;
    }

    function _counts() private view returns (uint256 inputs, uint256 delivered, uint256 live) {
        for (uint256 i; i < MOST; ++i) {
            if (held(i).sent) ++inputs;
            if (held(i).time != 0) ++delivered;
            if (isLive(i)) ++live;
        }
    }

    function _closed() private view returns (bool) {
        (uint256 inputs,,) = _counts();
        return time() >= terms.closesAt || inputs == terms.maxInputs;
    }

    function _sealed() private view returns (bool) {
        (uint256 inputs, uint256 delivered,) = _counts();
        return _closed() && (terms.deliverBy == 0 || time() >= terms.deliverBy || delivered == inputs);
    }

    function _expirable() private view returns (bool) {
        (,, uint256 live) = _counts();
        return _phase == Phase.Running && (time() > terms.deadline || (_sealed() && live < terms.minInputs));
    }
}
