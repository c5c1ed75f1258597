//! `ampc auction withdraw`. It reads storage, so money comes out even where the logs have been pruned.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, IAuctionHouse, IAuctionHouse2, IExpiry, Phase};
use ampc_board::pay::Listing;
use ampc_board::{Board, Call, Error, Sender};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::Wallet;
use super::money::{Currency, find_listing};
use super::pay::collect_pot;
use super::target::Target;
use crate::ui;

/// The most bids in one withdrawal, which keeps it well under the gas cap.
const BIDS_AT_ONCE: usize = 128;
/// The most bids that one request looks through.
const BIDS_PER_LOOK: u32 = 1024;

#[derive(clap::Args)]
pub struct Args {
    /// Who receives it [default: you]
    #[arg(long, value_name = "ADDRESS")]
    to: Option<Address>,
    /// The auction house, for an endpoint that has pruned the auction's logs
    #[arg(long, value_name = "ADDRESS", env = "AMPC_HOUSE")]
    house: Option<Address>,
    /// With such an endpoint and a house of version 1: the final outputs, as an audit or an export gives them
    #[arg(long, value_name = "PRICE,WINNERS…", value_delimiter = ',')]
    outputs: Vec<U256>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    wallet: Wallet,
}

/// An auction that has ended.
pub struct Ended<'a> {
    pub board: &'a Board,
    pub job: B256,
    pub listing: Listing,
    pub bids: u32,
    /// The final outputs. An expired auction has none.
    pub outputs: Vec<U256>,
}

pub fn run(args: &Args) -> Result<()> {
    let (board, job) = args.target.connect()?;
    let sender = args.wallet.sender(&board)?;
    let to = args.to.unwrap_or(sender.address());
    let status = board.status(job, None)?;
    let listing = find_listing(&board, job, args.house.as_slice())?.context("this auction holds no deposits")?;
    let ended = status.phase != Phase::Running || board.view(IExpiry::canExpireCall { job }, None)?;
    ensure!(ended, "the auction has not ended yet; `ampc auction status` shows where it stands");
    let currency = Currency::of_token(&board, listing.sale.token)?;
    let outputs = final_outputs(&board, job, &status, listing.house, &args.outputs)?;
    let auction = Ended { board: &board, job, listing, bids: status.inputs, outputs };

    let amount = auction.withdraw(&sender, to)?;
    let lot = auction.claim_lot(&sender, to)?;
    let refund = collect_pot(&board, &sender, job, to)?;
    let mut text = format!("{}{} went to {to}.", currency.show(amount), if lot { " and the lot" } else { "" });
    if !refund.is_zero() {
        text += &format!("\nSo did {} from the committee's pot.", Currency::eth().show(refund));
    }
    let from_pot = Currency::eth().amount(refund);
    let value = json!({"job": job, "amount": currency.amount(amount), "lot": lot, "to": to, "from_pot": from_pot});
    args.target.output.print(&value, &text)
}

/// A board of version 1 stores only the digest of a job's outputs.
pub fn final_outputs(
    board: &Board,
    job: B256,
    status: &abi::Status,
    house: Address,
    given: &[U256],
) -> Result<Vec<U256>> {
    if status.phase != Phase::Finished {
        return Ok(Vec::new());
    }
    if board.has_additions()? {
        return Ok(board.rpc.view(house, &IAuctionHouse2::outcomeCall { job }, None)?);
    }
    if !given.is_empty() {
        ensure!(abi::words_digest(given) == status.outputsDigest, "--outputs are not those that the board has stored");
        return Ok(given.into());
    }
    let snapshot = ampc_client::Snapshot::take(board.clone(), job).context(
        "a house of version 1 needs the auction's outputs, and they cannot be read; use another endpoint, or give --outputs",
    )?;
    Ok(snapshot.final_outputs().unwrap_or_default().into())
}

impl Ended<'_> {
    /// Takes all that the auction's bids owe the sender.
    pub fn withdraw(&self, sender: &Sender, to: Address) -> Result<U256> {
        let mut total = U256::ZERO;
        for numbers in self.owing(sender.address())?.chunks(BIDS_AT_ONCE) {
            total = total.saturating_add(self.owed(sender.address(), numbers)?);
            let withdraw = IAuctionHouse::withdrawCall {
                job: self.job,
                outputs: self.outputs.clone(),
                numbers: numbers.into(),
                to,
            };
            ui::step("Withdrawing", || sender.send(&Call::new(self.listing.house, &withdraw)))?;
        }
        Ok(total)
    }

    /// The bids that still owe `account` something.
    pub fn owing(&self, account: Address) -> Result<Vec<u32>, Error> {
        let mut numbers = Vec::new();
        for first in (0..self.bids).step_by(BIDS_PER_LOOK as usize) {
            let count = BIDS_PER_LOOK.min(self.bids - first);
            if self.board.has_additions()? {
                let claim = IAuctionHouse2::claimCall { job: self.job, account, first, count };
                numbers.extend(self.board.rpc.view(self.listing.house, &claim, None)?.numbers);
            } else {
                self.search(account, &(first..first + count).collect::<Vec<_>>(), &mut numbers)?;
            }
        }
        Ok(numbers)
    }

    pub fn owed(&self, account: Address, numbers: &[u32]) -> Result<U256, Error> {
        let owed =
            IAuctionHouse::owedCall { job: self.job, outputs: self.outputs.clone(), numbers: numbers.into(), account };
        self.board.rpc.view(self.listing.house, &owed, None)
    }

    /// A house of version 1 gives only sums, so the bids are found by halving.
    fn search(&self, account: Address, numbers: &[u32], found: &mut Vec<u32>) -> Result<(), Error> {
        if self.owed(account, numbers)?.is_zero() {
            return Ok(());
        }
        if let [only] = numbers {
            found.push(*only);
            return Ok(());
        }
        let (low, high) = numbers.split_at(numbers.len() / 2);
        self.search(account, low, found)?;
        self.search(account, high, found)
    }

    /// Takes the lot, if it is the sender's.
    fn claim_lot(&self, sender: &Sender, to: Address) -> Result<bool> {
        if self.listing.sale.lot.is_zero() {
            return Ok(false);
        }
        let call = Call::new(
            self.listing.house,
            &IAuctionHouse::claimLotCall { job: self.job, outputs: self.outputs.clone(), to },
        );
        if matches!(sender.simulate(&call), Err(Error::Reverted { name, .. }) if name == "NoLot" || name == "NotLotOwner")
        {
            return Ok(false);
        }
        ui::step("Claiming the lot", || sender.send(&call))?;
        Ok(true)
    }
}
