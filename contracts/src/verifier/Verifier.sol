// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {
    BadIndexKey,
    BadLength,
    BadScalar,
    BadSetupKey,
    OpeningCheckFailed,
    PedersenCheckFailed,
    ProofAtInfinity,
    StatementMismatch
} from "../Errors.sol";
import {ISetupKey} from "../interfaces/ISetupKey.sol";
import {IVerifier} from "../interfaces/IVerifier.sol";
import {Digests} from "../libraries/Digests.sol";
import {IndexKey} from "../libraries/IndexKey.sol";
import {Challenges, Domains, Weights} from "./Weights.sol";

/// Checks a round's proof, over either curve. The Rust verifier has the same steps under the same
/// names, and docs/formats.md gives the key, the proof and the transcript.
///
/// Nothing can overflow in the unchecked blocks: scalars stay below r, and offsets are bounded by
/// lengths that `checkShape` has fixed.
abstract contract Verifier is IVerifier, ISetupKey, Weights {
    /// The proof's scalars.
    struct Evaluations {
        uint256 sigmaA;
        uint256 sigmaB;
        uint256 sigmaC;
        uint256 theta;
        uint256 v;
        uint256 pi;
        uint256 u1Next;
        uint256 u2Here;
        uint256 u2Next;
    }

    // The proof's points, by their order in it.
    uint256 private constant W = 0;
    uint256 private constant H0 = 1;
    uint256 private constant BLINDER = 2;
    uint256 private constant U1 = 3;
    uint256 private constant H1 = 4;
    uint256 private constant U2 = 5;
    uint256 private constant H2 = 6;
    uint256 private constant Q = 7;
    uint256 private constant OPENING = 8;

    constructor(bytes memory tau) {
        require(tau.length == 2 * _pointSize() && !_isInfinity(tau), BadSetupKey());
        (,, address pairing) = _precompiles();
        (bool valid,) = pairing.staticcall(bytes.concat(_g(), tau));
        require(valid, BadSetupKey());
    }

    /// @inheritdoc ISetupKey
    function tauG2() public view virtual returns (bytes memory);

    /// @inheritdoc IVerifier
    function verify(
        bytes32 context,
        bytes calldata key,
        uint256[] calldata publics,
        bytes calldata commitments,
        bytes calldata rosterSum,
        bytes calldata proof
    ) external view {
        Domains memory domains = checkShape(key, publics, commitments, rosterSum, proof);
        Evaluations memory evaluations = checkRanges(key, publics, commitments, rosterSum, proof);
        bytes memory tau = tauG2();
        // The key fixes every length, and checkShape has compared them.
        // slither-disable-next-line encode-packed-collision
        bytes32 transcript =
            keccak256(abi.encodePacked(context, keccak256(tau), Digests.digest(key), publics, commitments, rosterSum));
        Challenges memory challenges =
            drawChallenges(transcript, proof, domains, publics.length + commitments.length / _pointSize() + 2);
        checkPedersen(challenges, evaluations, publics.length, commitments, proof);
        bytes memory folded = foldClaims(domains, challenges, evaluations, key, publics, rosterSum, proof);
        checkOpening(folded, proof, tau);
    }

    /// Every length is exact, and the key describes domains that hold this statement.
    function checkShape(
        bytes calldata key,
        uint256[] calldata publics,
        bytes calldata commitments,
        bytes calldata rosterSum,
        bytes calldata proof
    ) private pure returns (Domains memory d) {
        uint256 size = _pointSize();
        require(key.length == IndexKey.size(size), BadIndexKey());
        require(proof.length == 9 * (size + 32) && rosterSum.length == size, BadLength());
        require(commitments.length % size == 0, BadLength());
        uint256 committed = commitments.length / size;
        require(_word(key, IndexKey.PUBLICS) == publics.length, StatementMismatch());
        require(_word(key, IndexKey.COMMITMENTS) == committed, StatementMismatch());

        d = abi.decode(key, (Domains));
        require(_isDomainSize(d.n) && _isDomainSize(d.m) && _isDomainSize(d.k), BadIndexKey());
        require(publics.length + committed + 2 <= d.m && d.m <= d.n, BadIndexKey());
        require(d.omega < _order() && d.g < _order() && d.rho < _order(), BadIndexKey());
    }

    /// Every scalar and point has its one encoding. Where the curve has a cofactor, the later steps
    /// refuse points outside the subgroup.
    function checkRanges(
        bytes calldata key,
        uint256[] calldata publics,
        bytes calldata commitments,
        bytes calldata rosterSum,
        bytes calldata proof
    ) private pure returns (Evaluations memory e) {
        for (uint256 i; i < publics.length; ++i) {
            require(publics[i] < _order(), BadScalar());
        }
        _screen(key[IndexKey.POINTS:]);
        _screen(commitments);
        _screen(rosterSum);
        require(_screen(proof[:_end(BLINDER)]) && _screen(proof[_offset(U1):_end(H2)]), ProofAtInfinity());
        require(_screen(proof[_offset(Q):]), ProofAtInfinity());
        unchecked {
            uint256 offset = 3 * _pointSize();
            e.sigmaA = _scalar(proof, offset);
            e.sigmaB = _scalar(proof, offset + 32);
            e.sigmaC = _scalar(proof, offset + 64);
            offset = 7 * _pointSize() + 96;
            e.theta = _scalar(proof, offset);
            e.v = _scalar(proof, offset + 32);
            e.pi = _scalar(proof, offset + 64);
            e.u1Next = _scalar(proof, offset + 96);
            e.u2Here = _scalar(proof, offset + 128);
            e.u2Next = _scalar(proof, offset + 160);
        }
    }

    /// Each challenge covers the statement and every message before it.
    function drawChallenges(bytes32 transcript, bytes calldata proof, Domains memory d, uint256 slots)
        private
        view
        returns (Challenges memory c)
    {
        (transcript, c.alpha) = _draw(transcript, proof[:_end(BLINDER)]);
        (transcript, c.eta) = _draw(transcript, proof[_end(BLINDER):_offset(U1)]);
        (transcript, c.beta) = _draw(transcript, proof[_offset(U1):_end(H1)]);
        (transcript, c.gamma) = _draw(transcript, proof[_offset(U2):_end(H2) + 128]);
        (transcript, c.xi) = _draw(transcript, proof[_end(H2) + 128:_offset(Q)]);
        (, c.zeta) = _draw(transcript, proof[_offset(Q):_end(Q)]);
        _weigh(c, d, slots);
    }

    /// Σ ℓ_j(β) C_j = v G + π H, over the statement's commitments and the blinder's. Solving it
    /// for the blinder's saves a multiplication, and puts that point in the subgroup.
    function checkPedersen(
        Challenges memory c,
        Evaluations memory e,
        uint256 publics,
        bytes calldata commitments,
        bytes calldata proof
    ) private view {
        unchecked {
            uint256 count = commitments.length / _pointSize();
            uint256[] memory slots = c.slots;
            uint256 scale = _minus(c.overBlinder);
            bytes memory terms = _terms(count + 2);
            for (uint256 i; i < count; ++i) {
                _put(terms, i, commitments, i * _pointSize(), _times(scale, slots[1 + publics + i]));
            }
            _put(terms, count, _g(), _times(c.overBlinder, e.v));
            _put(terms, count + 1, _h(), _times(c.overBlinder, e.pi));
            require(
                keccak256(_sum(terms)) == Digests.digest(proof[_offset(BLINDER):_end(BLINDER)]), PedersenCheckFailed()
            );
        }
    }

    /// Returns q − ζ · opening − Σ ξ^i (claim i's commitment − its value) / (ζ − its point).
    ///
    ///   0. at α:   h0 = (σ_A σ_B − σ_C) / v_H(α)
    ///   1. at β:   θ v_X(β) w + θ roster + u1 − v_H(β) h1 = u1(ωβ) + σ / n − θ x(β)
    ///   2. at ωβ:  u1 = u1(ωβ)
    ///   3. at γ:   s (rowcol − β row − α col) − v_H(α) v_H(β) Σ η^i val_i − v_K(γ) h2 = −s α β,
    ///              where s = u2(gγ) − u2(γ) + θ / k
    ///   4. at γ:   u2 = u2(γ)
    ///   5. at gγ:  u2 = u2(gγ)
    function foldClaims(
        Domains memory d,
        Challenges memory c,
        Evaluations memory e,
        bytes calldata key,
        uint256[] calldata publics,
        bytes calldata rosterSum,
        bytes calldata proof
    ) private view returns (bytes memory) {
        bytes memory terms = _terms(15);
        uint256 value = _foldRowCheck(terms, c, e, proof);
        value = _plus(value, _foldOuterSum(terms, d, c, e, _statementAtBeta(c, e, publics), rosterSum, proof));
        value = _plus(value, _foldInnerSum(terms, d, c, e, key, proof));
        _put(terms, 13, _g(), _minus(value));
        _put(terms, 14, proof, _offset(OPENING), _minus(c.zeta));
        // The sum is in the subgroup, so the pairing accepts the result only if q is too.
        return _add(_sum(terms), proof[_offset(Q):_end(Q)]);
    }

    /// e(folded, [1]) · e(opening, [τ]) = 1.
    function checkOpening(bytes memory folded, bytes calldata proof, bytes memory tau) private view {
        require(_pairsToOne(bytes.concat(folded, _g2(), proof[_offset(OPENING):], tau)), OpeningCheckFailed());
    }

    /// x(β) without the roster's part: the constant, the public values, and v for the commitments.
    function _statementAtBeta(Challenges memory c, Evaluations memory e, uint256[] calldata publics)
        private
        pure
        returns (uint256 x)
    {
        uint256[] memory slots = c.slots;
        x = _plus(e.v, slots[0]);
        unchecked {
            for (uint256 i; i < publics.length; ++i) {
                x = _plus(x, _times(slots[i + 1], publics[i]));
            }
        }
    }

    /// Claim 0, in term 0. Like the next two, it returns its claims' weighted values.
    function _foldRowCheck(bytes memory terms, Challenges memory c, Evaluations memory e, bytes calldata proof)
        private
        pure
        returns (uint256)
    {
        _put(terms, 0, proof, _offset(H0), c.claims[0]);
        return _times(c.claims[0], _times(_less(_times(e.sigmaA, e.sigmaB), e.sigmaC), c.overVAlpha));
    }

    /// Claims 1 and 2, in terms 1 to 4.
    function _foldOuterSum(
        bytes memory terms,
        Domains memory d,
        Challenges memory c,
        Evaluations memory e,
        uint256 x,
        bytes calldata rosterSum,
        bytes calldata proof
    ) private pure returns (uint256) {
        uint256 weight = c.claims[1];
        _put(terms, 1, proof, _offset(W), _times(_times(weight, e.theta), c.vxBeta));
        _put(terms, 2, rosterSum, 0, _times(weight, e.theta));
        _put(terms, 3, proof, _offset(U1), _plus(weight, c.claims[2]));
        _put(terms, 4, proof, _offset(H1), _minus(_times(weight, c.vBeta)));

        uint256 sigma = _plus(e.sigmaA, _times(c.eta, _plus(e.sigmaB, _times(c.eta, e.sigmaC))));
        uint256 value = _less(_plus(e.u1Next, _times(sigma, _oneOver(d.n))), _times(e.theta, x));
        return _plus(_times(weight, value), _times(c.claims[2], e.u1Next));
    }

    /// Claims 3 to 5, in terms 5 to 12.
    function _foldInnerSum(
        bytes memory terms,
        Domains memory d,
        Challenges memory c,
        Evaluations memory e,
        bytes calldata key,
        bytes calldata proof
    ) private pure returns (uint256) {
        uint256 weight = c.claims[3];
        uint256 step = _times(weight, _plus(_less(e.u2Next, e.u2Here), _times(e.theta, _oneOver(d.k))));
        uint256 val = _minus(_times(weight, _times(c.vAlpha, c.vBeta)));
        uint256 row = _minus(_times(step, c.beta));
        _putIndex(terms, 0, key, row);
        _putIndex(terms, 1, key, _minus(_times(step, c.alpha)));
        _putIndex(terms, 2, key, step);
        _putIndex(terms, 3, key, val);
        _putIndex(terms, 4, key, _times(val, c.eta));
        _putIndex(terms, 5, key, _times(_times(val, c.eta), c.eta));
        _put(terms, 11, proof, _offset(H2), _minus(_times(weight, _vanishing(d.k, c.gamma))));
        _put(terms, 12, proof, _offset(U2), _plus(c.claims[4], c.claims[5]));
        return _plus(_times(row, c.alpha), _plus(_times(c.claims[4], e.u2Here), _times(c.claims[5], e.u2Next)));
    }

    /// The key's commitments, from `row` to `val_c`, take terms 5 to 10.
    function _putIndex(bytes memory terms, uint256 i, bytes calldata key, uint256 scalar) private pure {
        unchecked {
            _put(terms, 5 + i, key, IndexKey.POINTS + i * _pointSize(), scalar);
        }
    }

    function _draw(bytes32 transcript, bytes calldata message) private pure returns (bytes32 next, uint256 challenge) {
        next = Digests.digestAfter(message, transcript);
        challenge = uint256(next) % _order();
    }

    /// Three scalars come before u1, and six more before q.
    function _offset(uint256 point) private pure returns (uint256) {
        unchecked {
            return point * _pointSize() + (point < U1 ? 0 : point < Q ? 96 : 288);
        }
    }

    function _end(uint256 point) private pure returns (uint256) {
        unchecked {
            return _offset(point) + _pointSize();
        }
    }
}
