//! `ampc audit`.

mod account;
mod client;
mod fetch;
mod saved;
mod watch;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use alloy_primitives::Address;
use ampc_audit::{Failure, Source, Verdict, examine};
use ampc_board::{Board, Error, Finality, Rpc};
use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::json;

use super::id::Id;
use super::nearby;
use crate::files::check_distinct;
use crate::ui::{self, Output};
use account::Account;
use fetch::{deposits_currency, fetch};
pub use saved::Saved;

const UNFINISHED: u8 = 2;

#[derive(clap::Args)]
pub struct Args {
    /// The chain's RPC endpoint. With --file, the file is checked against the board [env, without --file: AMPC_RPC]
    #[arg(long, value_name = "URL")]
    rpc: Option<String>,
    /// The board's address
    #[arg(long, value_name = "ADDRESS", env = "AMPC_BOARD", required_unless_present = "file")]
    board: Option<Address>,
    /// The job to audit [default: every job on the board]
    #[arg(long, value_name = "ID", conflicts_with = "file")]
    job: Option<Id>,
    /// Audit an exported job
    #[arg(long, value_name = "JOB.json")]
    file: Option<PathBuf>,
    /// The board's setup, unless it is made from a seed
    #[arg(long, value_name = "SETUP", env = "AMPC_SETUP")]
    setup: Option<PathBuf>,
    /// Audit up to the finalized block, not the head
    #[arg(long, conflicts_with = "file")]
    finalized: bool,
    /// Also save the job, to audit it offline
    #[arg(long, value_name = "JOB.json", requires = "job")]
    export: Option<PathBuf>,
    /// Also follow this client's inputs: when each landed, which proof covers it, and what came of it
    #[arg(long, value_name = "ADDRESS")]
    client: Option<Address>,
    /// Keep following the board, audit each round as it lands, and exit with 1 at the first wrong one
    #[arg(long, conflicts_with_all = ["file", "export"])]
    watch: bool,
    #[command(flatten)]
    output: Output,
}

/// What an audit rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
enum Basis {
    #[serde(rename = "chain")]
    Chain,
    #[serde(rename = "file")]
    File,
    #[serde(rename = "file and chain")]
    TiedFile,
}

impl Args {
    fn finality(&self) -> Finality {
        if self.finalized { Finality::Finalized } else { Finality::Depth(0) }
    }

    fn connect(&self, address: Option<Address>) -> Result<Board> {
        let url = self.rpc.clone().or_else(|| std::env::var("AMPC_RPC").ok());
        let url = url.or_else(|| nearby::devnet().map(|devnet| devnet.rpc.clone()));
        let (url, address) = url.zip(address).context("give --rpc and --board, or --file")?;
        let board = Board::connect(Rpc::new(&url)?, address)?;
        Ok(Board { rpc: board.rpc.clone().with_patience(Duration::from_secs(30)), ..board })
    }

    fn judge(&self, saved: &Saved, basis: Basis) -> Account {
        let source = if basis == Basis::Chain { Source::Endpoint } else { Source::File };
        let audit = ui::step("Replaying the job", || examine(&saved.export, self.setup.as_deref(), source));
        Account::new(&audit, saved, basis, self.client)
    }
}

pub fn run(args: &Args) -> ExitCode {
    match verdict(args) {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail) => ExitCode::FAILURE,
        Ok(Verdict::Incomplete) => UNFINISHED.into(),
        Err(error) => {
            let detail = match error.downcast::<Failure>() {
                Ok(Failure::Unfinished { detail }) => anyhow::anyhow!(detail),
                Ok(failure) => failure.into(),
                Err(error) => error,
            };
            if args.output.json {
                let detail = detail.to_string();
                let value = json!({"audit": Verdict::Incomplete, "failure": {"detail": detail}, "error": detail});
                args.output.print(&value, "").ok();
            }
            super::fail(&detail.context("the audit could not finish"), UNFINISHED.into())
        }
    }
}

fn verdict(args: &Args) -> Result<Verdict> {
    args.export.as_deref().map(|export| check_distinct(export, args.setup.as_deref())).transpose()?;
    let accounts = match &args.file {
        Some(file) => vec![of_file(args, file)?],
        None if args.watch => return watch::run(args, &args.connect(args.board)?),
        None => of_chain(args, &args.connect(args.board)?)?,
    };
    let is_met = |verdict: &Verdict| accounts.iter().any(|account| account.verdict == *verdict);
    let verdict = [Verdict::Fail, Verdict::Incomplete].into_iter().find(is_met).unwrap_or(Verdict::Pass);
    let text = accounts.iter().map(|account| account.lines.to_string()).collect::<Vec<_>>().join("\n");
    let mut values: Vec<_> = accounts.into_iter().map(|account| account.value).collect();
    let is_single = args.file.is_some() || args.job.is_some();
    let value = if is_single { values.remove(0) } else { json!({"audit": verdict, "jobs": values}) };
    args.output.print(&value, &text).map(|()| verdict)
}

fn of_file(args: &Args, file: &Path) -> Result<Account> {
    let mut saved = Saved::read(file)?;
    if args.rpc.is_none() {
        return Ok(args.judge(&saved, Basis::File));
    }
    let board = args.connect(args.board.or(Some(saved.export.venue.board)))?;
    ui::step("Checking the file against the board", || saved.export.tie_to(&board))?;
    saved.currency = deposits_currency(&board, &saved.export);
    let account = args.judge(&saved, Basis::TiedFile);
    // Storage does not cover signatures and proofs of knowledge, so an edit there must not condemn the job.
    let Some(job) = saved.export.jobs.last().filter(|_| account.verdict == Verdict::Fail) else { return Ok(account) };
    let fetched = fetch(&board, job.id, Finality::Depth(0))
        .context("the job in the file is wrong, but the endpoint cannot show whether that on the chain is")?;
    let confirmed = args.judge(&fetched, Basis::Chain);
    ensure!(
        confirmed.verdict != Verdict::Pass,
        "the file has been edited: the job on the chain is right; export it again"
    );
    Ok(confirmed)
}

fn of_chain(args: &Args, board: &Board) -> Result<Vec<Account>> {
    let jobs = match &args.job {
        Some(id) => vec![id.job(board)?],
        None => {
            let last = board.rpc.final_block(args.finality())?.number;
            board.all_jobs(0)?.iter().filter(|job| job.status.openedBlock <= last).map(|job| job.job).collect()
        }
    };
    ensure!(!jobs.is_empty(), "the board has no jobs yet");
    let mut accounts = Vec::new();
    let mut unread = Vec::new();
    for job in jobs {
        // A block for each job, since an endpoint keeps old state for only so long.
        match ui::step(format!("Reading job {job}"), || fetch(board, job, args.finality())) {
            Ok(saved) => {
                args.export.as_deref().map(|path| saved.write(path)).transpose()?;
                accounts.push(args.judge(&saved, Basis::Chain));
            }
            Err(error) if args.job.is_some() => return Err(error.into()),
            // Anyone can open a job that cannot be read, and it must not hide the others.
            Err(error) => {
                unread.push(Account::unread(job, &Failure::unfinished(&error)));
                if matches!(error, Error::Unreachable { .. } | Error::Busy { .. }) {
                    break;
                }
            }
        }
    }
    accounts.append(&mut unread);
    Ok(accounts)
}
