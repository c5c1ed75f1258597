// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {TestToken} from "./TestToken.sol";

/// A bidder or seller that runs a chosen call whenever it is paid, or else refuses the payment.
contract HostileAccount {
    address private _target;
    bytes private _call;
    bytes public lastReason;

    function onPayment(address target, bytes calldata call) external {
        (_target, _call) = (target, call);
    }

    receive() external payable {
        require(_target != address(0));
        // The tests read the outcome from `lastReason`.
        // forge-lint: disable-next-line(unchecked-call)
        (, lastReason) = _target.call(_call);
    }
}

/// A token that can take a fee from the receiver or from the sender, and run a call inside a transfer.
contract HostileToken is TestToken {
    uint256 private _receiverFee;
    uint256 private _senderFee;
    address private _target;
    bytes private _call;
    bytes public lastReason;

    function setFees(uint256 receiverFee, uint256 senderFee) external {
        (_receiverFee, _senderFee) = (receiverFee, senderFee);
    }

    function onTransfer(address target, bytes calldata call) external {
        (_target, _call) = (target, call);
    }

    function _update(address from, address to, uint256 amount) internal override {
        super._update(from, to, amount);
        if (from == address(0)) return;
        super._update(to, address(0), _receiverFee);
        super._update(from, address(0), _senderFee);
        // The tests read the outcome from `lastReason`.
        // forge-lint: disable-next-line(unchecked-call)
        if (_target != address(0)) (, lastReason) = _target.call(_call);
    }
}
