// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadCommitteeSize, BadEntrySignature, BadKeyProof, EndpointTooLong, RepeatedNode} from "../Errors.sol";
import {IInputChecker} from "../interfaces/IInputChecker.sol";
import {Entry} from "../interfaces/Types.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Sigma} from "./Sigma.sol";

/// Checks that a committee's nodes are distinct, agreed to be listed, and hold their keys.
abstract contract Committees is IInputChecker, Sigma {
    /// @inheritdoc IInputChecker
    function checkCommittee(address board, uint8 threshold, Entry[] calldata entries) external view {
        uint256 nodes = entries.length;
        require(threshold >= 1 && nodes >= 3 * uint256(threshold) + 1 && nodes <= 32, BadCommitteeSize());
        bytes32[3][] memory names = new bytes32[3][](nodes);
        for (uint256 i; i < nodes; ++i) {
            Entry calldata entry = entries[i];
            _checkEntry(board, entry);
            bytes32[3] memory name =
                [bytes32(bytes20(entry.account)), keccak256(entry.encryptionKey), entry.transportKey];
            for (uint256 j; j < i; ++j) {
                require(name[0] != names[j][0] && name[1] != names[j][1] && name[2] != names[j][2], RepeatedNode());
            }
            names[i] = name;
        }
    }

    /// Without the key proof, a node could list a multiple of another's key, and its complaints
    /// would then reveal that other node's shares.
    function _checkEntry(address board, Entry calldata entry) private view {
        require(bytes(entry.endpoint).length <= 255, EndpointTooLong());
        bytes calldata key = entry.encryptionKey;
        // Only the key varies in length.
        // slither-disable-next-line encode-packed-collision
        bytes32 digest = keccak256(
            abi.encodePacked(
                abi.encode(keccak256("ampc/entry"), block.chainid, board, entry.account),
                key,
                entry.transportKey,
                keccak256(bytes(entry.endpoint))
            )
        );
        require(Signatures.byNode(entry.account, digest, entry.signature), BadEntrySignature());

        require(key.length == _pointSize() && _screen(key) && entry.keyProof.length == 64, BadKeyProof());
        uint256 c = _scalar(entry.keyProof, 0);
        bytes memory announcement = _announcement(_g(), _scalar(entry.keyProof, 32), key, c);
        require(c == _challenge(abi.encodePacked(digest, announcement)), BadKeyProof());
    }
}
