// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Complaint, Entry, Input, Scheme} from "../../src/interfaces/Types.sol";
import {Field} from "./Field.sol";
import {Group} from "./Group.sol";

/// What a client knows of its input.
struct Secret {
    Scheme scheme;
    uint256 nodes;
    uint256 threshold;
    uint256 slot;
    // The words that open one group.
    uint256 width;
    // Group by group, the values and then the blind.
    uint256[] words;
    uint256 e;
}

/// The cryptography of clients and nodes, written from docs/formats.md.
contract Parties is Field {
    uint256 private constant KAPPA = 12_345;

    bytes private _blockKey;

    /// Succ's blocks have d = 2 and m = 4 here. The board cannot tell.
    constructor(Group group_) {
        use(group_);
        _blockKey = abi.encodePacked(KAPPA, group.g2Mul(TAU ** 2), group.g2Mul(TAU ** 4));
    }

    function accountKey(uint256 node) public pure returns (uint256) {
        return 1000 + node;
    }

    function encryptionKey(uint256 node) public view returns (uint256) {
        return hashed(abi.encode("node", node));
    }

    function entry(address board, uint256 node) external view returns (Entry memory made) {
        made.account = VM.addr(accountKey(node));
        made.transportKey = keccak256(abi.encode("transport", node));
        made.endpoint = "node.example:7000";
        return signEntry(board, made, accountKey(node), encryptionKey(node));
    }

    function signEntry(address board, Entry memory made, uint256 account, uint256 secret)
        public
        view
        returns (Entry memory)
    {
        made.encryptionKey = group.gMul(secret);
        bytes memory data = abi.encode(keccak256("ampc/entry"), block.chainid, board, made.account);
        bytes32 digest =
            keccak256(bytes.concat(data, made.encryptionKey, made.transportKey, keccak256(bytes(made.endpoint))));
        uint256 nonce = hashed(abi.encode(digest));
        uint256 c = hashed(bytes.concat(digest, group.gMul(nonce)));
        made.keyProof = abi.encode(c, plus(nonce, times(c, secret)));
        made.signature = signMessage(account, digest);
        return made;
    }

    function bases(Scheme scheme, uint256 slot, uint256 width) external view returns (bytes memory data) {
        for (uint256 j; j < width; ++j) {
            data = bytes.concat(data, group.gMul(_base(slot, j)));
        }
        if (scheme == Scheme.Succ) data = bytes.concat(data, _blockKey);
    }

    /// Under Lipmaa and Succ, the logarithm of the commitment to `words`.
    function logOf(uint256 slot, uint256[] memory words) public view returns (uint256 sum) {
        for (uint256 j; j < words.length; ++j) {
            sum = plus(sum, times(words[j], _base(slot, j)));
        }
    }

    function commitment(Secret memory secret) external view returns (bytes memory) {
        return _commit(secret, secret.words);
    }

    function envelope(Secret memory secret, bytes32 job) external view returns (bytes memory data) {
        uint256[][] memory coefficients = new uint256[][](secret.threshold + 1);
        coefficients[0] = secret.words;
        for (uint256 k = 1; k <= secret.threshold; ++k) {
            coefficients[k] = _random(secret.words.length, abi.encode(secret.e, k));
            data = bytes.concat(data, _commit(secret, coefficients[k]));
        }
        bytes memory freshKey = group.gMul(secret.e);
        data = bytes.concat(data, freshKey);
        for (uint256 node; node < secret.nodes; ++node) {
            bytes memory prefix = abi.encodePacked(job, freshKey, group.mul(freshKey, encryptionKey(node)), node);
            data = abi.encodePacked(data, _encrypt(coefficients, node, prefix));
        }
    }

    /// The proof of knowledge for whatever `input` now holds.
    function prove(Secret memory secret, Input memory input) external view returns (bytes memory proof) {
        uint256[] memory nonces = _random(secret.width, abi.encode(input));
        uint256 keyNonce = hashed(abi.encode(nonces));
        bytes memory announcement = _commit(secret, nonces);
        bytes memory data = abi.encode(keccak256("ampc/input"), input.job, input.client, input.number, input.bound);
        data = bytes.concat(data, keccak256(input.commitment), keccak256(input.envelope), announcement);
        if (input.envelope.length != 0) data = bytes.concat(data, group.gMul(keyNonce));
        uint256 c = hashed(data);

        for (uint256 j; j < secret.words.length; ++j) {
            uint256 term = times(power(c, j / secret.width + 1), secret.words[j]);
            nonces[j % secret.width] = plus(nonces[j % secret.width], term);
        }
        if (secret.scheme == Scheme.Succ) {
            uint256 q = over(times(logOf(secret.slot, nonces), TAU ** 2 - KAPPA), TAU ** 4 - 1);
            proof = abi.encodePacked(c, announcement, group.gMul(q));
        } else {
            proof = abi.encodePacked(c, nonces);
        }
        if (input.envelope.length != 0) proof = abi.encodePacked(proof, plus(keyNonce, times(c, secret.e)));
    }

    /// Fills in the shared key for E = eG and its proof, as the holder of `key` would.
    function reveal(Complaint memory complaint, uint256 e, uint256 key) external view returns (Complaint memory) {
        uint256 nonce = hashed(abi.encode(complaint));
        complaint.sharedKey = group.gMul(times(e, key));
        bytes memory data = abi.encode(keccak256("ampc/complaint"), complaint.job, complaint.number, complaint.node);
        data = bytes.concat(data, group.gMul(encryptionKey(complaint.node)), group.gMul(e), complaint.sharedKey);
        uint256 c = hashed(bytes.concat(data, group.gMul(nonce), group.gMul(times(nonce, e))));
        complaint.proof = abi.encode(c, plus(nonce, times(c, key)));
        return complaint;
    }

    function _base(uint256 slot, uint256 j) private view returns (uint256) {
        return hashed(abi.encode("base", slot, j));
    }

    function _random(uint256 count, bytes memory seed) private view returns (uint256[] memory words) {
        words = new uint256[](count);
        bytes32 digest = keccak256(seed);
        for (uint256 j; j < count; ++j) {
            words[j] = hashed(abi.encode(digest, j));
        }
    }

    function _commit(Secret memory secret, uint256[] memory words) private view returns (bytes memory points) {
        if (secret.scheme != Scheme.Ped) return group.gMul(logOf(secret.slot, words));
        for (uint256 j; j < words.length; j += 2) {
            points = bytes.concat(points, group.pedersen(words[j], words[j + 1]));
        }
    }

    function _encrypt(uint256[][] memory coefficients, uint256 node, bytes memory prefix)
        private
        view
        returns (uint256[] memory shares)
    {
        uint256 r = order;
        shares = new uint256[](coefficients[0].length);
        for (uint256 j; j < shares.length; ++j) {
            uint256 share;
            for (uint256 k = coefficients.length; k != 0; --k) {
                share = addmod(mulmod(share, node + 1, r), coefficients[k - 1][j], r);
            }
            shares[j] = share ^ uint256(keccak256(abi.encodePacked(prefix, j)));
        }
    }
}
