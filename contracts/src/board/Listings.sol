// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadNodeSignatures} from "../Errors.sol";
import {Yield} from "../interfaces/IInputChecker.sol";
import {Schema} from "../interfaces/Types.sol";
import {Signatures} from "../libraries/Signatures.sol";

/// What the board stores of a committee. Its entries are in its log.
struct Committee {
    uint64 registeredAt;
    uint8 nodes;
    uint8 threshold;
    bytes32 id;
    address[32] accounts;
    bytes[32] encryptionKeys;
}

/// What the board stores of a program. Its source and keys are in its log.
struct Listing {
    uint64 registeredAt;
    uint16 processOutputs;
    bool processWrites;
    uint16 finalOutputs;
    bool finalWrites;
    bytes32 id;
    bytes32 processKey;
    bytes32 finalKey;
    bytes32 schemaDigest;
    Schema schema;
}

using CommitteeLib for Committee global;
using ListingLib for Listing global;

library CommitteeLib {
    /// Reverts unless `signers` are at least n - t members, and `signatures` are exactly theirs.
    function checkQuorum(Committee storage committee, bytes32 digest, uint256 signers, bytes calldata signatures)
        internal
        view
    {
        require(signers >> committee.nodes == 0, BadNodeSignatures());
        require(signatures.length >= 65 * uint256(committee.nodes - committee.threshold), BadNodeSignatures());
        for (uint256 node; signers >> node != 0; ++node) {
            if ((signers >> node) & 1 == 0) continue;
            require(signatures.length >= 65, BadNodeSignatures());
            require(Signatures.byNode(committee.accounts[node], digest, signatures[:65]), BadNodeSignatures());
            signatures = signatures[65:];
        }
        require(signatures.length == 0, BadNodeSignatures());
    }

    /// The set that holds this account's node, or the empty set if it is no member.
    function seatOf(Committee storage committee, address account) internal view returns (uint32) {
        for (uint32 node; node < committee.nodes; ++node) {
            if (committee.accounts[node] == account) return uint32(1) << node;
        }
        return 0;
    }
}

library ListingLib {
    function processYield(Listing storage listing) internal view returns (Yield memory) {
        return Yield({outputs: listing.processOutputs, writesState: listing.processWrites});
    }

    function finalYield(Listing storage listing) internal view returns (Yield memory) {
        return Yield({outputs: listing.finalOutputs, writesState: listing.finalWrites});
    }
}
