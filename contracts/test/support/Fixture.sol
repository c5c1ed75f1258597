// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Opening, Record, Rejection, Scheme, Settlement} from "../../src/interfaces/Types.sol";
import {Clients} from "./Clients.sol";
import {Statement} from "./Simulator.sol";

/// A settlement, with the statement that its proof is for.
struct Round {
    Settlement settlement;
    Statement statement;
    uint256[] newState;
}

/// Plays a committee that holds every key and share. It builds statements from docs/formats.md,
/// so a round settles only if the board builds the same one.
abstract contract Fixture is Clients {
    mapping(bytes32 job => uint256[] openings) internal states;

    /// The next `process` round, which rejects the inputs `numbers` by their last group.
    function processRound(uint256[] memory numbers) internal view returns (Round memory r) {
        r = _start(program.process.key, filled(program.process.outputs, 9), program.process.writesState);
        r.settlement.rejections = new Rejection[](numbers.length);
        uint256 gone;
        for (uint256 i; i < numbers.length; ++i) {
            r.settlement.rejections[i] = rejectionOf(numbers[i]);
            gone |= 2 ** (numbers[i] % program.schema.batch);
        }
        _addBatch(r, gone);
        r.statement.publics = join(r.statement.publics, r.settlement.outputs);
        if (scheme == Scheme.Ped) r.settlement.records = _records(r.settlement.round * program.schema.batch);
        seal(r);
    }

    function processRound() internal view returns (Round memory) {
        return processRound(new uint256[](0));
    }

    function finalRound(uint256[] memory outputs) internal view returns (Round memory r) {
        r = _start(program.finalize.key, outputs, program.finalize.writesState);
        uint256 live;
        for (uint256 number; number < span(); ++number) {
            if (isLive(number)) ++live;
        }
        r.statement.publics = join(join(r.statement.publics, filled(1, live)), outputs);
        seal(r);
    }

    function rejectionOf(uint256 number) internal view returns (Rejection memory) {
        uint256[] storage all = held(number).secret.words;
        uint256[] memory words = new uint256[](width());
        for (uint256 j; j < words.length; ++j) {
            words[j] = all[all.length - words.length + j];
        }
        Opening memory opening = Opening(SafeCast.toUint32(number), uint16(all.length / words.length - 1), words);
        return Rejection(opening, recordOf(number), basesOf(number));
    }

    /// Proves the round's statement, and has the first n − t nodes sign its settlement.
    function seal(Round memory r) internal view {
        r.settlement.proof = simulator.prove(r.statement);
        signAs(r, uint32(2 ** uint256(nodes - threshold) - 1));
    }

    function signAs(Round memory r, uint32 signers) internal view {
        Settlement memory s = r.settlement;
        bytes memory numbers;
        for (uint256 i; i < s.rejections.length; ++i) {
            numbers = bytes.concat(numbers, abi.encode(s.rejections[i].opening.number));
        }
        bytes memory data = abi.encode(keccak256("ampc/settlement"), s.job, s.round);
        data = bytes.concat(data, keccak256(abi.encodePacked(s.outputs)), keccak256(s.newState), keccak256(numbers));
        (s.signers, s.signatures) = (signers, quorumOf(signers, keccak256(data)).signatures);
    }

    function settle(Round memory r) internal {
        board.settle(r.settlement);
        remember(r);
    }

    function remember(Round memory r) internal {
        if (r.newState.length != 0) states[job] = r.newState;
        for (uint256 i; i < r.settlement.rejections.length; ++i) {
            held(r.settlement.rejections[i].opening.number).rejected = true;
        }
    }

    function refuse(Round memory r, bytes4 reason) internal {
        VM.expectRevert(reason);
        board.settle{gas: 2 ** 24}(r.settlement);
    }

    /// Moves past closing, delivery and every complaint window.
    function waitOut() internal {
        uint256 end = (terms.deliverBy == 0 ? terms.closesAt : terms.deliverBy) + WINDOW;
        if (time() < end) VM.warp(end);
    }

    function span() internal view returns (uint256) {
        return terms.roster.length != 0 ? terms.roster.length : board.status(job).inputs;
    }

    function batchesLeft() internal view returns (bool) {
        return board.status(job).rounds * program.schema.batch < span();
    }

    function processAll() internal {
        waitOut();
        while (batchesLeft()) settle(processRound());
    }

    function finish(uint256[] memory outputs) internal {
        processAll();
        settle(finalRound(outputs));
    }

    /// Collects from the job's pot, and checks that what arrives is what `payOwed` said.
    function collectPay(address account) internal returns (uint256) {
        (uint256 earned, uint256 refund) = board2.payOwed(job, account);
        uint256 before = account.balance;
        VM.prank(account);
        board2.collectPay(only(job), account);
        VM.assertEq(account.balance, before + earned + refund);
        return earned + refund;
    }

    function contextOf(address board_, bytes32 job_, uint256 round) internal view returns (bytes32) {
        return keccak256(abi.encode(keccak256("ampc/round"), block.chainid, board_, job_, round));
    }

    function _start(bytes memory key, uint256[] memory outputs, bool writes) private view returns (Round memory r) {
        Settlement memory s = r.settlement;
        (s.job, s.round, s.outputs) = (job, board.status(job).rounds, outputs);
        (s.key, s.publics) = (key, terms.publics);
        uint256[] memory state = states[job];
        if (state.length == 0) state = new uint256[](2 * program.schema.stateSize);
        if (writes) r.newState = filled(state.length, hashed(abi.encode(job, s.round)));
        (s.oldState, s.newState) = (simulator.commit(state), simulator.commit(r.newState));
        r.statement = Statement(contextOf(address(board), job, s.round), key, terms.publics, join(state, r.newState), 0);
    }

    /// `gone` is the slots that this round rejects.
    function _addBatch(Round memory r, uint256 gone) private view {
        Statement memory st = r.statement;
        uint256 batch = program.schema.batch;
        uint256 first = r.settlement.round * batch;
        uint256[] memory flags = new uint256[]((batch + 127) / 128);
        uint256[] memory bounds = new uint256[](program.schema.boundPerInput ? batch : 0);
        for (uint256 slot; slot < batch; ++slot) {
            uint256[] memory words = new uint256[](2 * program.schema.bounds.length);
            if (isLive(first + slot) && (gone >> slot) & 1 == 0) {
                words = held(first + slot).secret.words;
                flags[slot / 128] += 2 ** (slot % 128);
                if (bounds.length != 0) bounds[slot] = held(first + slot).input.bound;
            }
            if (scheme == Scheme.Ped) st.openings = join(st.openings, words);
            else st.roster = plus(st.roster, parties.logOf(slot, words));
        }
        st.publics = join(join(st.publics, filled(1, first)), join(flags, bounds));
    }

    function _records(uint256 first) private view returns (Record[] memory records) {
        uint256 count;
        for (uint256 slot; slot < program.schema.batch; ++slot) {
            if (isLive(first + slot)) ++count;
        }
        records = new Record[](count);
        for (uint256 slot = program.schema.batch; slot != 0; --slot) {
            if (isLive(first + slot - 1)) records[--count] = recordOf(first + slot - 1);
        }
    }
}
