// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Field} from "./Field.sol";
import {Group} from "./Group.sol";

/// A statement, with the openings of its commitments.
struct Statement {
    bytes32 context;
    bytes key;
    uint256[] publics;
    // Value and blind of each Pedersen commitment in turn.
    uint256[] openings;
    // The logarithm of the roster sum.
    uint256 roster;
}

/// Makes valid proofs without a witness. It knows τ and every point's logarithm, so it picks the
/// messages at random and solves for the opening.
contract Simulator is Field {
    struct Run {
        bytes proof;
        bytes32 transcript;
        uint256 alpha;
        uint256 eta;
        uint256 beta;
        uint256 gamma;
        uint256 xi;
        uint256 zeta;
        uint256 v;
        uint256 pi;
        uint256 x;
    }

    bytes public tauG2;

    constructor(Group group_) {
        use(group_);
        tauG2 = group.g2Mul(TAU);
    }

    function makeKey(uint256 publics, uint256 commitments, bytes32 basesRoot) external view returns (bytes memory key) {
        uint256 m = 2;
        while (m < publics + commitments + 2) m *= 2;
        key = abi.encode(2 ** 17, m, 2 ** 18, rootOfUnity(2 ** 17), rootOfUnity(2 ** 18), rootOfUnity(m));
        key = bytes.concat(key, abi.encode(publics, commitments, basesRoot));
        key = bytes.concat(key, _point("row"), _point("col"), _point("rowcol"));
        key = bytes.concat(key, _point("val_a"), _point("val_b"), _point("val_c"));
    }

    function commit(uint256[] memory openings) public view returns (bytes memory points) {
        uint256 size = group.size();
        points = new bytes(openings.length / 2 * size);
        for (uint256 i; i < openings.length / 2; ++i) {
            bytes memory point = group.pedersen(openings[2 * i], openings[2 * i + 1]);
            assembly {
                mcopy(add(add(points, 32), mul(i, size)), add(point, 32), size)
            }
        }
    }

    function prove(Statement memory st) external view returns (bytes memory) {
        Run memory run;
        bytes memory start = abi.encodePacked(st.context, keccak256(tauG2), keccak256(st.key), st.publics);
        run.transcript = keccak256(bytes.concat(start, commit(st.openings), group.gMul(st.roster)));

        bytes memory blinder = group.pedersen(_log("blinder"), _log("blind"));
        run.alpha = _send(run, bytes.concat(_point("w"), _point("h0"), blinder));
        run.eta = _send(run, abi.encode(_log("sigma_a"), _log("sigma_b"), _log("sigma_c")));
        run.beta = _send(run, bytes.concat(_point("u1"), _point("h1")));
        _interpolate(run, st);
        bytes memory scalars = abi.encode(_log("theta"), run.v, run.pi, _log("u1_next"));
        run.gamma = _send(run, bytes.concat(_point("u2"), _point("h2"), scalars));
        run.xi = _send(run, abi.encode(_log("u2_here"), _log("u2_next")));
        run.zeta = _send(run, _point("q"));
        return bytes.concat(run.proof, group.gMul(over(_rest(run, st), less(TAU, run.zeta))));
    }

    function _log(bytes memory name) private view returns (uint256) {
        return hashed(name);
    }

    function _point(bytes memory name) private view returns (bytes memory) {
        return group.gMul(_log(name));
    }

    function _send(Run memory run, bytes memory message) private view returns (uint256) {
        run.proof = bytes.concat(run.proof, message);
        run.transcript = keccak256(abi.encodePacked(run.transcript, message));
        return uint256(run.transcript) % order;
    }

    function _interpolate(Run memory run, Statement memory st) private view {
        uint256[] memory openings = join(st.openings, pair(_log("blinder"), _log("blind")));
        uint256[3] memory domain = [wordAt(st.key, 32), wordAt(st.key, 160), run.beta];
        for (uint256 i; i < openings.length / 2; ++i) {
            uint256 weight = _lagrange(domain, 1 + st.publics.length + i);
            run.v = plus(run.v, times(weight, openings[2 * i]));
            run.pi = plus(run.pi, times(weight, openings[2 * i + 1]));
        }
        run.x = plus(run.v, _lagrange(domain, 0));
        for (uint256 i; i < st.publics.length; ++i) {
            run.x = plus(run.x, times(_lagrange(domain, 1 + i), st.publics[i]));
        }
    }

    /// `domain` is m, ρ and β.
    function _lagrange(uint256[3] memory domain, uint256 slot) private view returns (uint256) {
        uint256 point = power(domain[1], slot);
        return over(times(point, _vanishing(domain[0], domain[2])), times(domain[0], less(domain[2], point)));
    }

    function _vanishing(uint256 size, uint256 x) private view returns (uint256) {
        return less(power(x, size), 1);
    }

    /// Σ ξ^i (claim i's polynomial at τ − its value) / (ζ − its point) − q(τ).
    function _rest(Run memory run, Statement memory st) private view returns (uint256 rest) {
        uint256 product = less(times(_log("sigma_a"), _log("sigma_b")), _log("sigma_c"));
        uint256[6] memory gaps;
        gaps[0] = less(_log("h0"), over(product, _vanishing(wordAt(st.key, 0), run.alpha)));
        gaps[1] = _outerGap(run, st);
        gaps[2] = less(_log("u1"), _log("u1_next"));
        gaps[3] = _innerGap(run, st);
        gaps[4] = less(_log("u2"), _log("u2_here"));
        gaps[5] = less(_log("u2"), _log("u2_next"));
        uint256[6] memory points = [run.alpha, run.beta, run.beta, run.gamma, run.gamma, run.gamma];
        points[2] = times(run.beta, wordAt(st.key, 96));
        points[5] = times(run.gamma, wordAt(st.key, 128));
        rest = less(0, _log("q"));
        for (uint256 i; i < 6; ++i) {
            rest = plus(rest, over(times(power(run.xi, i), gaps[i]), less(run.zeta, points[i])));
        }
    }

    function _outerGap(Run memory run, Statement memory st) private view returns (uint256 gap) {
        uint256 n = wordAt(st.key, 0);
        uint256 z = plus(plus(run.x, st.roster), times(_vanishing(wordAt(st.key, 32), run.beta), _log("w")));
        gap = less(times(_log("theta"), z), over(_mix(run.eta, "sigma_"), n));
        gap = less(gap, less(_log("u1_next"), _log("u1")));
        gap = less(gap, times(_log("h1"), _vanishing(n, run.beta)));
    }

    function _innerGap(Run memory run, Statement memory st) private view returns (uint256 gap) {
        (uint256 n, uint256 k) = (wordAt(st.key, 0), wordAt(st.key, 64));
        gap = plus(times(run.alpha, run.beta), _log("rowcol"));
        gap = less(gap, plus(times(run.beta, _log("row")), times(run.alpha, _log("col"))));
        gap = times(gap, plus(less(_log("u2_next"), _log("u2_here")), over(_log("theta"), k)));
        gap = less(gap, times(times(_vanishing(n, run.alpha), _vanishing(n, run.beta)), _mix(run.eta, "val_")));
        gap = less(gap, times(_log("h2"), _vanishing(k, run.gamma)));
    }

    /// a + η b + η² c.
    function _mix(uint256 eta, bytes memory prefix) private view returns (uint256 sum) {
        sum = times(eta, _log(bytes.concat(prefix, "c")));
        sum = times(eta, plus(sum, _log(bytes.concat(prefix, "b"))));
        sum = plus(sum, _log(bytes.concat(prefix, "a")));
    }
}
