// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BoardStorage} from "../board/BoardStorage.sol";
import {Acceptances} from "./Acceptances.sol";
import {NewJobs} from "./NewJobs.sol";
import {Registry} from "./Registry.sol";

/// The board's rarer calls: registering, opening, accepting and paying. The board runs this code
/// on its own storage, so calls go to the board's address and logs come from there.
contract BoardAnnex is Registry, NewJobs, Acceptances {
    constructor(address inputChecker_) BoardStorage(inputChecker_) {}

    function curve() external view returns (uint8) {
        return CHECKER.curve();
    }

    function inputChecker() external view returns (address) {
        return address(CHECKER);
    }
}
