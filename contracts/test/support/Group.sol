// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

/// Either curve in plain Solidity, sharing nothing with the library under test.
contract Group {
    uint256 private constant BN_P = 21888242871839275222246405745257275088696311157297823662689037894645226208583;

    bool public bls;
    uint256 public order;
    uint256 public size;
    bytes public modulus;
    bytes public g;
    bytes public h;
    /// Under BLS12-381, a point on the curve but outside the subgroup: H before its cofactor is cleared.
    bytes public stray;

    constructor(bool bls_) {
        bls = bls_;
        if (bls) {
            order = 52435875175126190479447740508185965837690552500527637822603658699938581184513;
            size = 128;
            modulus = abi.encode(
                0x1a0111ea397fe69a4b1ba7b6434bacd7, 0x64774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab
            );
            g = abi.encode(
                0x17f1d3a73197d7942695638c4fa9ac0f,
                0xc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb,
                0x08b3f481e3aaa0f1a09e30ed741d8ae4,
                0xfcf5e095d5d00af600db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1
            );
        } else {
            order = 21888242871839275222246405745257275088548364400416034343698204186575808495617;
            size = 64;
            modulus = abi.encode(0, BN_P);
            g = abi.encode(1, 2);
        }
        stray = _hashToCurve();
        h = _doubleAndAdd(stray, bls ? 0x396c8c005555e1568c00aaab0000aaab : 1);
    }

    function add(bytes memory a, bytes memory b) public view returns (bytes memory) {
        return _call(bls ? 0x0b : 0x06, bytes.concat(a, b));
    }

    function mul(bytes memory point, uint256 scalar) public view returns (bytes memory) {
        return _call(bls ? 0x0c : 0x07, abi.encodePacked(point, scalar));
    }

    function gMul(uint256 scalar) public view returns (bytes memory) {
        return mul(g, scalar);
    }

    function pedersen(uint256 value, uint256 blind) public view returns (bytes memory) {
        return add(gMul(value), mul(h, blind));
    }

    /// For a scalar above zero.
    function g2Mul(uint256 scalar) public view returns (bytes memory) {
        if (!bls) return abi.encode(_twistMul(scalar));
        uint256[8] memory generator = [
            0x024aa2b2f08f0a91260805272dc51051,
            0xc6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8,
            0x13e02b6052719f607dacd3a088274f65,
            0x596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e,
            0x0ce5d527727d6e118cc9cdc6da2e351a,
            0xadfd9baa8cbdd3a76d429a695160d12c923ac9cc3baca289e193548608b82801,
            0x0606c4a02ea734cc32acd2b02bc28b99,
            0xcb3e287e85a763af267492ab572e99ab3f370d275cec1da1aaa9075ff05f79be
        ];
        return _call(0x0e, abi.encode(generator, scalar));
    }

    function _call(uint160 precompile, bytes memory input) private view returns (bytes memory output) {
        bool ok;
        (ok, output) = address(precompile).staticcall(input);
        require(ok && output.length != 0, "the reference curve was given a bad point");
    }

    /// Numbers here take two words.
    function _power(bytes memory base, bytes memory exponent) private view returns (bytes memory) {
        return _call(0x05, bytes.concat(abi.encode(64, exponent.length, 64), base, exponent, modulus));
    }

    function _hashToCurve() private view returns (bytes memory) {
        (uint256 pHigh, uint256 pLow) = abi.decode(modulus, (uint256, uint256));
        bytes memory root = abi.encode(pHigh >> 2, (pHigh << 254 | pLow >> 2) + 1);
        bytes32 tag = keccak256("ampc/pedersen-h");
        for (uint256 i;; ++i) {
            bytes memory x =
                _power(abi.encode(keccak256(abi.encode(tag, i, 0)), keccak256(abi.encode(tag, i, 1))), hex"01");
            (uint256 high, uint256 low) = abi.decode(_power(x, hex"03"), (uint256, uint256));
            bytes memory square = abi.encode(high, low + (bls ? 4 : 3));
            bytes memory y = _power(square, root);
            if (keccak256(_power(y, hex"02")) != keccak256(square)) continue;
            y = _smaller(y);
            return bls ? bytes.concat(x, y) : abi.encode(_low(x), _low(y));
        }
        revert();
    }

    /// y or −y.
    function _smaller(bytes memory y) private view returns (bytes memory) {
        (uint256 pHigh, uint256 pLow) = abi.decode(modulus, (uint256, uint256));
        (uint256 high, uint256 low) = abi.decode(y, (uint256, uint256));
        unchecked {
            (pHigh, pLow) = (pHigh - high - (low > pLow ? 1 : 0), pLow - low);
        }
        return high < pHigh || (high == pHigh && low < pLow) ? y : abi.encode(pHigh, pLow);
    }

    function _low(bytes memory number) private pure returns (uint256 low) {
        (, low) = abi.decode(number, (uint256, uint256));
    }

    function _doubleAndAdd(bytes memory point, uint256 scalar) private view returns (bytes memory sum) {
        sum = new bytes(size);
        for (; scalar != 0; scalar >>= 1) {
            if (scalar & 1 == 1) sum = add(sum, point);
            point = add(point, point);
        }
    }

    // BN254 has no precompile for G2. Its coordinates are [imaginary, real].

    function _twistMul(uint256 scalar) private view returns (uint256[2][2] memory) {
        if (scalar == 1) {
            return [
                [
                    11559732032986387107991004021392285783925812861821192530917403151452391805634,
                    10857046999023057135944570762232829481370756359578518086990519993285655852781
                ],
                [
                    4082367875863433681332203403145435568316851327593401208105741076214120093531,
                    8495653923123431417604973247489272438418190587263600148770280649306958101930
                ]
            ];
        }
        uint256[2][2] memory a = _twistMul(scalar % 2 == 0 ? scalar / 2 : scalar - 1);
        uint256[2][2] memory b = scalar % 2 == 0 ? a : _twistMul(1);
        uint256[2] memory slope = scalar % 2 == 0
            ? _over(_times([uint256(0), 3], _times(a[0], a[0])), _times([uint256(0), 2], a[1]))
            : _over(_less(b[1], a[1]), _less(b[0], a[0]));
        uint256[2] memory x = _less(_less(_times(slope, slope), a[0]), b[0]);
        return [x, _less(_times(slope, _less(a[0], x)), a[1])];
    }

    function _less(uint256[2] memory a, uint256[2] memory b) private pure returns (uint256[2] memory) {
        return [addmod(a[0], BN_P - b[0], BN_P), addmod(a[1], BN_P - b[1], BN_P)];
    }

    function _times(uint256[2] memory a, uint256[2] memory b) private pure returns (uint256[2] memory c) {
        c[0] = addmod(mulmod(a[0], b[1], BN_P), mulmod(a[1], b[0], BN_P), BN_P);
        c[1] = addmod(mulmod(a[1], b[1], BN_P), BN_P - mulmod(a[0], b[0], BN_P), BN_P);
    }

    function _over(uint256[2] memory a, uint256[2] memory b) private view returns (uint256[2] memory) {
        uint256[2] memory conjugate = [BN_P - b[0], b[1]];
        uint256 scale = _low(_power(abi.encode(0, _times(b, conjugate)[1]), abi.encode(BN_P - 2)));
        return _times(_times(a, conjugate), [0, scale]);
    }
}
