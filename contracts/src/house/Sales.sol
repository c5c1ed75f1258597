// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {
    BadAmounts,
    BadAuctionTerms,
    BadToken,
    DeadlineTooLate,
    DeliveryTooShort,
    LotNeedsOneItem,
    ProgramNotPinned,
    UnknownProgram
} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {Sale, Schema, Scheme, Terms} from "../interfaces/Types.sol";
import {Pay} from "../interfaces/Types2.sol";
import {Chain} from "../libraries/Chain.sol";
import {KeptOutputs} from "../libraries/KeptOutputs.sol";
import {Funds} from "./Funds.sol";
import {Auction, HouseStorage} from "./HouseStorage.sol";

/// Opens auctions, on terms under which a seller can neither take deposits nor hold them for ever.
abstract contract Sales is HouseStorage {
    uint256 private constant LEAST_DELIVERY = 1 hours;
    uint256 private constant LONGEST_AUCTION = 180 days;

    /// @inheritdoc IAuctionHouse
    mapping(bytes32 program => bool) public pinned;

    /// @inheritdoc IAuctionHouse
    function create(Terms calldata terms, Sale calldata sale) external nonReentrant returns (bytes32 job) {
        bytes32 salt = keccak256(abi.encode(msg.sender, sale, terms.salt));
        return _create(terms, sale, Pay({rate: 0, entryFee: 0}), salt);
    }

    /// @inheritdoc IAuctionHouse2
    function createPaid(Terms calldata terms, Sale calldata sale, Pay calldata pay)
        external
        payable
        nonReentrant
        returns (bytes32 job)
    {
        // The job's name covers the fee, so every bid and every acceptance does too.
        bytes32 salt = keccak256(abi.encode(msg.sender, sale, terms.salt, pay));
        return _create(terms, sale, pay, salt);
    }

    /// @inheritdoc IAuctionHouse
    function auction(bytes32 job) external view returns (address seller, Sale memory sale, bool lotClaimed) {
        Auction storage a = _auctions[job];
        return (a.seller, Sale({token: a.token, bond: a.bond, lot: a.lot, lotId: a.lotId}), a.lotClaimed);
    }

    /// @inheritdoc IAuctionHouse2
    function entryTerms(bytes32 job) external view returns (uint256 leastDeposit, uint256 entryFee) {
        Auction storage a = _known(job);
        return (uint256(a.leastTicks) * a.tick, a.entryFee);
    }

    function _create(Terms calldata terms, Sale calldata sale, Pay memory pay, bytes32 salt)
        private
        returns (bytes32 job)
    {
        require(terms.programs.length == 1 && terms.chooser == address(0), BadAuctionTerms());
        require(terms.roster.length == 0 && terms.predecessor == 0 && terms.successors.length == 0, BadAuctionTerms());
        _checkAmounts(terms, sale, pay);
        _checkTimes(terms);
        require(sale.token == address(0) || sale.token.code.length != 0, BadToken());
        uint64 widestBid = _checkProgram(terms.programs[0], sale);

        Terms memory gated = terms;
        gated.creator = address(this);
        gated.gate = address(this);
        gated.salt = salt;
        // The board calls nothing back.
        // slither-disable-next-line reentrancy-benign
        job = IBoard2(BOARD).openPaidJob{value: msg.value}(gated, pay.rate, msg.sender);

        Auction storage a = _auctions[job];
        a.tick = uint96(terms.tick);
        a.bond = uint88(sale.bond);
        a.widestBid = widestBid;
        a.token = sale.token;
        a.leastTicks = uint64(Math.max(_reserve(terms), 1));
        a.seller = msg.sender;
        a.entryFee = uint88(pay.entryFee);
        a.twoPhase = terms.deliverBy != 0;
        a.lot = sale.lot;
        a.lotId = sale.lotId;
        emit AuctionCreated(job, msg.sender, sale);
        if (sale.lot != address(0)) Funds.moveLot(sale.lot, sale.lotId, msg.sender, address(this));
    }

    function _checkAmounts(Terms calldata terms, Sale calldata sale, Pay memory pay) private pure {
        require(terms.tick >= 1 && terms.tick <= type(uint96).max, BadAmounts());
        require(sale.bond <= type(uint88).max, BadAmounts());
        require(pay.entryFee <= sale.bond, BadAmounts());
        require(_reserve(terms) <= type(uint64).max, BadAmounts());
    }

    function _checkTimes(Terms calldata terms) private view {
        require(terms.deadline <= block.timestamp + LONGEST_AUCTION, DeadlineTooLate());
        if (terms.deliverBy == 0) return;
        uint256 least = Chain.isLocal() ? terms.window : Math.max(terms.window, LEAST_DELIVERY);
        require(terms.deliverBy >= terms.closesAt + least, DeliveryTooShort());
    }

    /// Returns the program's widest bid.
    function _checkProgram(bytes32 program, Sale calldata sale) private view returns (uint64) {
        require(pinned[program], ProgramNotPinned());
        (Schema memory schema, uint16 finalOutputs) = IBoard(BOARD).programShape(program);
        require(schema.bounds.length != 0, UnknownProgram());
        require(schema.scheme == Scheme.Ped && schema.boundPerInput, ProgramNotPinned());
        require(schema.bounds[0] <= type(uint64).max, ProgramNotPinned());
        // A price and at least one winner, and no more than the board keeps.
        require(finalOutputs >= 2 && finalOutputs <= KeptOutputs.MOST, ProgramNotPinned());
        require(sale.lot == address(0) || finalOutputs == 2, LotNeedsOneItem());
        return uint64(schema.bounds[0]);
    }

    function _reserve(Terms calldata terms) private pure returns (uint256 ticks) {
        return terms.publics.length == 0 ? 0 : terms.publics[0];
    }
}
