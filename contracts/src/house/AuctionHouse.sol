// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {
    AuctionRunning,
    BadAmounts,
    BadAuctionTerms,
    BadBidNumbers,
    BadClientSignature,
    BadReceiver,
    BadToken,
    BoundMismatch,
    DeliveryTooShort,
    EthBidNotRelayable,
    LotNeedsOneItem,
    NoLot,
    NotClient,
    NotLotOwner,
    ProgramNotPinned,
    Reentered,
    SignatureUsed,
    UnknownAuction,
    UnknownProgram,
    WrongOutputs
} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {IExpiry} from "../interfaces/IExpiry.sol";
import {Input, Permit, Phase, Sale, Schema, Scheme, Status, Terms} from "../interfaces/Types.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Funds} from "./Funds.sol";

/// Escrows deposits and lots for sealed-bid auctions. It has no owner.
///
/// Each bid's deposit and bond are split three ways, between bidder, seller and rejecter, and each
/// part is pulled once. No bid ever pays out more than it brought, whatever the outputs say.
contract AuctionHouse is IAuctionHouse {
    struct Auction {
        // A bid in ETH reads this word and no other.
        uint96 tick;
        uint88 bond;
        uint64 widestBid;
        bool inToken;
        address token;
        address seller;
        bool twoPhase;
        bool lotClaimed;
        address lot;
        uint256 lotId;
        mapping(uint256 number => Bid) bids;
        mapping(uint256 number => uint256) largeDeposits;
    }

    /// One word, since a fresh word is the dearest part of a bid.
    struct Bid {
        address bidder;
        // The roles that have been paid.
        uint8 paid;
        // LARGE stands for the amount in `largeDeposits`.
        uint88 deposit;
    }

    uint8 private constant BIDDER = 1;
    uint8 private constant SELLER = 2;
    uint8 private constant REJECTER = 4;
    uint88 private constant LARGE = type(uint88).max;
    bytes32 private constant NAME = keccak256("ampc AuctionHouse");
    bytes32 private constant BID_TYPE = keccak256(
        "Bid(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope,uint256 deposit)"
    );

    IBoard private immutable BOARD;

    /// @inheritdoc IAuctionHouse
    mapping(bytes32 program => bool) public pinned;
    /// @inheritdoc IAuctionHouse
    mapping(bytes32 digest => bool) public signatureUsed;
    mapping(bytes32 job => Auction) private _auctions;
    bytes32[] private _pinnedPrograms;
    // A whole word, since writing part of one means reading it first.
    uint256 private transient _entered;

    modifier nonReentrant() {
        _enter();
        _;
        _entered = 0;
    }

    constructor(address board_, bytes32[] memory pinnedPrograms_) {
        BOARD = IBoard(board_);
        _pinnedPrograms = pinnedPrograms_;
        for (uint256 i; i < pinnedPrograms_.length; ++i) {
            pinned[pinnedPrograms_[i]] = true;
        }
    }

    /// @inheritdoc IAuctionHouse
    function create(Terms calldata terms, Sale calldata sale) external nonReentrant returns (bytes32 job) {
        uint64 widestBid = _checkAuction(terms, sale);
        Terms memory gated = terms;
        gated.creator = address(this);
        gated.gate = address(this);
        gated.salt = keccak256(abi.encode(msg.sender, sale, terms.salt));
        job = BOARD.openJob(gated);

        Auction storage a = _auctions[job];
        a.token = sale.token;
        a.bond = uint88(sale.bond);
        a.tick = uint96(terms.tick);
        a.widestBid = widestBid;
        a.inToken = sale.token != address(0);
        a.seller = msg.sender;
        a.twoPhase = terms.deliverBy != 0;
        a.lot = sale.lot;
        a.lotId = sale.lotId;
        emit AuctionCreated(job, msg.sender, sale);
        if (sale.lot != address(0)) Funds.collectLot(sale.lot, sale.lotId, msg.sender);
    }

    /// @inheritdoc IAuctionHouse
    function bid(Input calldata input, uint256 deposit, Permit calldata permit)
        external
        payable
        nonReentrant
        returns (uint32 number)
    {
        // Otherwise a rival could repeat a bid, and its bidder would set their own second price.
        require(input.client == msg.sender, NotClient());
        return _place(input, deposit, permit);
    }

    /// @inheritdoc IAuctionHouse
    function bidSigned(Input calldata input, uint256 deposit, Permit calldata permit, bytes calldata signature)
        external
        nonReentrant
        returns (uint32 number)
    {
        require(_known(input.job).inToken, EthBidNotRelayable());
        bytes32 message = keccak256(
            abi.encode(
                BID_TYPE,
                input.job,
                input.client,
                input.number,
                input.bound,
                keccak256(input.commitment),
                keccak256(input.envelope),
                deposit
            )
        );
        bytes32 digest = Signatures.typedDigest(NAME, message);
        require(!signatureUsed[digest], SignatureUsed());
        require(Signatures.byClient(input.client, digest, signature), BadClientSignature());
        signatureUsed[digest] = true;
        return _place(input, deposit, permit);
    }

    /// @inheritdoc IAuctionHouse
    function withdraw(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address to)
        external
        nonReentrant
    {
        Auction storage a = _conclude(job, outputs, to);
        (uint256 amount, uint8[] memory roles) = _claims(job, outputs, numbers, msg.sender);
        for (uint256 i; i < numbers.length; ++i) {
            if (roles[i] != 0) a.bids[numbers[i]].paid |= roles[i];
        }
        emit Withdrawn(job, msg.sender, to, amount);
        Funds.pay(a.token, to, amount);
    }

    /// @inheritdoc IAuctionHouse
    function claimLot(bytes32 job, uint256[] calldata outputs, address to) external nonReentrant {
        Auction storage a = _conclude(job, outputs, to);
        require(a.lot != address(0) && !a.lotClaimed, NoLot());
        address winner = outputs.length == 0 || outputs[1] == 0 ? address(0) : a.bids[outputs[1] - 1].bidder;
        require(msg.sender == (winner == address(0) ? a.seller : winner), NotLotOwner());

        a.lotClaimed = true;
        Funds.sendLot(a.lot, a.lotId, to);
    }

    /// @inheritdoc IAuctionHouse
    function owed(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address account)
        external
        view
        returns (uint256 amount)
    {
        _known(job);
        if (_hasEnded(job, outputs)) (amount,) = _claims(job, outputs, numbers, account);
    }

    /// @inheritdoc IAuctionHouse
    function auction(bytes32 job) external view returns (address seller, Sale memory sale, bool lotClaimed) {
        Auction storage a = _auctions[job];
        return (a.seller, Sale({token: a.token, bond: a.bond, lot: a.lot, lotId: a.lotId}), a.lotClaimed);
    }

    /// @inheritdoc IAuctionHouse
    function board() external view returns (address) {
        return address(BOARD);
    }

    /// @inheritdoc IAuctionHouse
    function pinnedPrograms() external view returns (bytes32[] memory) {
        return _pinnedPrograms;
    }

    /// Returns the program's widest bid.
    function _checkAuction(Terms calldata terms, Sale calldata sale) private view returns (uint64) {
        require(terms.programs.length == 1 && terms.chooser == address(0), BadAuctionTerms());
        require(terms.roster.length == 0 && terms.predecessor == 0 && terms.successors.length == 0, BadAuctionTerms());
        require(terms.tick >= 1 && terms.tick <= type(uint96).max && sale.bond <= type(uint88).max, BadAmounts());
        require(terms.deliverBy == 0 || terms.deliverBy >= uint256(terms.closesAt) + terms.window, DeliveryTooShort());
        require(sale.token == address(0) || sale.token.code.length != 0, BadToken());

        require(pinned[terms.programs[0]], ProgramNotPinned());
        (Schema memory schema, uint16 finalOutputs) = BOARD.programShape(terms.programs[0]);
        require(schema.bounds.length != 0, UnknownProgram());
        require(schema.scheme == Scheme.Ped && schema.boundPerInput && finalOutputs >= 2, ProgramNotPinned());
        require(schema.bounds[0] <= type(uint64).max, ProgramNotPinned());
        require(sale.lot == address(0) || finalOutputs == 2, LotNeedsOneItem());
        return uint64(schema.bounds[0]);
    }

    function _place(Input calldata input, uint256 deposit, Permit calldata permit) private returns (uint32 number) {
        bytes32 job = input.job;
        address bidder = input.client;
        Auction storage a = _auctions[job];
        // One read of one word.
        (uint256 tick, uint256 bond, uint256 widestBid, bool inToken) = (a.tick, a.bond, a.widestBid, a.inToken);
        require(tick != 0, UnknownAuction());
        require(input.bound == Math.min(deposit / tick, widestBid), BoundMismatch());
        number = BOARD.submit(input);

        Bid storage b = a.bids[number];
        // Below LARGE, the deposit fits.
        // forge-lint: disable-next-line(unsafe-typecast)
        if (deposit < LARGE) (b.bidder, b.deposit) = (bidder, uint88(deposit));
        else (b.bidder, b.deposit, a.largeDeposits[number]) = (bidder, LARGE, deposit);
        emit BidPlaced(job, bidder, number, deposit);
        if (inToken) Funds.collectToken(a.token, bidder, deposit + bond, permit);
        else Funds.collectEth(deposit + bond);
    }

    /// Checks that the auction has ended with these outputs, and expires its job if that is due.
    function _conclude(bytes32 job, uint256[] calldata outputs, address to) private returns (Auction storage a) {
        a = _known(job);
        require(to != address(0) && to != address(this), BadReceiver());
        if (IExpiry(address(BOARD)).canExpire(job)) BOARD.expire(job);
        require(_hasEnded(job, outputs), AuctionRunning());
    }

    /// Once this holds, empty outputs mean expiry: a finished auction has at least two.
    function _hasEnded(bytes32 job, uint256[] calldata outputs) private view returns (bool) {
        Status memory status = BOARD.status(job);
        if (status.phase == Phase.Running && !IExpiry(address(BOARD)).canExpire(job)) return false;
        bool finished = status.phase == Phase.Finished;
        require(
            finished ? keccak256(abi.encodePacked(outputs)) == status.outputsDigest : outputs.length == 0,
            WrongOutputs()
        );
        return true;
    }

    /// What the bids still owe `account`, and in which of each bid's roles.
    function _claims(bytes32 job, uint256[] calldata outputs, uint32[] calldata numbers, address account)
        private
        view
        returns (uint256 amount, uint8[] memory roles)
    {
        Auction storage a = _auctions[job];
        roles = new uint8[](numbers.length);
        for (uint256 i; i < numbers.length; ++i) {
            Bid storage b = a.bids[numbers[i]];
            require(b.bidder != address(0) && (i == 0 || numbers[i] > numbers[i - 1]), BadBidNumbers());
            (uint256 refund, uint256 proceeds, address rejecter) = _split(job, numbers[i], outputs);

            uint8 held = account == b.bidder ? BIDDER : 0;
            if (account == a.seller && proceeds != 0) held |= SELLER;
            if (account == rejecter && rejecter != address(0)) held |= REJECTER;
            held &= ~b.paid;
            if (held & BIDDER != 0) amount += refund;
            if (held & SELLER != 0) amount += proceeds;
            if (held & REJECTER != 0) amount += a.bond;
            roles[i] = held;
        }
    }

    /// Splits a bid's deposit and bond: the bidder's part, the seller's, and who else gets the bond.
    function _split(bytes32 job, uint32 number, uint256[] calldata outputs)
        private
        view
        returns (uint256 refund, uint256 proceeds, address rejecter)
    {
        Auction storage a = _auctions[job];
        uint256 deposit = a.bids[number].deposit;
        if (deposit == LARGE) deposit = a.largeDeposits[number];

        if (outputs.length != 0) {
            bool delivered;
            (delivered, rejecter) = BOARD.inputFate(job, number);
            if (a.twoPhase && (!delivered || rejecter != address(0))) proceeds = deposit;
            else if (_won(number, outputs)) proceeds = Math.min(deposit, Math.saturatingMul(outputs[0], a.tick));
        }
        refund = deposit - proceeds + (rejecter == address(0) ? a.bond : 0);
    }

    function _won(uint256 number, uint256[] calldata outputs) private pure returns (bool) {
        for (uint256 item = 1; item < outputs.length; ++item) {
            if (outputs[item] == number + 1) return true;
        }
        return false;
    }

    function _known(bytes32 job) private view returns (Auction storage a) {
        a = _auctions[job];
        require(a.tick != 0, UnknownAuction());
    }

    function _enter() private {
        require(_entered == 0, Reentered());
        _entered = 1;
    }
}
