// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Auctions} from "./Auctions.sol";

/// Sends every transaction in a block of its own, as Sepolia would take it. With AMPC_REPLAY set it
/// also writes them down, and scripts/gas sends the same bytes to chains with other gas rules.
abstract contract Replayed is Auctions {
    address private constant FACTORY = 0x4e59b44847b379578588920cA78FbF26c0B4956C;
    uint256 private constant CAP = 2 ** 24;

    /// What the last transaction took, with its base fee and calldata.
    uint256 internal gasUsed;

    function setUp() public {
        VM.chainId(11_155_111);
        // A real chain's clock cannot be set back.
        VM.warp(4_000_000_000);
        setupSeed = 0;
    }

    /// Through the CREATE2 factory, so that the address is the same on every chain.
    function install(string memory name, bytes memory arguments) internal override returns (address) {
        bytes memory salt = abi.encode(group.bls());
        bytes memory data = bytes.concat(salt, VM.getCode(name), arguments);
        bytes memory made = _send(string.concat("deploying ", name), false, address(this), FACTORY, 0, data);
        return address(uint160(wordAt(bytes.concat(bytes12(0), made), 0)));
    }

    function formCommittee(uint8 nodes_, uint8 threshold_) internal override {
        (nodes, threshold) = (nodes_, threshold_);
        bytes memory data = abi.encodeCall(board.registerCommittee, (threshold, entries(nodes)));
        terms.committee = _setUpBoard(nodes == 4 ? "registering 4 nodes" : "registering 32 nodes", data);
    }

    function register() internal override returns (bytes32) {
        index();
        return _setUpBoard("", abi.encodeCall(board.registerProgram, (program)));
    }

    function openReplayed() internal {
        prepare();
        job = _setUpBoard("", abi.encodeCall(board.openJob, (terms)));
    }

    /// A transaction that must fit 2^24 gas under any rules. Its `label` is its row, or empty.
    function transact(string memory label, address from, address to, uint256 value, bytes memory data)
        internal
        returns (bytes memory)
    {
        return _send(label, true, from, to, value, data);
    }

    function _setUpBoard(string memory label, bytes memory data) private returns (bytes32) {
        return abi.decode(_send(label, false, address(this), address(board), 0, data), (bytes32));
    }

    function _send(string memory label, bool capped, address from, address to, uint256 value, bytes memory data)
        private
        returns (bytes memory answer)
    {
        nextBlock();
        VM.warp(time() + 1);
        _write(label, abi.encodePacked(group.bls(), capped, time(), from, to, value, data));
        VM.deal(from, value);
        VM.prank(from);
        bool ok;
        (ok, answer) = to.call{value: value, gas: CAP - 21_000}(data);
        gasUsed = VM.lastCallGas().used;
        VM.assertTrue(ok);
        VM.assertLe(gasUsed, CAP);
    }

    /// Each test has a file, named by its selector.
    function _write(string memory label, bytes memory packed) private {
        if (!VM.envOr("AMPC_REPLAY", false)) return;
        string memory file = string.concat("contracts/cache/replay/", VM.toString(abi.encodePacked(msg.sig)));
        VM.writeLine(file, string.concat(label, "\t", VM.toString(packed)));
    }
}
