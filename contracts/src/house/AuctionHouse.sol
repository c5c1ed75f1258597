// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BoardTooOld} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Bids} from "./Bids.sol";
import {HouseStorage} from "./HouseStorage.sol";
import {Payouts} from "./Payouts.sol";
import {Sales} from "./Sales.sol";

/// Escrows deposits and lots for sealed-bid auctions. It has no owner.
///
/// `Split` divides each bid's deposit and bond, and each part is pulled once. No bid ever pays out
/// more than it brought, whatever the outputs say.
contract AuctionHouse is Sales, Bids, Payouts {
    bytes32[] private _pinnedPrograms;

    constructor(address board_, bytes32[] memory pinnedPrograms_) HouseStorage(board_) {
        require(IBoard(board_).version() >= 2, BoardTooOld());
        _pinnedPrograms = pinnedPrograms_;
        for (uint256 i; i < pinnedPrograms_.length; ++i) {
            pinned[pinnedPrograms_[i]] = true;
        }
    }

    /// @inheritdoc IAuctionHouse
    function board() external view returns (address) {
        return BOARD;
    }

    /// @inheritdoc IAuctionHouse
    function pinnedPrograms() external view returns (bytes32[] memory) {
        return _pinnedPrograms;
    }

    /// @inheritdoc IAuctionHouse2
    function version() external pure returns (uint32) {
        return 2;
    }
}
