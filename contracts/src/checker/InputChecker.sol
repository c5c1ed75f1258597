// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadBases,
    BadComplaintProof,
    BadInputProof,
    BadLength,
    BadOpening,
    BadScalar,
    NoSuchShare,
    ShareIsGood
} from "../Errors.sol";
import {IInputChecker} from "../interfaces/IInputChecker.sol";
import {Complaint, Rejection, Scheme} from "../interfaces/Types.sol";
import {Digests} from "../libraries/Digests.sol";
import {Format} from "../libraries/Format.sol";
import {Committees} from "./Committees.sol";
import {Rules} from "./Rules.sol";

/// Checks inputs on arrival, and the two kinds of evidence against them, over either curve.
///
/// Nothing can overflow in the unchecked blocks: a format's numbers have at most 16 bits.
abstract contract InputChecker is Committees, Rules {
    /// A format, in the terms of docs/formats.md.
    struct Shape {
        uint256 groups;
        // The words that open one group: its values and its blind.
        uint256 words;
        // Byte offsets in an envelope: E, the first share, and the end.
        uint256 freshKey;
        uint256 shares;
        uint256 end;
    }

    /// @inheritdoc IInputChecker
    function pointSize() external pure returns (uint256) {
        return _pointSize();
    }

    /// @inheritdoc IInputChecker
    function checkInput(
        Format format,
        bytes32 job,
        address client,
        uint32 number,
        uint256 bound,
        bytes calldata commitment,
        bytes calldata envelope,
        bytes calldata proof,
        bytes calldata bases
    ) external view returns (bytes32 commitmentHash, bytes32 envelopeHash) {
        Shape memory shape = _shape(format, bases);
        bool succ = format.uses(Scheme.Succ);
        unchecked {
            uint256 openingPart = succ ? 2 * _pointSize() : 32 * shape.words;
            require(commitment.length == shape.groups * _pointSize(), BadLength());
            require(envelope.length == 0 || envelope.length == shape.end, BadLength());
            require(proof.length == openingPart + (envelope.length == 0 ? 32 : 64), BadLength());
        }
        _screen(commitment);

        (commitmentHash, envelopeHash) = (Digests.digest(commitment), Digests.digest(envelope));
        uint256 c = _scalar(proof, 0);
        bytes memory transcript = abi.encodePacked(
            keccak256("ampc/input"),
            job,
            uint256(uint160(client)),
            uint256(number),
            bound,
            commitmentHash,
            envelopeHash,
            succ
                ? _blockAnnouncement(shape, bases, commitment, proof, c)
                : _openingAnnouncement(shape, bases, commitment, proof, c),
            envelope.length == 0 ? new bytes(0) : _keyAnnouncement(shape, envelope, proof, c)
        );
        require(c == _challenge(transcript), BadInputProof());
    }

    /// @inheritdoc IInputChecker
    function checkComplaint(Format format, Complaint calldata complaint, bytes calldata key) external view {
        bytes calldata bases = complaint.bases.data;
        Shape memory shape = _shape(format, bases);
        require(complaint.node < format.nodes() && complaint.group < shape.groups, NoSuchShare());
        require(complaint.envelope.length == shape.end, BadLength());
        _checkSharedKey(complaint, key, complaint.envelope[shape.freshKey:shape.shares]);

        uint256[] memory share = _decrypt(shape, complaint);
        bytes memory terms = _terms(shape.words + format.threshold() + 1);
        for (uint256 j; j < share.length; ++j) {
            if (share[j] >= _order()) return;
            _putBase(terms, j, bases, share[j]);
        }
        _subtractSharing(terms, shape, complaint, format.threshold());
        require(!_isInfinity(_sum(terms)), ShareIsGood());
    }

    /// @inheritdoc IInputChecker
    function checkOpening(Format format, Rejection calldata rejection) external view {
        bytes calldata bases = rejection.bases.data;
        Shape memory shape = _shape(format, bases);
        uint256[] calldata words = rejection.opening.words;
        uint256 group = rejection.opening.group;
        require(group < shape.groups, NoSuchShare());
        require(words.length == shape.words, BadLength());

        bytes memory terms = _terms(words.length);
        for (uint256 j; j < words.length; ++j) {
            require(words[j] < _order(), BadScalar());
            _putBase(terms, j, bases, words[j]);
        }
        bytes calldata point = rejection.record.commitment[group * _pointSize():(group + 1) * _pointSize()];
        require(keccak256(_sum(terms)) == Digests.digest(point), BadOpening());
    }

    /// @inheritdoc IInputChecker
    function moveSum(bytes calldata sum, bytes calldata point, bool subtract) external view returns (bytes memory) {
        require(sum.length == _pointSize() && point.length == _pointSize(), BadLength());
        if (subtract) return _add(sum, _negate(point));
        return _add(sum, point);
    }

    /// Also checks the length of the bases.
    function _shape(Format format, bytes calldata bases) private pure returns (Shape memory shape) {
        unchecked {
            uint256 values = format.values();
            (uint256 groups, uint256 words) = (values, 2);
            if (format.uses(Scheme.Ped)) {
                require(bases.length == 0, BadBases());
            } else {
                (groups, words) = (1, values + 1);
                uint256 blockKey = format.uses(Scheme.Succ) ? 32 + 4 * _pointSize() : 0;
                require(bases.length == words * _pointSize() + blockKey, BadBases());
            }

            (shape.groups, shape.words) = (groups, words);
            shape.freshKey = groups * format.threshold() * _pointSize();
            shape.shares = shape.freshKey + _pointSize();
            shape.end = shape.shares + 32 * groups * words * format.nodes();
        }
    }

    /// Sets term j to B_j times `scalar`. Empty bases stand for G and H.
    function _putBase(bytes memory terms, uint256 j, bytes calldata bases, uint256 scalar) private pure {
        if (bases.length == 0) _put(terms, j, j == 0 ? _g() : _h(), scalar);
        else _put(terms, j, bases, j * _pointSize(), scalar);
    }

    /// Ped and Lipmaa: R = Σ s_j B_j − Σ c^(k+1) A_0[k].
    function _openingAnnouncement(
        Shape memory shape,
        bytes calldata bases,
        bytes calldata commitment,
        bytes calldata proof,
        uint256 c
    ) private view returns (bytes memory) {
        unchecked {
            (uint256 words, uint256 groups) = (shape.words, shape.groups);
            bytes memory terms = _terms(words + groups);
            if (bases.length == 0) {
                _put(terms, 0, _g(), _scalar(proof, 32));
                _put(terms, 1, _h(), _scalar(proof, 64));
            } else {
                for (uint256 j; j < words; ++j) {
                    _put(terms, j, bases, j * _pointSize(), _scalar(proof, 32 + 32 * j));
                }
            }
            uint256 weight = _minus(c);
            for (uint256 k; k < groups; ++k) {
                _put(terms, words + k, commitment, k * _pointSize(), weight);
                weight = mulmod(weight, c, _order());
            }
            return _sum(terms);
        }
    }

    /// Succ: returns R, once S = R + c A_0 is shown to vanish outside the client's block, by
    /// S (τ^d − κ) = Q (τ^m − 1).
    function _blockAnnouncement(
        Shape memory shape,
        bytes calldata bases,
        bytes calldata commitment,
        bytes calldata proof,
        uint256 c
    ) private view returns (bytes memory) {
        uint256 size = _pointSize();
        bytes calldata blockKey = bases[shape.words * size:];
        bytes calldata points = proof[32:32 + 2 * size];
        _screen(points);

        bytes memory terms = _terms(2);
        _put(terms, 0, points, 0, 1);
        _put(terms, 1, commitment, 0, c);
        bytes memory s = _sum(terms);
        terms = _terms(2);
        _put(terms, 0, points, size, 1);
        _put(terms, 1, s, _minus(_scalar(blockKey, 0)));

        bytes memory pairs = bytes.concat(s, blockKey[32:32 + 2 * size], _sum(terms), _g2());
        pairs = bytes.concat(pairs, _negate(points[size:]), blockKey[32 + 2 * size:]);
        require(_pairsToOne(pairs), BadInputProof());
        return points[:size];
    }

    /// R_e = s_e G − c E. The other points of the envelope are validated here too, so that no
    /// complaint can fail on them later.
    function _keyAnnouncement(Shape memory shape, bytes calldata envelope, bytes calldata proof, uint256 c)
        private
        view
        returns (bytes memory)
    {
        _validate(envelope[:shape.freshKey]);
        bytes calldata freshKey = envelope[shape.freshKey:shape.shares];
        require(_screen(freshKey), BadInputProof());
        return _announcement(_g(), _scalar(proof, proof.length - 32), freshKey, c);
    }

    /// The shared key S has the same logarithm to E as the node's key has to G.
    function _checkSharedKey(Complaint calldata complaint, bytes calldata key, bytes calldata freshKey) private view {
        bytes calldata sharedKey = complaint.sharedKey;
        require(sharedKey.length == _pointSize() && complaint.proof.length == 64, BadLength());
        _screen(sharedKey);
        uint256 c = _scalar(complaint.proof, 0);
        uint256 s = _scalar(complaint.proof, 32);
        bytes memory transcript = bytes.concat(
            abi.encode(keccak256("ampc/complaint"), complaint.job, complaint.number, complaint.node),
            key,
            freshKey,
            sharedKey
        );
        transcript = bytes.concat(transcript, _announcement(_g(), s, key, c), _announcement(freshKey, s, sharedKey, c));
        require(c == _challenge(transcript), BadComplaintProof());
    }

    /// The complaining node's words of one group.
    function _decrypt(Shape memory shape, Complaint calldata complaint) private pure returns (uint256[] memory share) {
        bytes calldata envelope = complaint.envelope;
        uint256 node = complaint.node;
        // Both are single points.
        // slither-disable-next-line encode-packed-collision
        bytes memory secret =
            abi.encodePacked(complaint.job, envelope[shape.freshKey:shape.shares], complaint.sharedKey);
        uint256 first = complaint.group * shape.words;
        uint256 start = shape.shares + 32 * node * shape.groups * shape.words;
        share = new uint256[](shape.words);
        for (uint256 j; j < share.length; ++j) {
            uint256 pad = uint256(keccak256(abi.encodePacked(secret, node, first + j)));
            share[j] = _word(envelope, start + 32 * (first + j)) ^ pad;
        }
    }

    /// Sets the terms after the bases to −(i + 1)^k A_k[group], for node i.
    function _subtractSharing(bytes memory terms, Shape memory shape, Complaint calldata complaint, uint256 threshold)
        private
        pure
    {
        uint256 group = complaint.group;
        uint256 weight = _minus(1);
        _put(terms, shape.words, complaint.record.commitment, group * _pointSize(), weight);
        for (uint256 k = 1; k <= threshold; ++k) {
            weight = mulmod(weight, uint256(complaint.node) + 1, _order());
            _put(terms, shape.words + k, complaint.envelope, ((k - 1) * shape.groups + group) * _pointSize(), weight);
        }
    }
}
