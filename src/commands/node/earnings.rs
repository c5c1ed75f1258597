//! `ampc node earnings`.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{IAuctionHouse2, IBoard2, IExpiry, Phase};
use ampc_board::{Board, Call, Sender, Standing};
use anyhow::{Result, ensure};
use serde_json::json;

use super::Home;
use crate::commands::money::{Currency, find_listing};
use crate::commands::pay::owed_by_pot;
use crate::commands::withdraw::{Ended, final_outputs};
use crate::ui::{self, Output};

/// The most pots that one transaction empties.
const POTS_AT_ONCE: usize = 64;

#[derive(clap::Args)]
pub struct Args {
    /// Take it all
    #[arg(long)]
    collect: bool,
    /// Who receives it [default: the node's account]
    #[arg(long, value_name = "ADDRESS", requires = "collect")]
    to: Option<Address>,
    #[command(flatten)]
    home: Home,
    #[command(flatten)]
    output: Output,
}

/// What one ended job owes the node.
struct Earning<'a> {
    job: B256,
    /// From the pot, in wei.
    pay: U256,
    house: Option<FromHouse<'a>>,
}

/// In the auction's currency.
struct FromHouse<'a> {
    auction: Ended<'a>,
    currency: Currency,
    entry_fees: U256,
    /// Its part of the bonds of the bids that it got rejected.
    bonds: U256,
}

pub fn run(args: &Args) -> Result<()> {
    let config = args.home.config()?;
    let (board, sender) = args.home.connect(&config)?;
    ensure!(
        board.has_additions()?,
        "a board of version 1 pays nodes nothing but bonds, which `ampc auction withdraw` takes"
    );
    let committees = config.committees();
    let mut earnings = Vec::new();
    let step = ui::Step::new("Going through the board's jobs");
    for standing in board.all_jobs(0)? {
        if standing.progress.as_ref().is_some_and(|progress| committees.contains(&progress.committee)) {
            earnings.extend(earning(&board, &standing, sender.address(), &config.policy.creators)?);
        }
    }
    drop(step);
    if args.collect {
        collect(&board, &sender, &earnings, args.to.unwrap_or(sender.address()))?;
    }

    let eth = Currency::eth();
    let mut total = U256::ZERO;
    let mut text = String::new();
    let mut jobs = Vec::new();
    for Earning { job, pay, house } in &earnings {
        total = total.saturating_add(*pay);
        text += &format!("{job}  {} for rounds", eth.show(*pay));
        let mut value = json!({"job": job, "pay": eth.amount(*pay)});
        if let Some(FromHouse { auction, currency, entry_fees, bonds }) = house {
            let token = auction.listing.sale.token;
            total = total.saturating_add(if token.is_zero() { entry_fees.saturating_add(*bonds) } else { U256::ZERO });
            text += &format!(", {} in entry fees, {} in bonds", currency.show(*entry_fees), currency.show(*bonds));
            value["entry_fees"] = json!(currency.amount(*entry_fees));
            value["bonds"] = json!(currency.amount(*bonds));
            value["token"] = json!((!token.is_zero()).then_some(token));
        }
        text += "\n";
        jobs.push(value);
    }
    text += &match (args.collect, earnings.is_empty()) {
        (_, true) => "No ended job owes this node anything.".into(),
        (true, false) => format!("Collected {}, beside any tokens.", eth.show(total)),
        (false, false) => format!("In all {}, beside any tokens. --collect takes it.", eth.show(total)),
    };
    args.output.print(
        &json!({"account": sender.address(), "jobs": jobs, "total": eth.amount(total), "collected": args.collect}),
        &text,
    )
}

fn earning<'a>(
    board: &'a Board,
    standing: &Standing,
    account: Address,
    houses: &[Address],
) -> Result<Option<Earning<'a>>> {
    let job = standing.job;
    if standing.status.phase == Phase::Running && !board.view(IExpiry::canExpireCall { job }, None)? {
        return Ok(None);
    }
    let pay = owed_by_pot(board, job, account)?;
    // A stranger's token, or pruned logs, must not keep the node from the rest of its pay.
    let house = from_house(board, standing, account, houses).unwrap_or_else(|error| {
        ui::note(&format!("warning: cannot tell whether a house owes anything for job {job}: {error}"));
        None
    });
    Ok((!pay.is_zero() || house.is_some()).then_some(Earning { job, pay, house }))
}

fn from_house<'a>(
    board: &'a Board,
    standing: &Standing,
    account: Address,
    houses: &[Address],
) -> Result<Option<FromHouse<'a>>> {
    let Standing { job, status, .. } = standing;
    let Some(listing) = (status.inputs > 0).then(|| find_listing(board, *job, houses)).transpose()?.flatten() else {
        return Ok(None);
    };
    let entry_fees = board.rpc.view(listing.house, &IAuctionHouse2::feesOwedCall { job: *job, account }, None)?;
    if entry_fees.is_zero() && status.rejected == 0 {
        return Ok(None);
    }
    let currency = Currency::of_token(board, listing.sale.token)?;
    let outputs = final_outputs(board, *job, status, listing.house, &[])?;
    let auction = Ended { board, job: *job, listing, bids: status.inputs, outputs };
    let bonds = if status.rejected == 0 { U256::ZERO } else { auction.owed(account, &auction.owing(account)?)? };
    Ok((!entry_fees.is_zero() || !bonds.is_zero()).then_some(FromHouse { auction, currency, entry_fees, bonds }))
}

fn collect(board: &Board, sender: &Sender, earnings: &[Earning<'_>], to: Address) -> Result<()> {
    let paying: Vec<B256> =
        earnings.iter().filter(|earning| !earning.pay.is_zero()).map(|earning| earning.job).collect();
    for jobs in paying.chunks(POTS_AT_ONCE) {
        let call = Call::new(board.venue.board, &IBoard2::collectPayCall { jobs: jobs.into(), to });
        ui::step("Collecting the pay for rounds", || sender.send(&call))?;
    }
    // A seller's token may refuse to move, so ETH comes first.
    let mut houses: Vec<&FromHouse<'_>> = earnings.iter().filter_map(|earning| earning.house.as_ref()).collect();
    houses.sort_by_key(|house| house.auction.listing.sale.token);
    let mut failures = Vec::new();
    for house in houses {
        if let Err(error) = house.collect(sender, to) {
            failures.push(format!("job {}: {error}", house.auction.job));
        }
    }
    ensure!(failures.is_empty(), "all is collected but for {}", failures.join("; "));
    Ok(())
}

impl FromHouse<'_> {
    fn collect(&self, sender: &Sender, to: Address) -> Result<()> {
        if !self.entry_fees.is_zero() {
            let call =
                Call::new(self.auction.listing.house, &IAuctionHouse2::collectFeesCall { job: self.auction.job, to });
            ui::step("Collecting entry fees", || sender.send(&call))?;
        }
        if !self.bonds.is_zero() {
            self.auction.withdraw(sender, to)?;
        }
        Ok(())
    }
}
