//! An auction's money: its currency, amounts in that, and the house that holds its deposits.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::Terms;
use ampc_board::pay::Listing;
use ampc_board::{Board, Error};
use ampc_client::token::IToken;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::files::{Amount, Decimal, Denomination};
use crate::ui;

#[derive(Clone, Serialize, Deserialize)]
pub struct Currency {
    places: u8,
    symbol: String,
}

impl Currency {
    pub fn named(places: u8, symbol: &str) -> Self {
        Self { places, symbol: symbol.chars().take(16).collect() }
    }

    pub fn eth() -> Self {
        Self::named(18, "ETH")
    }

    /// Amounts in the smallest unit of a currency that could not be looked up.
    pub fn unknown() -> Self {
        Self::named(0, "base units")
    }

    /// That of a job without deposits, as its note gives it.
    pub fn of_note(terms: &Terms) -> Self {
        let note: serde_json::Value = serde_json::from_str(&terms.note).unwrap_or_default();
        let places = note["decimals"].as_u64().and_then(|places| places.try_into().ok()).unwrap_or(0);
        Self::named(places, note["unit"].as_str().unwrap_or_default())
    }

    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// ETH, or the token at `token`.
    pub fn of_token(board: &Board, token: Address) -> Result<Self> {
        if token.is_zero() {
            return Ok(Self::eth());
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
    pub fn units(&self, amount: &Amount, what: &str) -> Result<U256> {
        amount.currency.as_ref().map(|written| self.check_is(written, what)).transpose()?;
        amount
            .number
            .in_units(self.places.into())
            .with_context(|| format!("the {what} is too large, or has more than {} decimals", self.places))
    }

    pub fn ticks(&self, amount: &Amount, tick: U256, what: &str) -> Result<U256> {
        let (ticks, rest) = self.units(amount, what)?.div_rem(tick.max(U256::ONE));
        ensure!(rest.is_zero(), "the {what} must be a multiple of the tick, {}; it is never rounded", self.show(tick));
        Ok(ticks)
    }

    fn check_is(&self, written: &Denomination, what: &str) -> Result<()> {
        let own = Denomination::named(&self.symbol);
        let stands_for = |code: &str, tokens: &[&str]| {
            *written == Denomination::named(code) && tokens.iter().any(|token| own == Denomination::named(token))
        };
        if stands_for("USD", &["USDC", "USDT", "DAI"])
            || stands_for("EUR", &["EURC"])
            || stands_for("ETH", &["WETH"])
            || self.symbol.is_empty()
        {
            let unit = if self.symbol.is_empty() { "the auction's own unit, which has no name" } else { &self.symbol };
            ui::note(&format!("warning: the {what} is written in {written}, and is read as that many of {unit}"));
            return Ok(());
        }
        ensure!(
            own.common(written).is_some(),
            "the {what} is written in {written}, but must be in {}; convert it. Nothing was sent",
            self.symbol
        );
        Ok(())
    }

    pub fn amount(&self, units: U256) -> Decimal {
        Decimal { units, places: self.places.into() }.trimmed()
    }

    pub fn show(&self, units: U256) -> String {
        format!("{} {}", self.amount(units), self.symbol).trim_end().into()
    }
}

/// The money side of an auction job.
pub struct Till {
    pub currency: Currency,
    /// Set if bids take deposits.
    pub escrow: Option<Listing>,
}

impl Till {
    pub fn of_job(board: &Board, job: B256, terms: &Terms) -> Result<Self> {
        if terms.gate.is_zero() {
            return Ok(Self { currency: Currency::of_note(terms), escrow: None });
        }
        board.check_house(terms.gate)?;
        let listing = board.listing(terms.gate, job)?;
        let listing = listing.context("the auction house did not create this job, and takes no bids for it")?;
        Ok(Self { currency: Currency::of_token(board, listing.sale.token)?, escrow: Some(listing) })
    }
}

/// The auction that one of our houses has opened as `job`. It needs no log if the house is among
/// `candidates`, or is pinned to the job's program alone.
pub fn find_listing(board: &Board, job: B256, candidates: &[Address]) -> Result<Option<Listing>> {
    let in_house = |house: Address| match board.check_house(house) {
        Err(Error::ForeignCode(_)) => Ok(None),
        checked => checked.and_then(|()| board.listing(house, job)),
    };
    let usual = board.house_address(&[board.status(job, None)?.program])?;
    for house in candidates.iter().chain([&usual]) {
        if let Some(listing) = in_house(*house)? {
            return Ok(Some(listing));
        }
    }
    let terms = board.terms(job).context("cannot tell which house holds the auction; give --house")?;
    Ok(if terms.gate.is_zero() { None } else { in_house(terms.gate)? })
}
