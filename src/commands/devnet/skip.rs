//! `ampc devnet skip`.

use alloy_primitives::B256;
use ampc_board::Board;
use ampc_board::Event::{EnvelopeDelivered, InputSubmitted};
use ampc_board::abi::Phase;
use ampc_client::Stage;
use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::commands::connect::Chain;
use crate::commands::id::Id;
use crate::local::Anvil;
use crate::ui::{self, Output};

#[derive(clap::Args)]
pub struct Args {
    /// The job [default: the latest that is running]
    #[arg(long, value_name = "ID")]
    job: Option<Id>,
    /// Go past the job's deadline, so that it expires
    #[arg(long)]
    deadline: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    chain: Chain,
}

pub fn run(args: &Args) -> Result<()> {
    let board = args.chain.connect()?;
    let chain_id = board.venue.chain_id;
    ensure!(board.venue.is_local(), "only a local chain's clock can be moved, and chain {chain_id} is not one");
    let job = match &args.job {
        Some(id) => id.job(&board)?,
        None => {
            let latest = board.all_jobs(0)?.into_iter().rfind(|standing| standing.status.phase == Phase::Running);
            latest.context("no job is running; open one first")?.job
        }
    };
    let terms = board.terms(job)?;
    let now = board.rpc.head()?.time;
    let until = match Stage::of(&board.status(job, None)?, &terms, now) {
        Stage::Finished | Stage::Expiring | Stage::Expired => now,
        _ if args.deadline => terms.deadline.saturating_add(1),
        // An input at the last moment has its window after closing. In two phases, envelopes are due first.
        Stage::Open if terms.deliverBy == 0 => terms.closesAt.saturating_add(terms.window.into()),
        Stage::Open => terms.closesAt,
        Stage::Delivering => terms.deliverBy.saturating_add(terms.window.into()),
        _ => last_window_end(&board, job, terms.window)?.max(now),
    };
    let anvil = Anvil { url: args.chain.rpc.clone(), rpc: board.rpc.clone(), chain_id };
    anvil.skip_to(until).context("cannot move the clock; that takes anvil or Hardhat")?;

    let phase = Stage::of(&board.status(job, None)?, &terms, board.rpc.head()?.time).name();
    let skipped = until.saturating_sub(now);
    let moved = if skipped == 0 { "Nothing to skip".into() } else { format!("Skipped {}", ui::duration(skipped)) };
    args.output
        .print(&json!({"job": job, "skipped": skipped, "phase": phase}), &format!("{moved}: job {job} is {phase}."))
}

/// When the last input of a job that has closed early can no longer be complained about.
fn last_window_end(board: &Board, job: B256, window: u32) -> Result<u64> {
    let (_, logs) = board.history(job, board.rpc.head()?.number)?;
    let arrivals = logs.iter().filter_map(|logged| match &logged.event {
        InputSubmitted(input) => Some(input.time),
        EnvelopeDelivered(delivery) => Some(delivery.time),
        _ => None,
    });
    Ok(arrivals.max().map_or(0, |last| last.saturating_add(u64::from(window) + 1)))
}
