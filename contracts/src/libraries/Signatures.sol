// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";

/// The signatures of nodes (EIP-191) and of clients (EIP-712).
library Signatures {
    bytes32 private constant DOMAIN =
        keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");

    /// The EIP-712 digest under this contract's domain. `name` is the hash of the domain's name.
    function typedDigest(bytes32 name, bytes32 structHash) internal view returns (bytes32) {
        bytes32 domain = keccak256(abi.encode(DOMAIN, name, keccak256("1"), block.chainid, address(this)));
        return MessageHashUtils.toTypedDataHash(domain, structHash);
    }

    function byNode(address account, bytes32 digest, bytes calldata signature) internal pure returns (bool) {
        return _byKey(account, MessageHashUtils.toEthSignedMessageHash(digest), signature);
    }

    /// The key is tried first even if the account has code, which EIP-7702 gives to plain accounts.
    function byClient(address client, bytes32 digest, bytes calldata signature) internal view returns (bool) {
        return _byKey(client, digest, signature)
            || SignatureChecker.isValidERC1271SignatureNowCalldata(client, digest, signature);
    }

    function _byKey(address account, bytes32 digest, bytes calldata signature) private pure returns (bool) {
        // slither-disable-next-line unused-return
        (address signer, ECDSA.RecoverError problem,) = ECDSA.tryRecoverCalldata(digest, signature);
        return problem == ECDSA.RecoverError.NoError && signer == account;
    }
}
