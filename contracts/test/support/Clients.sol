// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Complaint, Input, Record, Scheme} from "../../src/interfaces/Types.sol";
import {Secret} from "./Parties.sol";
import {World} from "./World.sol";

/// An input, with its secrets and what has become of it.
struct Held {
    Input input;
    Secret secret;
    uint64 time;
    bool sent;
    bool rejected;
}

/// Plays the clients of the open job, and the nodes that complain about them.
abstract contract Clients is World {
    mapping(bytes32 job => mapping(uint256 number => Held)) private _held;

    function held(uint256 number) internal view returns (Held storage) {
        return _held[job][number];
    }

    /// The input of client `number`, whose last value is `value`. Any others are 1.
    function build(uint256 number, uint256 value) internal view returns (Held memory h) {
        uint256 values = program.schema.bounds.length;
        uint256[] memory words = filled(scheme == Scheme.Ped ? 2 * values : values + 1, 1);
        for (uint256 j = width() - 1; j < words.length; j += width()) {
            words[j] = hashed(abi.encode("blind", job, number, j));
        }
        words[words.length - 2] = value;
        uint256 e = hashed(abi.encode("e", job, number));
        h.secret = Secret(scheme, nodes, threshold, number % program.schema.batch, width(), words, e);

        h.input.job = job;
        h.input.client = client(number);
        h.input.bases = basesOf(number);
        if (program.schema.boundPerInput) h.input.bound = BOUND;
        if (terms.roster.length != 0) {
            (h.input.number, h.input.rosterPath) = (SafeCast.toUint32(number), rosterPath(number));
        }
        h.input.commitment = parties.commitment(h.secret);
        if (terms.deliverBy == 0) h.input.envelope = parties.envelope(h.secret, job);
        reprove(h);
    }

    /// The second step of a two-phase input.
    function buildDelivery(uint256 number) internal view returns (Held memory h) {
        h = held(number);
        h.input.number = SafeCast.toUint32(number);
        h.input.envelope = parties.envelope(h.secret, job);
        reprove(h);
    }

    function reprove(Held memory h) internal view {
        h.input.proof = parties.prove(h.secret, h.input);
    }

    /// Where a node's word of a group lies in the envelope.
    function shareOffset(Held memory h, uint256 node_, uint256 word) internal pure returns (uint256) {
        return h.input.envelope.length - 32 * ((h.secret.nodes - node_) * h.secret.words.length - word);
    }

    /// Flips the lowest bit of the node's last word.
    function spoil(Held memory h, uint256 node_) internal view returns (Held memory) {
        h.input.envelope[shareOffset(h, node_, h.secret.words.length - 1) + 31] ^= 0x01;
        reprove(h);
        return h;
    }

    function remember(uint256 number, Held memory h) internal {
        h.sent = true;
        if (h.input.envelope.length != 0) h.time = time();
        _held[job][number] = h;
    }

    function send(Held memory h) internal returns (uint32 number) {
        VM.prank(h.input.client);
        number = board.submit(h.input);
        remember(number, h);
    }

    function sendMany(uint256 count) internal {
        for (uint256 i; i < count; ++i) {
            send(build(i, 10 + i));
        }
    }

    function deliver(Held memory h) internal {
        VM.prank(h.input.client);
        board.deliver(h.input, "");
        remember(h.input.number, h);
    }

    function refuse(Held memory h, bytes4 reason) internal {
        VM.prank(h.input.client);
        VM.expectRevert(reason);
        board.submit{gas: 2 ** 24}(h.input);
    }

    function recordOf(uint256 number) internal view returns (Record memory) {
        Held storage h = held(number);
        return Record(h.input.client, h.input.bound, h.time, h.input.commitment, keccak256(h.input.envelope));
    }

    function digestOf(uint256 number) internal view returns (bytes32) {
        Record memory r = recordOf(number);
        return keccak256(abi.encode(r.client, r.bound, r.time, keccak256(r.commitment), r.envelopeHash));
    }

    function isLive(uint256 number) internal view returns (bool) {
        return held(number).time != 0 && !held(number).rejected;
    }

    /// About the input's last group.
    function complaintOf(uint256 number, uint256 node_) internal view returns (Complaint memory c) {
        (c.job, c.number, c.node) = (job, SafeCast.toUint32(number), SafeCast.toUint8(node_));
        c.group = uint16(held(number).secret.words.length / width() - 1);
        (c.record, c.envelope, c.bases) = (recordOf(number), held(number).input.envelope, basesOf(number));
        return parties.reveal(c, held(number).secret.e, parties.encryptionKey(node_));
    }

    function complain(uint256 number, uint256 node_) internal {
        board.complain(complaintOf(number, node_));
        held(number).rejected = true;
    }

    function refuse(Complaint memory complaint, bytes4 reason) internal {
        VM.expectRevert(reason);
        board.complain{gas: 2 ** 24}(complaint);
    }
}
