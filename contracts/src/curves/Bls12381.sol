// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadLength, BadPoint} from "../Errors.sol";
import {Curve} from "./Curve.sol";

/// BLS12-381, through the precompiles of EIP-2537. A coordinate takes two words, high then low.
abstract contract Bls12381 is Curve {
    uint8 internal constant CURVE = 1;
    uint256 private constant P_HIGH = 0x1a0111ea397fe69a4b1ba7b6434bacd7;
    uint256 private constant P_LOW = 0x64774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab;
    address private constant MSM = address(0x0c);

    function _order() internal pure override returns (uint256) {
        return 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001;
    }

    function _pointSize() internal pure override returns (uint256) {
        return 128;
    }

    function _precompiles() internal pure override returns (address, address, address) {
        return (address(0x0b), MSM, address(0x0f));
    }

    function _g() internal pure override returns (bytes memory) {
        return abi.encode(
            0x17f1d3a73197d7942695638c4fa9ac0f,
            0xc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb,
            0x08b3f481e3aaa0f1a09e30ed741d8ae4,
            0xfcf5e095d5d00af600db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1
        );
    }

    function _h() internal pure override returns (bytes memory) {
        return abi.encode(
            0x0624ba0b85d7012698147cfc53008917,
            0xa968fbea4ee149cd59c3a5f4ad833564e3588dd3934d1eea1f753abffa24e550,
            0x009b932f12b907907323cdd1075632bf,
            0xd62c5b9b1f2b4ea7fda9d494791b1b4bb66415d381f61943d3c5d872ac72f897
        );
    }

    function _g2() internal pure override returns (bytes memory) {
        return abi.encode(
            0x024aa2b2f08f0a91260805272dc51051,
            0xc6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8,
            0x13e02b6052719f607dacd3a088274f65,
            0x596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e,
            0x0ce5d527727d6e118cc9cdc6da2e351a,
            0xadfd9baa8cbdd3a76d429a695160d12c923ac9cc3baca289e193548608b82801,
            0x0606c4a02ea734cc32acd2b02bc28b99,
            0xcb3e287e85a763af267492ab572e99ab3f370d275cec1da1aaa9075ff05f79be
        );
    }

    function _screen(bytes calldata points) internal pure override returns (bool finite) {
        require(points.length % 128 == 0, BadLength());
        bool valid = true;
        finite = true;
        assembly ("memory-safe") {
            function reduced(high, low) -> yes {
                yes := or(lt(high, P_HIGH), and(eq(high, P_HIGH), lt(low, P_LOW)))
            }
            let end := add(points.offset, points.length)
            for { let point := points.offset } lt(point, end) { point := add(point, 128) } {
                let xHigh := calldataload(point)
                let xLow := calldataload(add(point, 32))
                let yHigh := calldataload(add(point, 64))
                let yLow := calldataload(add(point, 96))
                valid := and(valid, and(reduced(xHigh, xLow), reduced(yHigh, yLow)))
                if iszero(or(or(xHigh, xLow), or(yHigh, yLow))) { finite := 0 }
            }
        }
        require(valid, BadPoint());
    }

    /// Multiplying is the cheapest subgroup check that the precompiles offer.
    function _validate(bytes calldata points) internal view override {
        _screen(points);
        uint256 count = points.length / 128;
        bytes memory terms = _terms(count);
        for (uint256 i; i < count; ++i) {
            _put(terms, i, points, i * 128, 1);
        }
        _sum(terms);
    }

    function _sum(bytes memory terms) internal view override returns (bytes memory) {
        // The precompile charges for terms at infinity too, so empty slots are squeezed out.
        assembly ("memory-safe") {
            let kept := add(terms, 32)
            let end := add(kept, mload(terms))
            for { let term := kept } lt(term, end) { term := add(term, 160) } {
                if or(or(mload(term), mload(add(term, 32))), or(mload(add(term, 64)), mload(add(term, 96)))) {
                    mcopy(kept, term, 160)
                    kept := add(kept, 160)
                }
            }
            mstore(terms, sub(kept, add(terms, 32)))
        }
        return terms.length == 0 ? new bytes(128) : _ask(MSM, terms, 128);
    }

    function _negate(bytes memory point) internal pure override returns (bytes memory) {
        if (_isInfinity(point)) return point;
        (uint256 xHigh, uint256 xLow, uint256 yHigh, uint256 yLow) =
            abi.decode(point, (uint256, uint256, uint256, uint256));
        unchecked {
            return abi.encode(xHigh, xLow, P_HIGH - yHigh - (yLow > P_LOW ? 1 : 0), P_LOW - yLow);
        }
    }
}
