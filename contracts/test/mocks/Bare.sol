// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// One lot, with `ownerOf` and `transferFrom` and nothing else of ERC-721.
contract BareLot {
    address private immutable OPERATOR;
    address private _owner;

    constructor(address owner, address operator) {
        _owner = owner;
        OPERATOR = operator;
    }

    function transferFrom(address from, address to, uint256) external {
        require(from == _owner && msg.sender == OPERATOR);
        _owner = to;
    }

    function ownerOf(uint256) external view returns (address) {
        return _owner;
    }
}

/// A token with no ERC-2612 permit, whose transfers return nothing.
contract BareToken {
    mapping(address account => uint256) public balanceOf;
    mapping(bytes32 ownerAndSpender => uint256) private _allowed;

    function mint(address account, uint256 amount) external {
        balanceOf[account] += amount;
    }

    function approve(address spender, uint256 amount) external {
        _allowed[keccak256(abi.encode(msg.sender, spender))] = amount;
    }

    function transfer(address to, uint256 amount) external {
        _move(msg.sender, to, amount);
    }

    function transferFrom(address from, address to, uint256 amount) external {
        _allowed[keccak256(abi.encode(from, msg.sender))] -= amount;
        _move(from, to, amount);
    }

    function _move(address from, address to, uint256 amount) private {
        balanceOf[from] -= amount;
        balanceOf[to] += amount;
    }
}
