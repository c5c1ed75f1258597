//! An auction's currency: amounts in its units, and permission to take tokens.

use alloy_primitives::{Address, B256, U256};
use alloy_signer::SignerSync;
use ampc_board::abi::{IAuctionHouse, Permit, Sale, Terms};
use ampc_board::{Board, Call, Sender};
use ampc_snark::encoding::Hasher;
use anyhow::{Context, Result, ensure};

use crate::files::Decimal;
use crate::ui;

alloy_sol_types::sol! {
    interface IToken {
        function decimals() external view returns (uint8);
        function symbol() external view returns (string);
        function balanceOf(address owner) external view returns (uint256);
        function allowance(address owner, address spender) external view returns (uint256);
        /// ERC-20 and ERC-721 share this selector.
        function approve(address spender, uint256 amountOrId) external;
        function nonces(address owner) external view returns (uint256);
        function DOMAIN_SEPARATOR() external view returns (bytes32);
    }
}

pub struct Currency {
    places: u32,
    symbol: String,
}

impl Currency {
    pub fn named(places: u8, symbol: &str) -> Self {
        Self { places: places.into(), symbol: symbol.chars().take(16).collect() }
    }

    /// ETH, or the token at `token`.
    pub fn of_token(board: &Board, token: Address) -> Result<Self> {
        if token.is_zero() {
            return Ok(Self::named(18, "ETH"));
        }
        let places = board
            .rpc
            .view(token, &IToken::decimalsCall {}, None)
            .with_context(|| format!("{token} is not an ERC-20 token"))?;
        Ok(Self::named(
            places,
            &board.rpc.view(token, &IToken::symbolCall {}, None).unwrap_or_else(|_| "tokens".into()),
        ))
    }

    /// The amount in the currency's smallest unit. The error does not quote it: it may be a bid.
    pub fn units(&self, amount: Decimal, what: &str) -> Result<U256> {
        amount
            .in_units(self.places)
            .with_context(|| format!("the {what} is too large, or has more than {} decimals", self.places))
    }

    pub fn ticks(&self, amount: Decimal, tick: U256, what: &str) -> Result<U256> {
        let (ticks, rest) = self.units(amount, what)?.div_rem(tick.max(U256::ONE));
        ensure!(rest.is_zero(), "the {what} must be a multiple of the tick, {}; it is never rounded", self.show(tick));
        Ok(ticks)
    }

    pub fn amount(&self, units: U256) -> Decimal {
        Decimal { units, places: self.places }.trimmed()
    }

    pub fn show(&self, units: U256) -> String {
        format!("{} {}", self.amount(units), self.symbol).trim_end().into()
    }
}

/// The money side of an auction job.
pub struct Till {
    pub currency: Currency,
    /// The house, the seller and the sale, if bids take deposits.
    pub escrow: Option<(Address, Address, Sale)>,
}

impl Till {
    pub fn of_job(board: &Board, job: B256, terms: &Terms) -> Result<Self> {
        if terms.gate.is_zero() {
            let note: serde_json::Value = serde_json::from_str(&terms.note).unwrap_or_default();
            let places = note["decimals"].as_u64().and_then(|places| places.try_into().ok()).unwrap_or(0);
            return Ok(Self {
                currency: Currency::named(places, note["unit"].as_str().unwrap_or_default()),
                escrow: None,
            });
        }
        board.check_house(terms.gate)?;
        let auction = board.rpc.view(terms.gate, &IAuctionHouse::auctionCall { job }, None)?;
        ensure!(!auction.seller.is_zero(), "the auction house did not create this job, and takes no bids for it");
        Ok(Self {
            currency: Currency::of_token(board, auction.sale.token)?,
            escrow: Some((terms.gate, auction.seller, auction.sale)),
        })
    }
}

/// Lets `house` take `amount` of `token`: by a permit if the token has them, else by a transaction.
pub fn allow(sender: &Sender, token: Address, house: Address, amount: U256, deadline: u64) -> Result<Permit> {
    let (rpc, owner) = (&sender.rpc, sender.address());
    ensure!(
        rpc.view(token, &IToken::balanceOfCall { owner }, None)? >= amount,
        "the wallet has too few tokens for the deposit and the bond"
    );
    let allowed = rpc.view(token, &IToken::allowanceCall { owner, spender: house }, None)?;
    if allowed >= amount {
        return Ok(Permit::NONE);
    }
    if let (Ok(domain), Ok(nonce)) =
        (rpc.view(token, &IToken::DOMAIN_SEPARATORCall {}, None), rpc.view(token, &IToken::noncesCall { owner }, None))
    {
        let permit =
            Hasher::tagged("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
        let permit = permit.address(owner).address(house).word(amount).word(nonce).number(deadline).finish();
        let signature =
            sender.signer.sign_hash_sync(&Hasher::default().bytes([0x19, 1]).bytes(domain).bytes(permit).finish())?;
        return Ok(Permit {
            deadline: U256::from(deadline),
            v: 27 + u8::from(signature.v()),
            r: signature.r().into(),
            s: signature.s().into(),
        });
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
