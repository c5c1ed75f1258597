// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IVerifier} from "../src/interfaces/IVerifier.sol";
import {Scheme} from "../src/interfaces/Types.sol";
import {Auctions} from "./support/Auctions.sol";
import {Held} from "./support/Clients.sol";
import {Round} from "./support/Fixture.sol";
import {Statement} from "./support/Simulator.sol";

/// The figures of docs/contracts.md. Each call here is a transaction of its own, with cold storage.
/// forge-config: default.isolate = true
contract GasTest is Auctions {
    function test_verifyingCostsAFixedSumAndAShareForEachValue() public eachCurve {
        uint256 none = _verifyGas(0);
        uint256 many = _verifyGas(64);
        report("verify, no values", none);
        report("verify, each of 64 values", (many - none) / 64);
        if (!group.bls()) {
            VM.assertLe(none, 260_000);
            VM.assertLe(many - none, 64 * 8000);
        }
    }

    function test_aBidAndTheFinalRoundMeetTheirTargets() public eachCurve {
        draftAuction(Scheme.Ped, 64);
        buildHouse();
        create();
        report("first bid, ETH", _bidGas(0));
        uint256 worst;
        for (uint256 i = 1; i <= 64; ++i) {
            uint256 gas = _bidGas(i);
            if (gas > worst) worst = gas;
        }
        report("dearest later bid, ETH", worst);
        waitOut();
        report("round of 64, Ped", _settleGas(processRound()));
        processAll();
        uint256 last = _settleGas(finalRound(pair(900, 3)));
        report("final round", last);
        if (!group.bls()) {
            VM.assertLe(worst, 170_000);
            VM.assertLe(last, 450_000);
        }

        sale.token = address(token);
        terms.closesAt = time() + 1000;
        create();
        report("first bid, token", _bidGas(0));
        report("later bid, token", _bidGas(1));
    }

    function test_aRosterSettles128WithinATenthOf8() public eachCurve {
        for (uint8 i = 1; i < 3; ++i) {
            uint256 small = _rosterGas(Scheme(i), 8);
            uint256 large = _rosterGas(Scheme(i), 128);
            VM.assertLe(large, small * 11 / 10);
        }
    }

    function _verifyGas(uint256 values) private view returns (uint256) {
        Statement memory st =
            Statement("context", simulator.makeKey(1, values, 0), filled(1, 7), filled(2 * values, 9), 0);
        (bytes memory proof, bytes memory commitments) = (simulator.prove(st), simulator.commit(st.openings));
        IVerifier(verifier).verify(st.context, st.key, st.publics, commitments, new bytes(pointSize), proof);
        return VM.lastCallGas().used;
    }

    function _bidGas(uint256 number) private returns (uint256 gas) {
        Held memory h = buildBid(number, 900, 1 ether);
        VM.roll(VM.getBlockNumber() + 1);
        uint256 value = fund(h.input.client, 1 ether);
        VM.prank(h.input.client);
        house.bid{value: value}(h.input, 1 ether, noPermit);
        gas = VM.lastCallGas().used;
        remember(number, h);
    }

    function _settleGas(Round memory r) private returns (uint256) {
        VM.roll(VM.getBlockNumber() + 1);
        settle(r);
        return VM.lastCallGas().used;
    }

    function _rosterGas(Scheme scheme_, uint16 batch) private returns (uint256 gas) {
        draftAuction(scheme_, batch);
        terms.maxInputs = batch;
        open();
        sendMany(batch);
        report(scheme == Scheme.Lipmaa ? "later input, Lipmaa" : "later input, Succ", VM.lastCallGas().used);
        waitOut();
        gas = _settleGas(processRound());
        report(batch == 8 ? "  round of 8" : "  round of 128", gas);
    }
}
