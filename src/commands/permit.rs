//! Permission for an auction house to take a bidder's tokens.

use alloy_primitives::{Address, U256};
use alloy_signer::SignerSync;
use alloy_sol_types::{Eip712Domain, SolStruct, eip712_domain};
use ampc_board::abi::Permit;
use ampc_board::{Board, Call, Error, Sender};
use anyhow::{Result, ensure};

use super::money::IToken;
use crate::ui;

mod typed {
    alloy_sol_types::sol! {
        struct Permit { address owner; address spender; uint256 value; uint256 nonce; uint256 deadline; }
    }
}

/// One payment in an ERC-20.
pub struct Payment {
    pub token: Address,
    pub house: Address,
    pub amount: U256,
    pub deadline: u64,
}

/// Lets the house take the payment: by a permit if the token has ERC-2612, else by a transaction.
pub fn allow(board: &Board, sender: &Sender, payment: &Payment) -> Result<Permit> {
    let Payment { token, house, amount, .. } = *payment;
    let owner = sender.address();
    let balance = board.rpc.view(token, &IToken::balanceOfCall { owner }, None)?;
    ensure!(balance >= amount, "the wallet has too few tokens for the deposit and the bond");
    let allowed = board.rpc.view(token, &IToken::allowanceCall { owner, spender: house }, None)?;
    if allowed >= amount {
        return Ok(Permit::NONE);
    }
    if let Some(permit) = sign_permit(board, sender, payment)? {
        return Ok(permit);
    }
    // Some tokens change an allowance only from or to zero.
    if !allowed.is_zero() {
        approve(sender, token, house, U256::ZERO)?;
    }
    approve(sender, token, house, amount).map(|()| Permit::NONE)
}

pub fn approve(sender: &Sender, token: Address, spender: Address, amount_or_id: U256) -> Result<()> {
    let call = Call::new(token, &IToken::approveCall { spender, amountOrId: amount_or_id });
    Ok(ui::step("Approving the auction house", || sender.send(&call)).map(drop)?)
}

fn sign_permit(board: &Board, sender: &Sender, payment: &Payment) -> Result<Option<Permit>> {
    let Payment { token, house: spender, amount: value, .. } = *payment;
    let owner = sender.address();
    let deadline = U256::from(payment.deadline);
    let Some(domain) = permit_domain(board, token) else { return Ok(None) };
    let Ok(nonce) = board.rpc.view(token, &IToken::noncesCall { owner }, None) else { return Ok(None) };
    let digest = typed::Permit { owner, spender, value, nonce, deadline }.eip712_signing_hash(&domain);
    let signature = sender.signer.sign_hash_sync(&digest)?;
    let permit = Permit { deadline, v: 27 + u8::from(signature.v()), r: signature.r().into(), s: signature.s().into() };

    // A token can have this domain and still take another kind of permit, as DAI does.
    let Permit { v, r, s, .. } = permit;
    match board.rpc.view(token, &IToken::permitCall { owner, spender, value, deadline, v, r, s }, None) {
        Ok(_) => Ok(Some(permit)),
        Err(Error::Reverted { .. } | Error::Refused { .. } | Error::Nonsense(_)) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// The chain and the address are never the token's word, or it could have the bidder sign for another token.
fn permit_domain(board: &Board, token: Address) -> Option<Eip712Domain> {
    let rpc = &board.rpc;
    let separator = rpc.view(token, &IToken::DOMAIN_SEPARATORCall {}, None).ok()?;
    let (name, version) = match rpc.view(token, &IToken::eip712DomainCall {}, None) {
        Ok(declared) => (declared.name, declared.version),
        Err(_) => {
            let name = rpc.view(token, &IToken::nameCall {}, None).ok()?;
            (name, rpc.view(token, &IToken::versionCall {}, None).unwrap_or_else(|_| "1".into()))
        }
    };
    let domain =
        eip712_domain!(name: name, version: version, chain_id: board.venue.chain_id, verifying_contract: token,);
    (domain.separator() == separator).then_some(domain)
}
