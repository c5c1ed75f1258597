// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Lets a gate see that a job is lost before anyone has paid to expire it.
interface IExpiry {
    /// Whether `expire` would succeed now.
    function canExpire(bytes32 job) external view returns (bool);
}
