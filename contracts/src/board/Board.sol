// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Registry} from "./Registry.sol";
import {Rounds} from "./Rounds.sol";

/// The bulletin board, for the curve of its verifier. It has no owner and holds no money.
/// Its parts build on each other: Registry, Jobs, Inputs, Rounds.
contract Board is Rounds {
    /// A `seed` other than zero marks an insecure setup, which only local chains accept.
    constructor(address verifier_, address inputChecker_, bytes32 seed) Registry(verifier_, inputChecker_, seed) {}
}
