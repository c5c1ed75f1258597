// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {BadLength, BadPoint, CurveCallFailed} from "../Errors.sol";
import {Curve} from "./Curve.sol";

/// BN254, through the precompiles of EIP-196 and EIP-197.
abstract contract Bn254 is Curve {
    uint8 internal constant CURVE = 0;
    uint256 private constant P = 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47;
    uint256 private constant ADD = 0x06;
    uint256 private constant MUL = 0x07;

    function _order() internal pure override returns (uint256) {
        return 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;
    }

    function _pointSize() internal pure override returns (uint256) {
        return 64;
    }

    function _precompiles() internal pure override returns (address, address, address) {
        return (address(0x06), address(0x07), address(0x08));
    }

    function _g() internal pure override returns (bytes memory) {
        return _encode(1, 2);
    }

    function _h() internal pure override returns (bytes memory) {
        return _encode(
            0x02d10a434739a547a556469a9acf98c3dfa3f9e3ed835f4be911724b62d62322,
            0x132cdcea2e6195c6c5b05f38feea60b1bbb6ddcecce7df7efc891013f19a983e
        );
    }

    function _g2() internal pure override returns (bytes memory) {
        return abi.encode(
            0x198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2,
            0x1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed,
            0x090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b,
            0x12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa
        );
    }

    function _screen(bytes calldata points) internal pure override returns (bool finite) {
        require(points.length % 64 == 0, BadLength());
        bool refused;
        finite = true;
        assembly ("memory-safe") {
            let end := add(points.offset, points.length)
            for { let point := points.offset } lt(point, end) { point := add(point, 64) } {
                let x := calldataload(point)
                let y := calldataload(add(point, 32))
                let onCurve := eq(mulmod(y, y, P), addmod(mulmod(mulmod(x, x, P), x, P), 3, P))
                if iszero(and(onCurve, and(lt(x, P), lt(y, P)))) {
                    finite := 0
                    refused := or(refused, iszero(iszero(or(x, y))))
                }
            }
        }
        require(!refused, BadPoint());
    }

    /// The cofactor is 1, so the curve is the subgroup.
    function _validate(bytes calldata points) internal pure override {
        _screen(points);
    }

    function _sum(bytes memory terms) internal view override returns (bytes memory point) {
        bool ok = true;
        assembly ("memory-safe") {
            // The running sum, with room after it for the next product.
            point := mload(0x40)
            mstore(0x40, add(point, 160))
            mstore(point, 64)
            let sum := add(point, 32)
            calldatacopy(sum, calldatasize(), 64)

            let term := add(terms, 32)
            let end := add(term, mload(terms))
            // The first finite term's product starts the sum, which saves an addition.
            for {} lt(term, end) { term := add(term, 96) } {
                if or(mload(term), mload(add(term, 32))) {
                    ok := staticcall(gas(), MUL, term, 96, sum, 64)
                    ok := and(ok, eq(returndatasize(), 64))
                    break
                }
            }
            for { term := add(term, 96) } lt(term, end) { term := add(term, 96) } {
                if or(mload(term), mload(add(term, 32))) {
                    ok := and(ok, staticcall(gas(), MUL, term, 96, add(sum, 64), 64))
                    ok := and(ok, eq(returndatasize(), 64))
                    ok := and(ok, staticcall(gas(), ADD, sum, 128, sum, 64))
                    ok := and(ok, eq(returndatasize(), 64))
                }
            }
        }
        require(ok, CurveCallFailed());
    }

    function _negate(bytes memory point) internal pure override returns (bytes memory) {
        (uint256 x, uint256 y) = abi.decode(point, (uint256, uint256));
        return _encode(x, (P - y) % P);
    }

    function _encode(uint256 x, uint256 y) private pure returns (bytes memory point) {
        assembly ("memory-safe") {
            point := mload(0x40)
            mstore(0x40, add(point, 96))
            mstore(point, 64)
            mstore(add(point, 32), x)
            mstore(add(point, 64), y)
        }
    }
}
