// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IBoard} from "../../src/interfaces/IBoard.sol";
import {IBoard2} from "../../src/interfaces/IBoard2.sol";
import {Bases, Entry, Program, Schema, Scheme, Terms} from "../../src/interfaces/Types.sol";
import {Acceptance, Quorum} from "../../src/interfaces/Types2.sol";
import {Field} from "./Field.sol";
import {Group} from "./Group.sol";
import {Parties} from "./Parties.sol";
import {Simulator} from "./Simulator.sol";

/// A deployed board, with a committee, a program and terms that a test may change before it opens the job.
abstract contract World is Field {
    bytes32 internal constant SEED = "seed";
    uint256 internal constant BOUND = 1000;
    uint32 internal constant WINDOW = 100;

    Simulator internal simulator;
    Parties internal parties;
    address internal verifier;
    address internal checker;
    address internal annex;
    IBoard internal board;
    IBoard2 internal board2;
    uint256 internal pointSize;

    uint8 internal nodes;
    uint8 internal threshold;
    Scheme internal scheme;
    Program internal program;
    Terms internal terms;
    bytes32 internal job;
    bytes32 internal setupSeed = SEED;
    bytes32[] private _basesLeaves;

    modifier eachCurve() {
        for (uint256 curve; curve < 2; ++curve) {
            deployOn(curve == 1);
            _;
        }
    }

    modifier eachScheme() {
        for (uint8 i; i < 3; ++i) {
            draft(Scheme(i));
            _;
        }
    }

    function deployOn(bool bls) internal {
        use(Group(deploy("Group", abi.encode(bls))));
        simulator = Simulator(deploy("Simulator", abi.encode(group)));
        parties = Parties(deploy("Parties", abi.encode(group)));
        pointSize = group.size();
        verifier = install(bls ? "VerifierBls12381" : "VerifierBn254", abi.encode(simulator.tauG2()));
        checker = install(bls ? "InputCheckerBls12381" : "InputCheckerBn254", "");
        annex = install("BoardAnnex", abi.encode(checker));
        deployBoard("Board");
    }

    function deployBoard(string memory name) internal {
        board = IBoard(install(name, abi.encode(verifier, checker, setupSeed, annex)));
        board2 = IBoard2(address(board));
        formCommittee(4, 1);
        draft(Scheme.Ped);
    }

    /// Deploys a contract that a real chain would have too.
    function install(string memory name, bytes memory arguments) internal virtual returns (address) {
        return deploy(name, arguments);
    }

    function entries(uint256 count) internal view returns (Entry[] memory list) {
        list = new Entry[](count);
        for (uint256 i; i < count; ++i) {
            list[i] = parties.entry(address(board), i);
        }
    }

    function formCommittee(uint8 nodes_, uint8 threshold_) internal virtual {
        (nodes, threshold) = (nodes_, threshold_);
        terms.committee = board.registerCommittee(threshold, entries(nodes));
    }

    /// Batches of 3 inputs of 2 values, 8 inputs at most, and 2 values of state.
    function draft(Scheme scheme_) internal {
        scheme = scheme_;
        delete program;
        program.language = 1;
        program.source = "a script";
        program.schema = Schema(scheme, 3, 10_000, false, filled(2, BOUND), filled(1, BOUND), 2, 0);
        program.process.writesState = true;
        program.finalize.outputs = 2;

        (bytes32 committee, bytes32 salt) = (terms.committee, keccak256(abi.encode(terms.salt)));
        delete terms;
        (terms.creator, terms.salt, terms.committee) = (address(this), salt, committee);
        terms.publics = filled(1, 5);
        terms.maxInputs = 8;
        terms.window = WINDOW;
        terms.closesAt = time() + 1000;
        terms.deadline = time() + 1_000_000;
        terms.tick = 1;
    }

    /// The shape of the shipped auction.
    function draftAuction(Scheme scheme_, uint16 batch) internal {
        draft(scheme_);
        program.schema.batch = batch;
        program.schema.bounds = filled(1, type(uint32).max);
        program.schema.boundPerInput = scheme == Scheme.Ped;
        program.schema.stateSize = 4;
        terms.maxInputs = 2 * uint32(batch);
    }

    function makeTwoPhase() internal {
        terms.deliverBy = terms.closesAt + 1000;
    }

    function makeRoster() internal {
        delete terms.roster;
        for (uint256 i; i < terms.maxInputs; ++i) {
            terms.roster.push(client(i));
        }
    }

    /// Gives the program bases and keys that match its schema.
    function index() internal {
        Schema storage schema = program.schema;
        delete _basesLeaves;
        for (uint256 slot; scheme != Scheme.Ped && slot < schema.batch; ++slot) {
            _basesLeaves.push(keccak256(abi.encodePacked(slot, parties.bases(scheme, slot, width()))));
        }
        if (scheme != Scheme.Ped) (schema.basesRoot,) = merkle(_basesLeaves, 0);

        uint256 publics = schema.publicBounds.length + 1;
        uint256 state = uint256(schema.stateSize) * (program.finalize.writesState ? 2 : 1);
        program.finalize.key = simulator.makeKey(publics + program.finalize.outputs, state, 0);
        publics += (schema.batch > 128 ? 2 : 1) + (schema.boundPerInput ? schema.batch : 0);
        state = uint256(schema.stateSize) * (program.process.writesState ? 2 : 1);
        if (scheme == Scheme.Ped) state += schema.batch * schema.bounds.length;
        program.process.key = simulator.makeKey(publics + program.process.outputs, state, schema.basesRoot);
    }

    function register() internal virtual returns (bytes32) {
        index();
        return board.registerProgram(program);
    }

    /// Registers the program, and completes the terms with it.
    function prepare() internal {
        terms.programs = [register()];
        if (scheme != Scheme.Ped) makeRoster();
    }

    function open() internal {
        prepare();
        job = board.openJob(terms);
    }

    function width() internal view returns (uint256) {
        return scheme == Scheme.Ped ? 2 : program.schema.bounds.length + 1;
    }

    function basesOf(uint256 number) internal view returns (Bases memory bases) {
        if (scheme == Scheme.Ped) return bases;
        uint256 slot = number % program.schema.batch;
        bases.data = parties.bases(scheme, slot, width());
        (, bases.path) = merkle(_basesLeaves, slot);
    }

    function rosterPath(uint256 place) internal view returns (bytes32[] memory path) {
        bytes32[] memory leaves = new bytes32[](terms.roster.length);
        for (uint256 i; i < leaves.length; ++i) {
            leaves[i] = keccak256(abi.encode(i, terms.roster[i]));
        }
        (, path) = merkle(leaves, place);
    }

    function merkle(bytes32[] memory leaves, uint256 leaf) internal pure returns (bytes32, bytes32[] memory path) {
        uint256 depth;
        while (2 ** depth < leaves.length) ++depth;
        bytes32[] memory tree = new bytes32[](2 ** (depth + 1));
        for (uint256 i; i < leaves.length; ++i) {
            tree[2 ** depth + i] = leaves[i];
        }
        for (uint256 i = 2 ** depth - 1; i != 0; --i) {
            tree[i] = keccak256(abi.encode(tree[2 * i], tree[2 * i + 1]));
        }
        path = new bytes32[](depth);
        for (uint256 i; i < depth; ++i) {
            path[i] = tree[((2 ** depth + leaf) >> i) ^ 1];
        }
        return (tree[1], path);
    }

    /// The signatures of the nodes in the set `signers`.
    function quorumOf(uint32 signers, bytes32 digest) internal view returns (Quorum memory quorum) {
        quorum.signers = signers;
        for (uint256 i; i < 32; ++i) {
            if ((signers >> i) & 1 == 0) continue;
            quorum.signatures = bytes.concat(quorum.signatures, signMessage(parties.accountKey(i), digest));
        }
    }

    function acceptanceOf(uint32 signers, uint96 rate, uint96 pot, bytes32 sharing)
        internal
        view
        returns (Acceptance memory a)
    {
        (a.job, a.pot, a.sharing) = (job, pot, sharing);
        a.quorum = quorumOf(signers, keccak256(abi.encode(keccak256("ampc/acceptance"), job, rate, pot, sharing)));
    }

    function clientKey(uint256 i) internal pure returns (uint256) {
        return 5000 + i;
    }

    function client(uint256 i) internal pure returns (address) {
        return VM.addr(clientKey(i));
    }

    function node(uint256 i) internal view returns (address) {
        return VM.addr(parties.accountKey(i));
    }
}
