// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

/// An ERC-721 that anyone can mint.
contract TestLot is ERC721 {
    constructor() ERC721("Test Lot", "LOT") {}

    function mint(address to, uint256 id) external {
        _mint(to, id);
    }
}
