//! Permission for an auction house to take a bidder's tokens.

use alloy_primitives::{Address, U256};
use alloy_signer::SignerSync;
use alloy_sol_types::{Eip712Domain, SolStruct, eip712_domain};
use ampc_board::Error::{Nonsense, Refused, Reverted};
use ampc_board::abi::Permit;
use ampc_board::{Board, Call, Sender};

use crate::Error;
use crate::token::IToken;

mod typed {
    alloy_sol_types::sol! {
        struct Permit { address owner; address spender; uint256 value; uint256 nonce; uint256 deadline; }
    }
}

/// One payment in an ERC-20.
#[derive(Debug, Clone, Copy)]
pub struct Payment {
    /// The token.
    pub token: Address,
    /// The auction house that takes it.
    pub house: Address,
    /// The deposit plus the bond, in the token's smallest unit.
    pub amount: U256,
    /// The time after which a permit is void.
    pub deadline: u64,
}

impl Payment {
    /// Lets the house take the payment: by a permit if the token has ERC-2612, else by a transaction.
    pub fn allow(&self, board: &Board, sender: &Sender) -> Result<Permit, Error> {
        let Self { token, house, amount, .. } = *self;
        let owner = sender.address();
        if board.rpc.view(token, &IToken::balanceOfCall { owner }, None)? < amount {
            return Err(Error::TooFewTokens);
        }
        let allowed = board.rpc.view(token, &IToken::allowanceCall { owner, spender: house }, None)?;
        if allowed >= amount {
            return Ok(Permit::NONE);
        }
        if let Some(permit) = self.sign_permit(board, sender)? {
            return Ok(permit);
        }
        // Some tokens change an allowance only from or to zero.
        if !allowed.is_zero() {
            approve(sender, token, house, U256::ZERO)?;
        }
        approve(sender, token, house, amount)?;
        Ok(Permit::NONE)
    }

    fn sign_permit(&self, board: &Board, sender: &Sender) -> Result<Option<Permit>, Error> {
        let Self { token, house: spender, amount: value, .. } = *self;
        let owner = sender.address();
        let deadline = U256::from(self.deadline);
        let Some(domain) = permit_domain(board, token) else { return Ok(None) };
        let Ok(nonce) = board.rpc.view(token, &IToken::noncesCall { owner }, None) else { return Ok(None) };
        let digest = typed::Permit { owner, spender, value, nonce, deadline }.eip712_signing_hash(&domain);
        let signature = sender.signer.sign_hash_sync(&digest)?;
        let v = 27 + u8::from(signature.v());
        let r = signature.r().into();
        let s = signature.s().into();

        // A token can have this domain and still take another kind of permit, as DAI does.
        match board.rpc.view(token, &IToken::permitCall { owner, spender, value, deadline, v, r, s }, None) {
            Ok(_) => Ok(Some(Permit { deadline, v, r, s })),
            Err(Reverted { .. } | Refused { .. } | Nonsense(_)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

/// Lets `spender` take an amount of an ERC-20, or one token of an ERC-721, in a transaction.
pub fn approve(sender: &Sender, token: Address, spender: Address, amount_or_id: U256) -> Result<(), Error> {
    sender.send(&Call::new(token, &IToken::approveCall { spender, amountOrId: amount_or_id }))?;
    Ok(())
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
