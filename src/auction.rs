//! The shipped auction program's parameters and outputs.

use alloy_primitives::U256;
use ampc_board::abi;
use ampc_program::shipped::AUCTION;
use ampc_program::{Param, Params, compile};
use ampc_snark::{Bn254, Index, Scheme};
use anyhow::Context;
use clap::ValueEnum;

/// A batch of this many settles within the board's bound on gas, on either curve.
const WIDEST_BATCH: u16 = 100;

/// Who wins, and what they pay.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Rule {
    /// The highest bid wins, and pays the next highest
    SecondPrice,
    /// The highest bid wins, and pays itself
    FirstPrice,
    /// The highest bids win an item each, and all pay the highest losing bid
    Uniform,
    /// The lowest bid wins, and is paid itself; the reserve is a ceiling
    Tender,
}

impl Rule {
    /// Its name on the command line, and among the script's parameters.
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

/// One variant of the auction program.
#[derive(Debug, Clone, Copy)]
pub struct Auction {
    /// Who wins, and what they pay.
    pub rule: Rule,
    /// How many items are on sale.
    pub items: u8,
    /// The width of a bid, in ticks.
    pub bits: u8,
    /// How many bids one round takes.
    pub batch: u16,
    /// How bidders commit.
    pub scheme: Scheme,
}

impl Auction {
    /// Whether bids are backed by deposits, and so go through an auction house.
    pub fn takes_deposits(&self) -> bool {
        self.rule != Rule::Tender && self.scheme == Scheme::Ped
    }

    /// The largest bid, in ticks.
    pub fn widest_bid(&self) -> U256 {
        (U256::ONE << self.bits) - U256::ONE
    }

    /// The parameters that make the script this auction.
    pub fn params(&self) -> anyhow::Result<Params> {
        anyhow::ensure!(
            self.items == 1 || self.rule == Rule::Uniform,
            "only the uniform rule sells several items; add --rule uniform"
        );
        let params = [
            ("rule", Param::Text(self.rule.name())),
            ("items", Param::Number(self.items.into())),
            ("bits", Param::Number(self.bits.into())),
            ("batch", Param::Number(self.batch.into())),
            ("scheme", Param::Text(self.scheme.to_string())),
            ("deposits", Param::Flag(self.takes_deposits())),
        ];
        Ok(params.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The same auction with the largest batch that takes no longer to prove, and no larger a setup.
    pub fn widened(self) -> anyhow::Result<Self> {
        // Under a roster, a larger batch can need more of the setup's powers in G2.
        if self.scheme != Scheme::Ped {
            return Ok(self);
        }
        let own = self.domains()?;
        let wider: Vec<Self> = (self.batch + 1..=WIDEST_BATCH).map(|batch| Self { batch, ..self }).collect();
        let fitting = wider.partition_point(|auction| auction.domains().is_ok_and(|domains| domains == own));
        Ok(wider[..fitting].last().copied().unwrap_or(self))
    }

    /// Those of `process`. They are the same on both curves.
    fn domains(&self) -> anyhow::Result<[usize; 2]> {
        Ok(Index::<Bn254>::new(compile(AUCTION, &self.params()?)?.process.r1cs()).domains())
    }
}

/// The winning inputs' numbers, and the price in ticks if there is a winner.
pub fn outcome(outputs: &[U256]) -> (Vec<u32>, Option<U256>) {
    let sold = outputs.iter().skip(1).filter(|winner| !winner.is_zero());
    let winners: Vec<u32> = sold.map(|winner| winner.saturating_to::<u32>() - 1).collect();
    let price = outputs.first().copied().filter(|_| !winners.is_empty());
    (winners, price)
}

/// The rule of a registered program, if it is our auction. Any other could reveal or misuse a bid.
pub fn rule_of(program: &abi::Program) -> anyhow::Result<Rule> {
    let params: serde_json::Value = serde_json::from_str(&program.params).unwrap_or_default();
    let rule = Rule::from_str(params["rule"].as_str().unwrap_or("second-price"), false).ok();
    rule.filter(|_| program.source == AUCTION)
        .context("the program is not the auction that this ampc ships; read its source, and use `ampc job` for it")
}

/// The same, for a job whose winners' numbers are those of its own bids.
pub fn rule_of_job(terms: &abi::Terms, program: &abi::Program) -> anyhow::Result<Rule> {
    anyhow::ensure!(
        terms.predecessor.is_zero(),
        "the job continues an earlier one, so a winner's number may be of either; use `ampc job status` for it"
    );
    rule_of(program)
}
