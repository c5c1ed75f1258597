// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IVerifier} from "../src/interfaces/IVerifier.sol";
import {Scheme} from "../src/interfaces/Types.sol";
import {Pay} from "../src/interfaces/Types2.sol";
import {Held} from "./support/Clients.sol";
import {Round} from "./support/Fixture.sol";
import {Replayed} from "./support/Replayed.sol";
import {Statement} from "./support/Simulator.sol";

/// Asserts the ceilings of docs/contracts.md, and gives scripts/gas the transactions of its table.
/// forge-config: default.isolate = true
contract GasTest is Replayed {
    uint96 private constant RATE = 0.01 ether;

    function test_verifyingCostsAFixedSumAndAShareForEachValue() public eachCurve {
        uint256 none = _verifyGas(0);
        uint256 many = _verifyGas(64);
        report("verify, no values", none);
        report("verify, each of 64 values", (many - none) / 64);
        _checkCeiling(none, 260_000);
        _checkCeiling(many - none, 64 * 8000);
    }

    function test_aBidAndTheFinalRoundStayUnderTheirCeilings() public eachCurve {
        draftAuction(Scheme.Ped, 64);
        buildHouse();
        _create("creating an auction", 0);
        for (uint256 number; number <= 64; ++number) {
            _bid("a bid in ETH", buildBid(number, 900, 1 ether));
            _checkCeiling(gasUsed, 170_000);
        }
        waitOut();
        _settle("a first round of 64 under Ped", processRound());
        _settle("", processRound());
        uint256[] memory outputs = pair(type(uint32).max, 3);
        _settle("the final round", finalRound(outputs));
        _checkCeiling(gasUsed, 450_000);

        (uint32[] memory numbers,) = house2.claim(job, client(1), 0, 65);
        bytes memory data = abi.encodeCall(house.withdraw, (job, outputs, numbers, client(1)));
        transact("withdrawing one bid", client(1), address(house), 0, data);
        VM.assertEq(client(1).balance, 1 ether + BOND);
    }

    function test_payCostsABidNothing() public eachCurve {
        draftAuction(Scheme.Ped, 4);
        buildHouse();
        _create("creating an auction with a pot and a fee", 1 ether);
        bytes memory data = abi.encodeCall(board2.accept, (acceptanceOf(7, RATE, 1 ether, 0)));
        transact("accepting", node(0), address(board), 0, data);
        _bid("a bid in ETH", spoil(buildBid(0, 900, 1 ether), 0));
        _checkCeiling(gasUsed, 170_000);
        transact("a complaint", node(0), address(board), 0, abi.encodeCall(board.complain, (complaintOf(0, 0))));
        held(0).rejected = true;
        waitOut();
        _settle("", processRound());
        _settle("", finalRound(pair(0, 0)));
        data = abi.encodeCall(board2.collectPay, (only(job), node(0)));
        transact("collecting one job's pay", node(0), address(board), 0, data);
        VM.assertEq(node(0).balance, 2 * RATE / 4);
    }

    function test_aBidInATokenTakesOneMoreWordAndATransfer() public eachCurve {
        draftAuction(Scheme.Ped, 4);
        buildHouse();
        sale.token = address(token);
        _create("", 0);
        for (uint256 number; number < 2; ++number) {
            address bidder = client(number);
            transact("", bidder, address(token), 0, abi.encodeCall(token.mint, (bidder, 1 ether + BOND)));
            transact("", bidder, address(token), 0, abi.encodeCall(token.approve, (address(house), 1 ether + BOND)));
            _bid(number == 0 ? "the house's first bid in a token" : "a later bid in it", buildBid(number, 900, 1 ether));
        }
        _checkCeiling(gasUsed, 205_000);
    }

    function test_aRosterSettles128WithinATenthOf8() public eachCurve {
        for (uint8 i = 1; i < 3; ++i) {
            uint256 small = _rosterGas(Scheme(i), 8);
            uint256 large = _rosterGas(Scheme(i), 128);
            VM.assertLe(large, small * 11 / 10);
        }
    }

    /// The ceilings are BN254's.
    function _checkCeiling(uint256 gas, uint256 ceiling) private view {
        if (!group.bls()) VM.assertLe(gas, ceiling);
    }

    function _verifyGas(uint256 values) private view returns (uint256) {
        Statement memory st =
            Statement("context", simulator.makeKey(1, values, 0), filled(1, 7), filled(2 * values, 9), 0);
        (bytes memory proof, bytes memory commitments) = (simulator.prove(st), simulator.commit(st.openings));
        IVerifier(verifier).verify(st.context, st.key, st.publics, commitments, new bytes(pointSize), proof);
        return VM.lastCallGas().used;
    }

    function _create(string memory label, uint256 pot) private {
        bytes memory data = pot == 0
            ? abi.encodeCall(house.create, (terms, sale))
            : abi.encodeCall(house2.createPaid, (terms, sale, Pay(RATE, BOND / 2)));
        job = abi.decode(transact(label, SELLER, address(house), pot, data), (bytes32));
    }

    function _bid(string memory label, Held memory h) private {
        uint256 value = sale.token == address(0) ? 1 ether + BOND : 0;
        bytes memory data = abi.encodeCall(house.bid, (h.input, 1 ether, noPermit));
        remember(abi.decode(transact(label, h.input.client, address(house), value, data), (uint32)), h);
    }

    function _settle(string memory label, Round memory r) private {
        transact(label, node(0), address(board), 0, abi.encodeCall(board.settle, (r.settlement)));
        remember(r);
    }

    function _rosterGas(Scheme scheme_, uint16 batch) private returns (uint256) {
        draftAuction(scheme_, batch);
        terms.maxInputs = batch;
        openReplayed();
        string memory label = scheme == Scheme.Lipmaa ? "a later input under Lipmaa" : "a later input under Succ";
        for (uint256 number; number < batch; ++number) {
            Held memory h = build(number, 10 + number);
            bytes memory data = abi.encodeCall(board.submit, (h.input));
            transact(number == 127 ? label : "", h.input.client, address(board), 0, data);
            remember(number, h);
        }
        waitOut();
        _settle(batch == 8 ? "a first round of 8 with a roster" : "a first round of 128 with a roster", processRound());
        return gasUsed;
    }
}
