// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Input, Permit, Sale, Terms} from "./Types.sol";

/// Escrows deposits and lots for auctions on one board, as the gate of their jobs.
interface IAuctionHouse {
    event AuctionCreated(bytes32 indexed job, address indexed seller, Sale sale);
    event BidPlaced(bytes32 indexed job, address indexed bidder, uint32 number, uint256 deposit);
    event Withdrawn(bytes32 indexed job, address indexed owner, address to, uint256 amount);

    /// Opens the job, with the caller as seller. The house sets `creator` and `gate` to itself,
    /// and `salt` to keccak256(abi.encode(seller, sale, terms.salt)).
    function create(Terms calldata terms, Sale calldata sale) external returns (bytes32 job);

    /// Takes `deposit` plus the bond from the caller. The input's bound must be the deposit in
    /// whole ticks, or the program's widest bid if that is less. The deposit must cover the reserve,
    /// and at least one tick.
    function bid(Input calldata input, uint256 deposit, Permit calldata permit) external payable returns (uint32 number);
    /// The same for a token sale, sent by anyone, once, with the bidder's EIP-712 signature.
    function bidSigned(Input calldata input, uint256 deposit, Permit calldata permit, bytes calldata signature)
        external
        returns (uint32 number);

    /// Pays the caller what `owed` says, to `to`. `outputs` are the job's final outputs (empty if
    /// it expired); a job that is due to expire is expired first.
    function withdraw(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address to) external;
    /// Sends the lot to `to`. For the winner, or for the seller if nobody won.
    function claimLot(bytes32 job, uint256[] calldata outputs, address to) external;

    /// What the bids `numbers` (in rising order) still owe `account`, as their bidder (refunds),
    /// as the seller (prices) or as the node that rejected them (its part of their bonds).
    function owed(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address account)
        external
        view
        returns (uint256);
    /// `seller` is zero for an unknown job.
    function auction(bytes32 job) external view returns (address seller, Sale memory sale, bool lotClaimed);
    function board() external view returns (address);
    function pinned(bytes32 program) external view returns (bool);
    /// The constructor's list as given, in its order and with any duplicates. With `board`, it is
    /// enough to recompute the house's CREATE2 address.
    function pinnedPrograms() external view returns (bytes32[] memory);
    /// Whether the signed bid with this EIP-712 digest has landed.
    function signatureUsed(bytes32 digest) external view returns (bool);
}
