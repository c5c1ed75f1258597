// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Yield} from "../interfaces/IInputChecker.sol";
import {Schema, Scheme} from "../interfaces/Types.sol";

/// How many public values and Pedersen commitments each procedure's statement has.
library Statements {
    function process(Schema calldata schema, Yield memory yield)
        internal
        pure
        returns (uint256 publics, uint256 commitments)
    {
        (publics, commitments) = finalize(schema, yield);
        uint256 batch = schema.batch;
        publics += (batch + 127) / 128 + (schema.boundPerInput ? batch : 0);
        if (schema.scheme == Scheme.Ped) commitments += batch * schema.bounds.length;
    }

    function finalize(Schema calldata schema, Yield memory yield)
        internal
        pure
        returns (uint256 publics, uint256 commitments)
    {
        publics = schema.publicBounds.length + 1 + yield.outputs;
        commitments = uint256(schema.stateSize) * (yield.writesState ? 2 : 1);
    }
}
