// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import "../src/Errors.sol" as Errors;
import {IVerifier} from "../src/interfaces/IVerifier.sol";
import {Statement} from "./support/Simulator.sol";
import {World} from "./support/World.sol";

contract VerifierTest is World {
    struct Call {
        bytes32 context;
        bytes key;
        uint256[] publics;
        bytes commitments;
        bytes rosterSum;
        bytes proof;
    }

    function test_aValidProofIsAccepted() public eachCurve {
        _accept(_good());
        _accept(_prove(Statement("bare", simulator.makeKey(0, 0, 0), filled(0, 0), filled(0, 0), 0)));
        _accept(_prove(Statement("edges", simulator.makeKey(2, 2, 0), pair(0, order - 1), filled(4, 0), 0)));
    }

    function test_everyPointOfTheProofIsChecked() public eachCurve {
        for (uint256 i; i < 9; ++i) {
            Call memory c = _good();
            c.proof = _shift(c.proof, _pointOffset(i));
            _refuse(c, i < 5 ? Errors.PedersenCheckFailed.selector : Errors.OpeningCheckFailed.selector);
        }
    }

    function test_everyScalarOfTheProofIsChecked() public eachCurve {
        for (uint256 i; i < 9; ++i) {
            Call memory c = _good();
            c.proof = bump(c.proof, _scalarOffset(i), 1);
            _refuse(
                c, i < 3 || i == 4 || i == 5 ? Errors.PedersenCheckFailed.selector : Errors.OpeningCheckFailed.selector
            );
        }
    }

    function test_everyPartOfTheStatementIsBound() public eachCurve {
        for (uint256 i; i < 14; ++i) {
            Call memory c = _good();
            if (i < 6) c.key = _shift(c.key, 288 + i * pointSize);
            else if (i < 9) c.key = bump(c.key, 96 + 32 * (i - 6), 1);
            else if (i == 9) c.key = bump(c.key, 256, 1);
            else if (i == 10) c.context = "another";
            else if (i == 11) c.publics[1] += 1;
            else if (i == 12) c.commitments = _shift(c.commitments, pointSize);
            else c.rosterSum = _shift(c.rosterSum, 0);
            _refuse(c, Errors.PedersenCheckFailed.selector);
        }
    }

    function test_aProofForAnotherSetupIsRefused() public eachCurve {
        verifier = deploy(_name(), abi.encode(group.g2Mul(TAU + 1)));
        _refuse(_good(), Errors.PedersenCheckFailed.selector);
    }

    function test_aScalarPlusTheModulusIsRefused() public eachCurve {
        for (uint256 i; i < 10; ++i) {
            Call memory c = _good();
            if (i < 9) c.proof = bump(c.proof, _scalarOffset(i), order);
            else c.publics[1] += order;
            _refuse(c, Errors.BadScalar.selector);
        }
    }

    function test_noPointOfAProofMayBeInfinity() public eachCurve {
        for (uint256 i; i < 9; ++i) {
            Call memory c = _good();
            c.proof = patch(c.proof, _pointOffset(i), new bytes(pointSize));
            _refuse(c, Errors.ProofAtInfinity.selector);
        }
    }

    function test_aPointOffTheCurveIsRefusedInEveryPlace() public eachCurve {
        bytes memory point = bump(group.g(), pointSize - 32, 1);
        for (uint256 place; place < 17; ++place) {
            if (group.bls()) _refuseOutsider(place, point);
            else _refuse(_withPoint(place, point), Errors.BadPoint.selector);
        }
    }

    function test_aPointOutsideTheSubgroupIsRefusedInEveryPlace() public {
        deployOn(true);
        for (uint256 place; place < 17; ++place) {
            _refuseOutsider(place, group.stray());
        }
    }

    function test_everyLengthIsExact() public eachCurve {
        for (uint256 i; i < 7; ++i) {
            Call memory c = _good();
            if (i == 0) c.proof = bytes.concat(c.proof, hex"00");
            if (i == 1) c.proof = slice(c.proof, 0, c.proof.length - 1);
            if (i == 2) c.rosterSum = "";
            if (i == 3) c.commitments = bytes.concat(c.commitments, hex"00");
            if (i == 4) c.commitments = bytes.concat(c.commitments, new bytes(pointSize));
            if (i == 5) c.publics = join(c.publics, filled(1, 0));
            if (i == 6) c.key = bytes.concat(c.key, hex"00");
            _refuse(
                c,
                i < 4
                    ? Errors.BadLength.selector
                    : i < 6 ? Errors.StatementMismatch.selector : Errors.BadIndexKey.selector
            );
        }
    }

    function test_aKeyWithImpossibleDomainsIsRefused() public eachCurve {
        uint256[8] memory offsets = [uint256(0), 32, 64, 32, 32, 96, 128, 160];
        uint256[8] memory words = [0, 24, 2 ** 40, 4, 2 ** 18, order, order, order];
        for (uint256 i; i < 8; ++i) {
            Call memory c = _good();
            c.key = patch(c.key, offsets[i], abi.encode(words[i]));
            _refuse(c, Errors.BadIndexKey.selector);
        }
    }

    function test_aBadProofPassesAtNoGasLevel() public eachCurve {
        Call memory c = _good();
        c.proof = _shift(c.proof, _pointOffset(8));
        bytes memory data = _encode(c);
        bytes memory reason;
        for (uint256 gas = 1000; gas < 400_000; gas += 1000) {
            bool ok;
            (ok, reason) = verifier.staticcall{gas: gas}(data);
            VM.assertTrue(!ok);
        }
        VM.assertEq(reason, abi.encodePacked(Errors.OpeningCheckFailed.selector));
    }

    function test_aBadSetupKeyIsRefused() public eachCurve {
        bytes[3] memory keys = [group.g(), new bytes(2 * pointSize), bump(group.g2Mul(5), 32, 1)];
        string memory name = _name();
        for (uint256 i; i < 3; ++i) {
            VM.expectRevert(Errors.BadSetupKey.selector);
            this.deploy{gas: 2 ** 24}(name, abi.encode(keys[i]));
        }
    }

    function _name() private view returns (string memory) {
        return group.bls() ? "VerifierBls12381" : "VerifierBn254";
    }

    function _good() private view returns (Call memory) {
        return _prove(Statement("context", simulator.makeKey(2, 2, 0), pair(3, 4), join(pair(5, 6), pair(7, 8)), 9));
    }

    function _prove(Statement memory st) private view returns (Call memory) {
        return
            Call(
                st.context,
                st.key,
                st.publics,
                simulator.commit(st.openings),
                group.gMul(st.roster),
                simulator.prove(st)
            );
    }

    /// The places are the proof's nine points, the key's six, a commitment and the roster sum.
    function _withPoint(uint256 place, bytes memory point) private view returns (Call memory c) {
        c = _good();
        if (place < 9) c.proof = patch(c.proof, _pointOffset(place), point);
        else if (place < 15) c.key = patch(c.key, 288 + (place - 9) * pointSize, point);
        else if (place == 15) c.commitments = patch(c.commitments, 0, point);
        else c.rosterSum = point;
    }

    /// On BLS12-381 a precompile refuses the point, unless the Pedersen check has failed on the
    /// challenge that the point changed.
    function _refuseOutsider(uint256 place, bytes memory point) private view {
        bool reached = (place >= 5 && place < 9) || place == 15;
        _refuse(
            _withPoint(place, point), reached ? Errors.CurveCallFailed.selector : Errors.PedersenCheckFailed.selector
        );
    }

    function _shift(bytes memory data, uint256 offset) private view returns (bytes memory) {
        return patch(data, offset, group.add(slice(data, offset, pointSize), group.g()));
    }

    function _pointOffset(uint256 i) private view returns (uint256) {
        return i * pointSize + (i < 3 ? 0 : i < 7 ? 96 : 288);
    }

    function _scalarOffset(uint256 i) private view returns (uint256) {
        return 32 * i + pointSize * (i < 3 ? 3 : 7);
    }

    function _encode(Call memory c) private pure returns (bytes memory) {
        return abi.encodeCall(IVerifier.verify, (c.context, c.key, c.publics, c.commitments, c.rosterSum, c.proof));
    }

    function _accept(Call memory c) private view {
        (bool ok,) = verifier.staticcall(_encode(c));
        VM.assertTrue(ok);
    }

    function _refuse(Call memory c, bytes4 expected) private view {
        (bool ok, bytes memory reason) = verifier.staticcall{gas: 2 ** 24}(_encode(c));
        VM.assertTrue(!ok);
        VM.assertEq(reason, abi.encodePacked(expected));
    }
}
