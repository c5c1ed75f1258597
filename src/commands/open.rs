//! What every command that opens a job asks for.

use std::path::PathBuf;

use alloy_primitives::{Address, B256};
use ampc_board::abi::{IBoard, IBoard2, Terms};
use ampc_board::{Board, Call, Indexed, Sender};
use ampc_snark::Curve;
use ampc_snark::setup::SetupSource;
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::{Chain, Wallet};
use super::id::Id;
use super::pay::{Budget, Pay, Stake, await_acceptance};
use super::time::seconds;
use crate::files::{Format, Table};
use crate::terms::Schedule;
use crate::ui::{self, Output};

#[derive(clap::Args)]
#[command(next_help_heading = "Terms")]
pub struct Opening {
    /// The committee that computes the job
    #[arg(long, value_name = "ID", env = "AMPC_COMMITTEE")]
    committee: Id,
    /// How long the job takes inputs, such as 30m or 7d. A full job closes at once
    #[arg(long, value_name = "TIME", default_value = "1d", value_parser = seconds)]
    closes_in: u64,
    /// How long nodes have to complain about an input. It must outlast the chain's finality
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = seconds)]
    window: u64,
    /// How long the committee gets, on top of the least time that its rounds need, before the job expires
    #[arg(long, value_name = "TIME", default_value = "1d", value_parser = seconds)]
    grace: u64,
    /// Take only commitments until closing, and envelopes after
    #[arg(long)]
    two_phase: bool,
    /// With --two-phase: how long clients have to deliver their envelopes
    #[arg(long, value_name = "TIME", default_value = "1d", value_parser = seconds, requires = "two_phase")]
    deliver_within: u64,
    /// With fewer live inputs, the job expires and reveals nothing
    #[arg(long, value_name = "N")]
    pub min_inputs: Option<u32>,
    /// The most inputs [default: the roster's length, else 1024 or the program's limit]
    #[arg(long, value_name = "N", conflicts_with = "roster")]
    max_inputs: Option<u32>,
    /// A table whose `address` column lists the clients who may submit, once each
    #[arg(long, value_name = "CSV")]
    roster: Option<PathBuf>,
    #[command(flatten)]
    pub pay: Pay,
    #[command(flatten)]
    pub chain: Chain,
    #[command(flatten)]
    pub wallet: Wallet,
    #[command(flatten, next_help_heading = None)]
    pub output: Output,
}

impl Opening {
    pub fn roster(&self) -> Result<Vec<Address>> {
        let Some(path) = &self.roster else { return Ok(Vec::new()) };
        Table::read(path, &["address"], Format::default(), |table| {
            ensure!((1..=4096).contains(&table.rows.len()), "a roster has 1 to 4096 addresses");
            let mut roster = Vec::new();
            for row in &table.rows {
                let address = row.cells[0]
                    .to_lowercase()
                    .parse()
                    .map_err(|_| table.fault(row, 0, "is not an address; it takes 40 hex digits"))?;
                if roster.contains(&address) {
                    return Err(table.fault(row, 0, "is listed twice; delete one"));
                }
                roster.push(address);
            }
            Ok(roster)
        })
    }

    /// The terms of a job of `program`, with no public values yet.
    pub fn terms<C: Curve>(&self, board: &Board, creator: Address, program: &Indexed<C>) -> Result<Terms> {
        let schema = &program.registration.schema;
        let roster = self.roster()?;
        let committee = self.committee.committee(board)?;
        board.committee::<C>(committee)?;
        let max_inputs =
            if roster.is_empty() { self.max_inputs.unwrap_or(schema.maxInputs.min(1024)) } else { roster.len() as u32 };
        let deliver_within = self.two_phase.then_some(self.deliver_within);
        let schedule =
            Schedule { closes_in: self.closes_in, deliver_within, window: self.window as u32, grace: self.grace };
        let draft = schedule.draft_for(board, max_inputs, schema.batch)?;
        Ok(Terms {
            creator,
            committee,
            programs: vec![program.id],
            minInputs: self.min_inputs.unwrap_or(0),
            roster,
            ..draft
        })
    }
}

/// A registered program, with its keys recomputed from its source.
pub fn checked_program<C: Curve>(board: &Board, setups: &SetupSource<C>, id: B256) -> Result<Indexed<C>> {
    Ok(ui::step("Checking the program's keys against its source", || ampc_client::checked_program(board, setups, id))?)
}

impl Opening {
    /// Opens a job on the board itself, and reports it.
    pub fn open(&self, board: &Board, sender: &Sender, terms: Terms, batch: u16) -> Result<()> {
        let budget = self.pay.budget(board, &terms, batch, Stake::default())?;
        let call = match budget.rate.is_zero() {
            true => Call::new(board.venue.board, &IBoard::openJobCall { terms }),
            false => {
                let open = IBoard2::openPaidJobCall { terms, rate: budget.rate.to(), funder: sender.address() };
                Call::new(board.venue.board, &open).paying(budget.pot)
            }
        };
        self.announce(board, sender, &call, &budget)
    }

    /// Sends a call that opens a job, waits for the committee's word, and reports both.
    pub fn announce(&self, board: &Board, sender: &Sender, call: &Call, budget: &Budget) -> Result<()> {
        let receipt = ui::step("Opening the job", || sender.send(call))?;
        let IBoard::JobOpened { job, terms, time } = receipt.event(board.venue.board)?;
        // The job is open now, so nothing that goes wrong may hide its id.
        let is_open = || format!("job {job} is open");
        let (cost, cost_text) = budget.describe(board, &terms).with_context(is_open)?;
        let closes_in = ui::duration(terms.closesAt.saturating_sub(time));
        let mut text =
            format!("job {job}\nIt closes in {closes_in}, or when it has {} inputs.\n{cost_text}", terms.maxInputs);
        let mut value = json!({
            "job": job, "closes_at": terms.closesAt, "deadline": terms.deadline, "transaction": receipt.transaction_hash, "cost": cost,
        });
        if board.has_additions()? {
            let signers = await_acceptance(board, job, self.pay.patience(board)).with_context(is_open)?;
            match signers.len() {
                0 => ui::note(&format!("warning: {}", budget.explain_absence(job))),
                count => text += &format!("The committee has accepted it: {count} nodes signed."),
            }
            value["accepted"] = json!(!signers.is_empty());
            value["signers"] = json!(signers);
        }
        self.output.print(&value, &text)
    }
}
