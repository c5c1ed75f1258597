// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Permit.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";
import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {DepositFailed, LotTransferFailed, PaymentFailed, WrongValue} from "../Errors.sol";
import {Permit} from "../interfaces/Types.sol";

/// Moves ETH, tokens and lots in and out of the house. The zero token is ETH.
/// The payable `bid` calls the two functions that read `msg.value`.
library Funds {
    // slither-disable-next-line msg-value-in-nonpayable
    function collectEth(uint256 amount) internal view {
        require(msg.value == amount, WrongValue());
    }

    /// Takes exactly `amount`. Any less would be made up from other bidders' deposits.
    // slither-disable-next-line msg-value-in-nonpayable
    function collectToken(address token, address from, uint256 amount, Permit calldata permit) internal {
        require(msg.value == 0, WrongValue());
        if (amount == 0) return;

        if (permit.deadline != 0) {
            // Anyone can send the permit first. The allowance is there all the same.
            try IERC20Permit(token)
                .permit(from, address(this), amount, permit.deadline, permit.v, permit.r, permit.s) {}
                catch {}
        }
        uint256 held = IERC20(token).balanceOf(address(this));
        require(SafeERC20.trySafeTransferFrom(IERC20(token), from, address(this), amount), DepositFailed());
        // A gift to the house is in `held` too, so it cannot upset this.
        // slither-disable-next-line incorrect-equality
        require(IERC20(token).balanceOf(address(this)) == held + amount, DepositFailed());
    }

    /// Gives up no more than `amount`, even if the token adds a fee on top.
    function pay(address token, address to, uint256 amount) internal {
        if (amount == 0) return;
        if (token == address(0)) {
            require(LowLevelCall.callNoReturn(to, amount, ""), PaymentFailed());
        } else {
            uint256 held = IERC20(token).balanceOf(address(this));
            require(SafeERC20.trySafeTransfer(IERC20(token), to, amount), PaymentFailed());
            require(IERC20(token).balanceOf(address(this)) + amount >= held, PaymentFailed());
        }
    }

    /// A lot comes in and goes out by this one call, so no contract takes it in and then lacks the
    /// way out. Asking for the owner keeps out a lot that the house holds already, and an ERC-20,
    /// whose `transferFrom` has the same selector.
    function moveLot(address lot, uint256 id, address from, address to) internal {
        require(_owns(from, lot, id), LotTransferFailed());
        bool moved = LowLevelCall.callNoReturn(lot, abi.encodeCall(IERC721.transferFrom, (from, to, id)));
        require(moved && _owns(to, lot, id), LotTransferFailed());
    }

    function _owns(address account, address lot, uint256 id) private view returns (bool) {
        (bool ok, bytes memory owner) = lot.staticcall(abi.encodeCall(IERC721.ownerOf, (id)));
        return ok && keccak256(owner) == keccak256(abi.encode(account));
    }
}
