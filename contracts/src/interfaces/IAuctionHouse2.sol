// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Input, Permit, Sale, Terms} from "./Types.sol";
import {Parts, Pay} from "./Types2.sol";

/// What version 2 adds to the auction house.
///
/// In a token sale a bid's *name* is the EIP-712 digest of its `Bid`. A name lands once, whether it
/// is sent directly or with either kind of signature, and `signatureUsed` then reports it.
interface IAuctionHouse2 {
    event BidRevoked(address indexed bidder, bytes32 indexed name);
    event FeesCollected(bytes32 indexed job, address indexed member, address to, uint256 amount);

    /// As `create`, with pay for the committee. Any ETH sent goes into the job's pot, as the seller's.
    /// The salt becomes keccak256(abi.encode(seller, sale, terms.salt, pay)).
    function createPaid(Terms calldata terms, Sale calldata sale, Pay calldata pay)
        external
        payable
        returns (bytes32 job);
    /// As `bidSigned`, with the signature of a `TimedBid`, which is void after the time `expiry`.
    function bidSignedUntil(
        Input calldata input,
        uint256 deposit,
        Permit calldata permit,
        uint64 expiry,
        bytes calldata signature
    ) external returns (uint32 number);
    /// Voids the caller's signatures on the bid with this name. Refused if the bid has landed.
    function revoke(bytes32 name) external;
    /// Pays the caller what `feesOwed` says, to `to`. A job that is due to expire is expired first.
    function collectFees(bytes32 job, address to) external;

    /// Of up to `count` bids from number `first`, those that still owe `account` something, and the
    /// sum. Nothing until the auction ends.
    function claim(bytes32 job, address account, uint32 first, uint32 count)
        external
        view
        returns (uint32[] memory numbers, uint256 amount);
    /// What `withdraw`, `owed` and `claimLot` take as `outputs`. Empty unless the job is finished.
    function outcome(bytes32 job) external view returns (uint256[] memory outputs);
    /// How an ended auction splits one bid, whatever has been paid out since.
    function parts(bytes32 job, uint32 number) external view returns (Parts memory);
    /// The least deposit that a bid may have, and the part of the bond that never comes back.
    function entryTerms(bytes32 job) external view returns (uint256 leastDeposit, uint256 entryFee);
    /// A member's equal part of the entry fees. Zero until the auction ends, and once collected.
    function feesOwed(bytes32 job, address account) external view returns (uint256);
    function revoked(address bidder, bytes32 name) external view returns (bool);
    function version() external pure returns (uint32);
}
