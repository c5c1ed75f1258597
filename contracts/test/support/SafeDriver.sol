// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Test} from "./Test.sol";

/// The calls of Safe 1.4.1 that these tests make.
interface ISafe {
    function setup(address[] calldata, uint256, address, bytes calldata, address, address, uint256, address) external;
    function execTransaction(
        address,
        uint256,
        bytes calldata,
        uint8,
        uint256,
        uint256,
        uint256,
        address,
        address,
        bytes calldata
    ) external returns (bool);
    function nonce() external view returns (uint256);
    function domainSeparator() external view returns (bytes32);
}

/// Deploys a Safe behind its proxy, and plays its two owners, who must both sign.
contract SafeDriver is Test {
    string private constant BUILD = "node_modules/@safe-global/safe-contracts/build/artifacts/contracts/";
    bytes32 private constant TRANSACTION = keccak256(
        "SafeTx(address to,uint256 value,bytes data,uint8 operation,uint256 safeTxGas,uint256 baseGas,"
        "uint256 gasPrice,address gasToken,address refundReceiver,uint256 nonce)"
    );

    address public safe;
    /// In rising order of address, as the Safe wants its signatures.
    uint256[2] private _keys = [uint256(71), 72];

    constructor() {
        if (VM.addr(_keys[0]) > VM.addr(_keys[1])) _keys = [uint256(72), 71];
        address[] memory owners = new address[](2);
        (owners[0], owners[1]) = (VM.addr(_keys[0]), VM.addr(_keys[1]));
        address code = deploy(string.concat(BUILD, "Safe.sol/Safe.json"), "");
        address handler = deploy(
            string.concat(BUILD, "handler/CompatibilityFallbackHandler.sol/CompatibilityFallbackHandler.json"), ""
        );
        safe = deploy(string.concat(BUILD, "proxies/SafeProxy.sol/SafeProxy.json"), abi.encode(code));
        ISafe(safe).setup(owners, 2, address(0), "", handler, address(0), 0, address(0));
    }

    function execute(address to, uint256 value, bytes memory data) external {
        bytes memory head = abi.encode(TRANSACTION, to, value, keccak256(data));
        // A plain call, with no refund of gas: six fields are zero.
        bytes memory signatures = _sign(keccak256(abi.encodePacked(head, new bytes(6 * 32), ISafe(safe).nonce())));
        VM.assertTrue(ISafe(safe).execTransaction(to, value, data, 0, 0, 0, 0, address(0), address(0), signatures));
    }

    /// The signature that the Safe accepts for `digest` under ERC-1271.
    function signMessage(bytes32 digest) external view returns (bytes memory) {
        return _sign(keccak256(abi.encode(keccak256("SafeMessage(bytes message)"), keccak256(abi.encode(digest)))));
    }

    function _sign(bytes32 message) private view returns (bytes memory) {
        bytes32 digest = keccak256(abi.encodePacked(hex"1901", ISafe(safe).domainSeparator(), message));
        return bytes.concat(sign(_keys[0], digest), sign(_keys[1], digest));
    }
}
