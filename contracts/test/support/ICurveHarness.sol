// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// The curve library and the verifier's arithmetic, as mocks/CurveHarness.sol exposes them.
interface ICurveHarness {
    function bases() external pure returns (bytes memory g, bytes memory h, bytes memory g2);
    function screen(bytes calldata points) external pure returns (bool finite);
    function validate(bytes calldata points) external view;
    /// Every other term is put from memory. One more term is left unset.
    function sum(bytes calldata points, uint256[] calldata scalars) external view returns (bytes memory);
    function put(uint256 count, uint256 index, bytes calldata source, uint256 offset)
        external
        pure
        returns (bytes memory terms);
    function subtract(bytes calldata a, bytes calldata b) external view returns (bytes memory, bool infinity);
    function pairsToOne(bytes calldata pairs) external view returns (bool);
    function word(bytes calldata source, uint256 offset) external pure returns (uint256);
    function scalar(bytes calldata source, uint256 offset) external pure returns (uint256);
    function hashes(bytes32 prefix, bytes calldata data) external pure returns (bytes32 plain, bytes32 prefixed);
    function wordHashes(uint256[] calldata list, uint256[5] calldata five) external pure returns (bytes32, bytes32);
    function isDomainSize(uint256 size) external pure returns (bool);
    /// `domains` is n, m, k, ω, g, ρ and `drawn` is α, β, γ, ξ, ζ.
    function weigh(uint256[6] calldata domains, uint256[5] calldata drawn, uint256 count)
        external
        view
        returns (uint256[] memory slots, uint256[6] memory claims, uint256[2] memory inverses);
}
