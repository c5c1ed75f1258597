//! `ampc demo auction`.

use std::path::PathBuf;

use alloy_primitives::U256;
use ampc_program::shipped::AUCTION;
use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use super::{Demo, read_or};
use crate::auction::{Auction, Rule, outcome};
use crate::files::{Amount, Bids, Decimal, Reading, read_bid_table};
use crate::local::Plan;

const MAX_BIDS: usize = 65_536;

#[derive(clap::Args)]
pub struct Args {
    /// A table with the columns `bidder` and `bid` [default: a small built-in example]
    #[arg(long, value_name = "FILE")]
    bids: Option<PathBuf>,
    /// Who wins, and what they pay
    #[arg(long, default_value = "second-price", ignore_case = true)]
    rule: Rule,
    /// The items on sale under the uniform rule
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=16))]
    items: u8,
    /// The least bid that counts; in a tender, the most
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true)]
    reserve: Option<Amount>,
    /// Bids in one round [default: all of them, but no more than take as long to prove as 64]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u16).range(1..=256))]
    batch: Option<u16>,
    /// The width of a bid in bits [default: just enough for the file]
    #[arg(long, value_name = "W", value_parser = clap::value_parser!(u8).range(1..=64))]
    bits: Option<u8>,
    #[command(flatten)]
    demo: Demo,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args) -> Result<()> {
    args.demo.check_export(args.bids.as_deref())?;
    let example = include_str!("../../../examples/bids.csv");
    let Bids { bids, currency } =
        read_or(args.bids.as_deref(), example, |path| read_bid_table(path, args.reading.clone()))?;
    if let Some((own, theirs)) =
        args.reserve.as_ref().and_then(|reserve| reserve.currency.as_ref()).zip(currency.as_ref())
    {
        ensure!(own.common(theirs).is_some(), "the reserve is in {own}, and the bids are in {theirs}; convert it");
    }
    let reserve = args.reserve.as_ref().map(|reserve| reserve.number);
    ensure!(bids.len() <= MAX_BIDS, "the file has {} bids, and an auction takes at most {MAX_BIDS}", bids.len());
    // The tick is the file's smallest decimal place. A finer reserve refines it, since nothing is rounded.
    let reserve_places = reserve.map(|reserve| if bids.is_empty() { reserve.places } else { reserve.trimmed().places });
    let places = bids.iter().map(|bid| bid.amount.places).chain(reserve_places).max().unwrap_or(0);
    let tick = Decimal { units: U256::ONE, places };
    let width = args.bits.unwrap_or(64);
    let advice = if width < 64 { "raise --bits" } else { "use fewer decimal places, or a larger unit" };
    // If a bid would fit but for another's decimals, that other is the cause.
    let fits =
        |amount: Decimal, places: u32| amount.in_units(places).is_some_and(|ticks| ticks.bit_len() <= width.into());
    let finest = bids.iter().find(|bid| bid.amount.places == places);
    let spoiled = bids.iter().find(|bid| fits(bid.amount, bid.amount.places) && !fits(bid.amount, places));
    if let Some((finest, spoiled)) = finest.zip(spoiled) {
        bail!(
            "line {}: the bid {} makes the tick {tick}, in which {} does not fit {width} bits; {advice}",
            finest.line,
            finest.amount,
            spoiled.amount
        );
    }
    let in_ticks = |amount: Decimal, what: &dyn Fn() -> String| {
        let ticks = amount.in_units(places).filter(|ticks| ticks.bit_len() <= width.into());
        ticks.with_context(|| format!("{} {amount} does not fit {width} bits in ticks of {tick}; {advice}", what()))
    };
    let ticks = bids
        .iter()
        .map(|bid| in_ticks(bid.amount, &|| format!("line {}: the bid", bid.line)))
        .collect::<Result<Vec<_>>>()?;
    let reserve = reserve.map(|reserve| in_ticks(reserve, &|| "the reserve".into())).transpose()?;

    let bits = args.bits.unwrap_or(ticks.iter().chain(&reserve).map(U256::bit_len).max().unwrap_or(0).max(1) as u8);
    let batch = args.batch.unwrap_or(bids.len().clamp(1, 64) as u16);
    let auction = Auction { rule: args.rule, items: args.items, bits, batch, scheme: args.demo.scheme() };
    let auction = if args.batch.is_none() && bids.len() > batch.into() { auction.widened()? } else { auction };
    let plan = Plan {
        publics: vec![reserve.unwrap_or(if args.rule == Rule::Tender { auction.widest_bid() } else { U256::ZERO })],
        inputs: ticks.into_iter().map(|bid| vec![bid]).collect(),
        deposits: auction.takes_deposits(),
        note: json!({"title": "Demo auction", "decimals": places}).to_string(),
        ..Plan::default()
    };
    let played = args.demo.play(AUCTION, &auction.params()?, plan)?;

    let (numbers, price) = outcome(played.outputs.last().context("the job has no result")?);
    let winners: Vec<&str> = numbers.iter().map(|number| &bids[*number as usize].bidder[..]).collect();
    let price = price.map(|units| Decimal { units, places });
    let headline = match (price, &winners[..]) {
        (Some(price), [winner]) => format!("{winner} wins at {price}"),
        (Some(price), _) => format!("{} win at {price} each", winners.join(", ")),
        (None, _) => "No bid counts, so there is no winner".into(),
    };
    args.demo.report(&played, json!({"winners": winners, "price": price}), &headline)
}
