// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {
    BadClientSignature,
    BidExpired,
    BoundMismatch,
    DepositTooSmall,
    EthBidNotRelayable,
    NotClient,
    SignatureRevoked,
    SignatureUsed
} from "../Errors.sol";
import {IAuctionHouse} from "../interfaces/IAuctionHouse.sol";
import {IAuctionHouse2} from "../interfaces/IAuctionHouse2.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Input, Permit} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Funds} from "./Funds.sol";
import {Auction, Bid, HouseStorage} from "./HouseStorage.sol";

/// Takes bids with their deposits, from bidders and from relayers.
abstract contract Bids is HouseStorage {
    bytes32 private constant NAME = keccak256("ampc AuctionHouse");
    bytes32 private constant BID_TYPE = keccak256(
        "Bid(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope,uint256 deposit)"
    );
    bytes32 private constant TIMED_BID_TYPE = keccak256(
        "TimedBid(Bid bid,uint64 expiry)"
        "Bid(bytes32 job,address client,uint32 number,uint256 bound,bytes commitment,bytes envelope,uint256 deposit)"
    );

    /// @inheritdoc IAuctionHouse
    mapping(bytes32 name => bool) public signatureUsed;
    /// @inheritdoc IAuctionHouse2
    mapping(address bidder => mapping(bytes32 name => bool)) public revoked;

    /// @inheritdoc IAuctionHouse
    function bid(Input calldata input, uint256 deposit, Permit calldata permit)
        external
        payable
        nonReentrant
        returns (uint32 number)
    {
        // Otherwise a rival could repeat a bid, and its bidder would set their own second price.
        require(input.client == msg.sender, NotClient());
        // So could a relayer that was asked first, and held the signed bid back.
        if (_known(input.job).token != address(0)) _useName(_typed(_message(input, deposit)));
        return _place(input, deposit, permit);
    }

    /// @inheritdoc IAuctionHouse
    function bidSigned(Input calldata input, uint256 deposit, Permit calldata permit, bytes calldata signature)
        external
        nonReentrant
        returns (uint32 number)
    {
        bytes32 name = _typed(_message(input, deposit));
        _useSignature(input, name, name, signature);
        return _place(input, deposit, permit);
    }

    /// @inheritdoc IAuctionHouse2
    function bidSignedUntil(
        Input calldata input,
        uint256 deposit,
        Permit calldata permit,
        uint64 expiry,
        bytes calldata signature
    ) external nonReentrant returns (uint32 number) {
        require(block.timestamp <= expiry, BidExpired());
        bytes32 message = _message(input, deposit);
        bytes32 timed = keccak256(abi.encode(TIMED_BID_TYPE, message, expiry));
        _useSignature(input, _typed(message), _typed(timed), signature);
        return _place(input, deposit, permit);
    }

    /// @inheritdoc IAuctionHouse2
    function revoke(bytes32 name) external {
        // A bidder who sees this call succeed knows that a replacement will stand alone.
        require(!signatureUsed[name], SignatureUsed());
        revoked[msg.sender][name] = true;
        emit BidRevoked(msg.sender, name);
    }

    function _useSignature(Input calldata input, bytes32 name, bytes32 signed, bytes calldata signature) private {
        require(_known(input.job).token != address(0), EthBidNotRelayable());
        require(!revoked[input.client][name], SignatureRevoked());
        _useName(name);
        require(Signatures.byClient(input.client, signed, signature), BadClientSignature());
    }

    function _useName(bytes32 name) private {
        require(!signatureUsed[name], SignatureUsed());
        signatureUsed[name] = true;
    }

    /// For an auction that is known.
    function _place(Input calldata input, uint256 deposit, Permit calldata permit) private returns (uint32 number) {
        Auction storage a = _auctions[input.job];
        uint256 ticks = deposit / a.tick;
        require(input.bound == Math.min(ticks, a.widestBid), BoundMismatch());
        require(ticks >= a.leastTicks, DepositTooSmall());
        number = IBoard(BOARD).submit(input);

        uint88 packed = uint88(Math.min(deposit, LARGE));
        a.bids[number] = Bid({bidder: input.client, paid: 0, deposit: packed});
        if (packed == LARGE) a.largeDeposits[number] = deposit;
        emit BidPlaced(input.job, input.client, number, deposit);
        if (a.token == address(0)) Funds.collectEth(deposit + a.bond);
        else Funds.collectToken(a.token, input.client, deposit + a.bond, permit);
    }

    function _typed(bytes32 message) private view returns (bytes32) {
        return Signatures.typedDigest(NAME, message);
    }

    /// The EIP-712 hash of a `Bid`.
    function _message(Input calldata input, uint256 deposit) private pure returns (bytes32) {
        return keccak256(
            abi.encode(
                BID_TYPE,
                input.job,
                input.client,
                input.number,
                input.bound,
                Digests.digest(input.commitment),
                Digests.digest(input.envelope),
                deposit
            )
        );
    }
}
