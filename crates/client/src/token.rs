//! The calls that a client makes of ERC-20 and ERC-721 tokens.
#![allow(missing_docs, reason = "the items are generated, and the standards define them")]

alloy_sol_types::sol! {
    interface IToken {
        function decimals() external view returns (uint8);
        function symbol() external view returns (string);
        function balanceOf(address owner) external view returns (uint256);
        function allowance(address owner, address spender) external view returns (uint256);
        /// ERC-20 and ERC-721 share this selector.
        function approve(address spender, uint256 amountOrId) external;
        function nonces(address owner) external view returns (uint256);
        function DOMAIN_SEPARATOR() external view returns (bytes32);
        function name() external view returns (string);
        function version() external view returns (string);
        function eip712Domain() external view returns (
            bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions
        );
        function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external;
        function safeTransferFrom(address from, address to, uint256 id) external;
    }
}
