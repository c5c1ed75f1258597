// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {DegenerateChallenge} from "../Errors.sol";
import {Scalars} from "./Scalars.sol";

/// The index key's sizes and generators.
struct Domains {
    uint256 n;
    uint256 m;
    uint256 k;
    uint256 omega;
    uint256 g;
    uint256 rho;
}

/// The challenges, and the values that follow from them alone.
struct Challenges {
    uint256 alpha;
    uint256 eta;
    uint256 beta;
    uint256 gamma;
    uint256 xi;
    uint256 zeta;
    // v_H(α), v_H(β) and v_X(β).
    uint256 vAlpha;
    uint256 vBeta;
    uint256 vxBeta;
    // 1 / v_H(α), and 1 / the blinder's weight.
    uint256 overVAlpha;
    uint256 overBlinder;
    // −ξ^i / (ζ − the point of claim i).
    uint256[6] claims;
    // The Lagrange weight at β of each statement slot, from slot 0 to the blinder's.
    uint256[] slots;
}

/// Turns a proof's challenges into the weights of its statement slots and claims.
abstract contract Weights is Scalars {
    /// The quotients that follow the slots' own: `overVAlpha`, `overBlinder` and the six claims.
    uint256 private constant EXTRA = 8;

    /// Fills in what follows from the challenges, for at least one slot. It refuses α or β in H,
    /// and ζ at a claim's point, where a denominator is zero.
    function _weigh(Challenges memory c, Domains memory d, uint256 slots) internal view {
        c.vAlpha = _vanishing(d.n, c.alpha);
        c.vBeta = _vanishing(d.n, c.beta);
        c.vxBeta = _vanishing(d.m, c.beta);
        require(c.vAlpha != 0 && c.vBeta != 0, DegenerateChallenge());

        uint256[] memory tops = new uint256[](slots + EXTRA);
        uint256[] memory bottoms = new uint256[](tops.length);
        _slotFractions(tops, bottoms, slots, c, d);
        uint256[EXTRA + 1] memory extra = _tail(tops);
        _extraFractions(extra, _tail(bottoms), c, d);
        _divideAll(tops, bottoms);

        (c.overVAlpha, c.overBlinder) = (extra[1], extra[2]);
        uint256[6] memory claims = c.claims;
        assembly ("memory-safe") {
            mcopy(claims, add(extra, 96), 192)
            mstore(tops, slots)
        }
        c.slots = tops;
    }

    /// Slot j has the weight ρ^j v_X(β) / m over β − ρ^j.
    function _slotFractions(
        uint256[] memory tops,
        uint256[] memory bottoms,
        uint256 slots,
        Challenges memory c,
        Domains memory d
    ) private pure {
        (uint256 r, uint256 beta, uint256 rho) = (_order(), c.beta, d.rho);
        uint256 scale = _times(c.vxBeta, _oneOver(d.m));
        assembly ("memory-safe") {
            let power := 1
            let end := shl(5, add(slots, 1))
            for { let i := 32 } lt(i, end) { i := add(i, 32) } {
                mstore(add(tops, i), mulmod(power, scale, r))
                mstore(add(bottoms, i), addmod(beta, sub(r, power), r))
                power := mulmod(power, rho, r)
            }
        }
    }

    /// Item 0 of each tail is the blinder's, which is set already.
    function _extraFractions(
        uint256[EXTRA + 1] memory tops,
        uint256[EXTRA + 1] memory bottoms,
        Challenges memory c,
        Domains memory d
    ) private pure {
        (tops[1], bottoms[1]) = (1, c.vAlpha);
        (tops[2], bottoms[2]) = (bottoms[0], tops[0]);
        (tops[3], bottoms[3]) = (1, _less(c.alpha, c.zeta));
        (tops[4], bottoms[4]) = (c.xi, _less(c.beta, c.zeta));
        (tops[5], bottoms[5]) = (_times(tops[4], c.xi), _less(_times(d.omega, c.beta), c.zeta));
        (tops[6], bottoms[6]) = (_times(tops[5], c.xi), _less(c.gamma, c.zeta));
        (tops[7], bottoms[7]) = (_times(tops[6], c.xi), bottoms[6]);
        (tops[8], bottoms[8]) = (_times(tops[7], c.xi), _less(_times(d.g, c.gamma), c.zeta));
    }

    /// A view of the list's last items, which can be indexed without bounds checks.
    function _tail(uint256[] memory list) private pure returns (uint256[EXTRA + 1] memory tail) {
        assembly ("memory-safe") {
            tail := add(list, shl(5, sub(mload(list), EXTRA)))
        }
    }
}
