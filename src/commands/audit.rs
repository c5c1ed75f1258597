//! `ampc audit`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use alloy_primitives::{Address, B256};
use ampc_audit::{Export, Failure, MAX_EXPORT_BYTES, Report, Verdict, audit};
use ampc_board::{Board, Error, Finality, Rpc};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::files::{check_distinct, read_text, write_whole};
use crate::ui::{self, Output};

const UNFINISHED: u8 = 2;
const MAX_REORGS: u32 = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The chain's RPC endpoint
    #[arg(long, value_name = "URL", env = "AMPC_RPC", hide_env_values = true, required_unless_present = "file")]
    rpc: Option<String>,
    /// The board's address
    #[arg(long, value_name = "ADDRESS", env = "AMPC_BOARD", required_unless_present = "file")]
    board: Option<Address>,
    /// The job to audit [default: every job on the board]
    #[arg(long, value_name = "ID", conflicts_with = "file")]
    job: Option<B256>,
    /// Audit an exported job, offline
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
    #[command(flatten)]
    output: Output,
}

#[derive(Default)]
struct Findings {
    reports: Vec<Report>,
    /// The jobs of a whole board that could not be fetched.
    unread: Vec<(B256, Failure)>,
}

pub fn run(args: &Args) -> ExitCode {
    let Findings { reports, unread } = match findings(args) {
        Ok(findings) => findings,
        Err(error) => {
            if args.output.json {
                args.output
                    .print(&json!({"audit": Verdict::Incomplete, "failure": {"detail": error.to_string()}}), "")
                    .ok();
            }
            return super::fail(&error.context("the audit could not finish"), UNFINISHED.into());
        }
    };
    let verdicts = || reports.iter().map(|report| report.verdict).chain(unread.iter().map(|_| Verdict::Incomplete));
    let (verdict, code) = [(Verdict::Fail, 1), (Verdict::Incomplete, UNFINISHED)]
        .into_iter()
        .find(|(worst, _)| verdicts().any(|verdict| verdict == *worst))
        .unwrap_or((Verdict::Pass, 0));
    let skipped = unread.iter().map(|(job, failure)| format!("job      {job}\naudit    incomplete: {failure}\n"));
    let mut text = reports.iter().map(describe).chain(skipped).collect::<Vec<_>>().join("\n");
    if args.file.is_some() {
        text += "This audit is of a file. To tie it to the chain, look the block's hash up, or audit with --rpc.";
    }
    let value = if args.file.is_some() || args.job.is_some() {
        json!(reports[0])
    } else {
        let skipped =
            unread.iter().map(|(job, failure)| json!({"audit": Verdict::Incomplete, "job": job, "failure": failure}));
        json!({"audit": verdict, "jobs": reports.iter().map(|report| json!(report)).chain(skipped).collect::<Vec<_>>()})
    };
    args.output.print(&value, &text).map_or_else(|error| super::fail(&error, UNFINISHED.into()), |()| code.into())
}

fn findings(args: &Args) -> Result<Findings> {
    args.export.as_deref().map(|export| check_distinct(export, args.setup.as_deref())).transpose()?;
    let mut findings = Findings::default();
    let judge = |export: &Export| ui::step("Replaying the job", || audit(export, args.setup.as_deref()));
    if let Some(file) = &args.file {
        findings.reports.push(judge(&Export::from_json(&read_text(file, MAX_EXPORT_BYTES, None)?)?));
        return Ok(findings);
    }
    let (url, address) = args.rpc.as_deref().zip(args.board).context("give --rpc and --board, or --file")?;
    let board = Board::connect(Rpc::new(url)?, address)?;
    let board = Board { rpc: board.rpc.clone().with_patience(Duration::from_secs(30)), ..board };
    let finality = if args.finalized { Finality::Finalized } else { Finality::Depth(0) };
    let jobs = match args.job {
        Some(job) => vec![job],
        None => {
            let last = board.rpc.final_block(finality)?.number;
            board.all_jobs(0)?.iter().filter(|job| job.status.openedBlock <= last).map(|job| job.job).collect()
        }
    };
    ensure!(!jobs.is_empty(), "the board has no jobs yet");
    for job in jobs {
        // A block for each job, since an endpoint keeps old state for only so long.
        match ui::step(format!("Reading job {job}"), || fetch(&board, job, finality)) {
            Ok(export) => {
                args.export.as_deref().map(|path| save(&export, path)).transpose()?;
                findings.reports.push(judge(&export));
            }
            Err(error) if args.job.is_some() => return Err(error.into()),
            // Anyone can open a job that cannot be read, and it must not hide the others.
            Err(error) => {
                findings.unread.push((job, Failure::unfinished(&error)));
                if matches!(error, Error::Unreachable { .. } | Error::Busy { .. }) {
                    break;
                }
            }
        }
    }
    Ok(findings)
}

/// The job at the latest block that is final. If a reorg replaces that meanwhile, it starts again.
fn fetch(board: &Board, job: B256, finality: Finality) -> Result<Export, Error> {
    let mut reorgs = 0;
    loop {
        let block = board.rpc.final_block(finality)?;
        match Export::fetch(board, job, block) {
            Err(Error::Incomplete(_)) if reorgs < MAX_REORGS && board.rpc.check_unchanged(&block).is_err() => {
                reorgs += 1
            }
            fetched => return fetched,
        }
    }
}

pub fn save(export: &Export, path: &Path) -> Result<()> {
    write_whole(path, 0o644, |file| Ok(serde_json::to_writer_pretty(file, export)?))
}

fn describe(report: &Report) -> String {
    let mut lines = vec![format!("job      {}", report.job)];
    lines.push(format!("board    {} on chain {}, {}", report.venue.board, report.venue.chain_id, report.curve));
    lines.push(format!("block    {} {}", report.block.number, report.block.hash));
    lines.extend(report.setup.map(|setup| format!("setup    {setup}")));
    if !report.known_code {
        lines.push(
            "warning  the board's code is not this release's, so who sent each input is taken on its word".into(),
        );
    }
    if let Some(summary) = &report.summary {
        lines.extend(summary.predecessors.iter().map(|job| format!("follows  {job}, which passes too")));
        lines.push(format!(
            "inputs   {}; rejected {:?}; never delivered {:?}",
            summary.inputs, summary.rejected, summary.absent
        ));
        for output in &summary.outputs {
            let values: Vec<String> =
                output.values.iter().map(|value| super::outputs::number(report.curve, *value)).collect();
            lines.push(format!("output   round {}: {} = {}", output.round, output.name, values.join(", ")));
        }
        lines.push(format!(
            "audit    pass: the job is {}, and its {} round(s) are right",
            summary.phase, summary.rounds
        ));
    }
    lines.extend(report.failure.iter().map(|failure| {
        format!("audit    {}: {failure}", if report.verdict == Verdict::Fail { "FAIL" } else { "incomplete" })
    }));
    lines.join("\n") + "\n"
}
