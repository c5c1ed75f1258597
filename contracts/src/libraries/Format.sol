// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Scheme} from "../interfaces/Types.sol";

/// What fixes the length and meaning of a job's commitments and envelopes. It is packed, so that
/// the board hands it from storage to the checker as it is.
type Format is uint40;

using FormatLib for Format global;

library FormatLib {
    function pack(Scheme scheme, uint8 nodes_, uint8 threshold_, uint16 values_) internal pure returns (Format) {
        return Format.wrap(uint40(scheme) | uint40(nodes_) << 8 | uint40(threshold_) << 16 | uint40(values_) << 24);
    }

    function uses(Format format, Scheme scheme) internal pure returns (bool) {
        return uint8(Format.unwrap(format)) == uint8(scheme);
    }

    function nodes(Format format) internal pure returns (uint8) {
        return uint8(Format.unwrap(format) >> 8);
    }

    function threshold(Format format) internal pure returns (uint8) {
        return uint8(Format.unwrap(format) >> 16);
    }

    /// The values in one input.
    function values(Format format) internal pure returns (uint16) {
        return uint16(Format.unwrap(format) >> 24);
    }
}
