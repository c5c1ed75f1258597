// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// The cheatcodes that these tests use.
interface Vm {
    struct Log {
        bytes32[] topics;
        bytes data;
        address emitter;
    }

    struct Gas {
        uint64 limit;
        uint64 used;
        uint64 memoryUsed;
        int64 refunded;
        uint64 remaining;
    }

    function addr(uint256 key) external pure returns (address);
    function assertEq(uint256 left, uint256 right) external pure;
    function assertEq(address left, address right) external pure;
    function assertEq(bytes32 left, bytes32 right) external pure;
    function assertEq(bytes calldata left, bytes calldata right) external pure;
    function assertLe(uint256 left, uint256 right) external pure;
    function assertTrue(bool condition) external pure;
    function chainId(uint256 id) external;
    function clearMockedCalls() external;
    function deal(address account, uint256 balance) external;
    function envOr(string calldata name, bool fallback_) external view returns (bool);
    function etch(address account, bytes calldata code) external;
    function expectRevert(bytes4 selector) external;
    function getBlockNumber() external view returns (uint256);
    function getBlockTimestamp() external view returns (uint256);
    function getCode(string calldata artifact) external view returns (bytes memory);
    function getRecordedLogs() external returns (Log[] memory);
    function lastCallGas() external view returns (Gas memory);
    function mockCall(address callee, bytes calldata data, bytes calldata answer) external;
    function prank(address sender) external;
    function recordLogs() external;
    function roll(uint256 number) external;
    function sign(uint256 key, bytes32 digest) external pure returns (uint8 v, bytes32 r, bytes32 s);
    function store(address account, bytes32 slot, bytes32 value) external;
    function toString(bytes calldata data) external pure returns (string memory);
    function warp(uint256 time) external;
    function writeLine(string calldata path, string calldata line) external;
}

/// Cheatcodes, and small tools for bytes.
abstract contract Test {
    Vm internal constant VM = Vm(0x7109709ECfa91a80626fF3989D68f67F5b1DD12D);
    address private constant CONSOLE = 0x000000000000000000636F6e736F6c652e6c6f67;

    /// Passes on the constructor's error. External, so that a test can expect that error.
    function deploy(string memory name, bytes memory arguments) public returns (address deployed) {
        bytes memory code = bytes.concat(VM.getCode(name), arguments);
        assembly {
            deployed := create(0, add(code, 32), mload(code))
            if iszero(deployed) {
                returndatacopy(0, 0, returndatasize())
                revert(0, returndatasize())
            }
        }
    }

    /// Shown by `forge test -vv`.
    function report(string memory label, uint256 value) internal view {
        (bool ok,) = CONSOLE.staticcall(abi.encodeWithSignature("log(string,uint256)", label, value));
        VM.assertTrue(ok);
    }

    function time() internal view returns (uint64) {
        return uint64(VM.getBlockTimestamp());
    }

    function height() internal view returns (uint64) {
        return uint64(VM.getBlockNumber());
    }

    function nextBlock() internal {
        VM.roll(height() + 1);
    }

    function only(bytes32 item) internal pure returns (bytes32[] memory list) {
        list = new bytes32[](1);
        list[0] = item;
    }

    function sign(uint256 key, bytes32 digest) internal pure returns (bytes memory) {
        (uint8 v, bytes32 r, bytes32 s) = VM.sign(key, digest);
        return abi.encodePacked(r, s, v);
    }

    function signMessage(uint256 key, bytes32 digest) internal pure returns (bytes memory) {
        return sign(key, keccak256(abi.encodePacked("\x19Ethereum Signed Message:\n32", digest)));
    }

    function typedDigest(string memory name, address verifying, bytes32 message) internal view returns (bytes32) {
        bytes32 kind = keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
        bytes32 domain = keccak256(abi.encode(kind, keccak256(bytes(name)), keccak256("1"), block.chainid, verifying));
        return keccak256(abi.encodePacked(hex"1901", domain, message));
    }

    function slice(bytes memory data, uint256 offset, uint256 length) internal pure returns (bytes memory part) {
        VM.assertLe(offset + length, data.length);
        part = new bytes(length);
        assembly {
            mcopy(add(part, 32), add(add(data, 32), offset), length)
        }
    }

    function wordAt(bytes memory data, uint256 offset) internal pure returns (uint256) {
        return abi.decode(slice(data, offset, 32), (uint256));
    }

    /// A copy of `data` with `part` written at `offset`.
    function patch(bytes memory data, uint256 offset, bytes memory part) internal pure returns (bytes memory) {
        uint256 end = offset + part.length;
        return bytes.concat(slice(data, 0, offset), part, slice(data, end, data.length - end));
    }

    /// A copy of `data` with `amount` added to the word at `offset`.
    function bump(bytes memory data, uint256 offset, uint256 amount) internal pure returns (bytes memory) {
        unchecked {
            return patch(data, offset, abi.encode(wordAt(data, offset) + amount));
        }
    }

    function filled(uint256 length, uint256 value) internal pure returns (uint256[] memory list) {
        list = new uint256[](length);
        for (uint256 i; i < length; ++i) {
            list[i] = value;
        }
    }

    function pair(uint256 a, uint256 b) internal pure returns (uint256[] memory list) {
        list = filled(2, a);
        list[1] = b;
    }

    function join(uint256[] memory a, uint256[] memory b) internal pure returns (uint256[] memory) {
        return abi.decode(abi.encodePacked(uint256(32), a.length + b.length, a, b), (uint256[]));
    }
}
