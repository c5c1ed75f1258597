// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {EndpointTooLong, NotTheBoard} from "../Errors.sol";
import {BoardStorage} from "../board/BoardStorage.sol";
import {Committee, Listing} from "../board/Listings.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {Entry, Program, Schema} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";

/// What outlives any job: committees, programs, and where nodes listen.
abstract contract Registry is BoardStorage {
    address private immutable ANNEX = address(this);

    /// With nothing registered at the annex's own address, no job opens and no money arrives there.
    modifier onBoard() {
        _checkOnBoard();
        _;
    }

    function registerCommittee(uint8 threshold, Entry[] calldata entries) external onBoard returns (bytes32 id) {
        id = keccak256(abi.encode(threshold, entries));
        if (_committeeNumbers[id] != 0) return id;
        CHECKER.checkCommittee(address(this), threshold, entries);

        _committeeNumbers[id] = ++_lastNumber;
        Committee storage committee = _committees[_lastNumber];
        committee.id = id;
        committee.registeredAt = _blockNumber();
        committee.nodes = uint8(entries.length);
        committee.threshold = threshold;
        for (uint256 i; i < entries.length; ++i) {
            committee.accounts[i] = entries[i].account;
            committee.encryptionKeys[i] = entries[i].encryptionKey;
        }
        emit IBoard.CommitteeRegistered(id, threshold, entries);
    }

    function registerProgram(Program calldata program) external onBoard returns (bytes32 id) {
        id = keccak256(abi.encode(program));
        if (_programNumbers[id] != 0) return id;
        CHECKER.checkProgram(program);

        _programNumbers[id] = ++_lastNumber;
        Listing storage listing = _programs[_lastNumber];
        listing.id = id;
        listing.registeredAt = _blockNumber();
        listing.processOutputs = program.process.outputs;
        listing.processWrites = program.process.writesState;
        listing.finalOutputs = program.finalize.outputs;
        listing.finalWrites = program.finalize.writesState;
        listing.processKey = Digests.digest(program.process.key);
        listing.finalKey = Digests.digest(program.finalize.key);
        listing.schemaDigest = keccak256(abi.encode(program.schema));
        listing.schema = program.schema;
        emit IBoard.ProgramRegistered(id, program);
    }

    /// Peers still know the node by the transport key of its entry, so a false endpoint only hides it.
    function announceEndpoint(string calldata endpoint) external onBoard {
        require(bytes(endpoint).length <= 255, EndpointTooLong());
        _endpoints[msg.sender] = endpoint;
        emit IBoard2.EndpointAnnounced(msg.sender, endpoint);
    }

    function endpoints(address[] calldata accounts) external view returns (string[] memory announced) {
        announced = new string[](accounts.length);
        for (uint256 i; i < accounts.length; ++i) {
            announced[i] = _endpoints[accounts[i]];
        }
    }

    function members(bytes32 job) external view returns (address[] memory accounts) {
        Committee storage committee = _committees[_jobs[job].committee];
        accounts = new address[](committee.nodes);
        for (uint256 node; node < accounts.length; ++node) {
            accounts[node] = committee.accounts[node];
        }
    }

    function committeeBlock(bytes32 id) external view returns (uint64) {
        return _committees[_committeeNumbers[id]].registeredAt;
    }

    function programBlock(bytes32 id) external view returns (uint64) {
        return _listing(id).registeredAt;
    }

    function programShape(bytes32 id) external view returns (Schema memory schema, uint16 finalOutputs) {
        Listing storage listing = _listing(id);
        return (listing.schema, listing.finalOutputs);
    }

    function _checkOnBoard() private view {
        require(address(this) != ANNEX, NotTheBoard());
    }
}
