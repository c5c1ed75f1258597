//! `ampc audit`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use alloy_primitives::{Address, B256};
use ampc_audit::{Export, MAX_EXPORT_BYTES, Report, Verdict, audit};
use ampc_board::{Board, Finality, Rpc};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::files::{read_text, write_whole};
use crate::ui::{self, Output};

const UNFINISHED: u8 = 2;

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

pub fn run(args: &Args) -> ExitCode {
    let reports = match reports(args) {
        Ok(reports) => reports,
        Err(error) => {
            if args.output.json {
                args.output
                    .print(&json!({"audit": Verdict::Incomplete, "failure": {"detail": error.to_string()}}), "")
                    .ok();
            }
            return super::fail(&error.context("the audit could not finish"), UNFINISHED.into());
        }
    };
    let any = |verdict| reports.iter().any(|report| report.verdict == verdict);
    let (verdict, code) = [(Verdict::Fail, 1), (Verdict::Incomplete, UNFINISHED)]
        .into_iter()
        .find(|(v, _)| any(*v))
        .unwrap_or((Verdict::Pass, 0));
    let mut text = reports.iter().map(describe).collect::<Vec<_>>().join("\n");
    if args.file.is_some() {
        text += "This audit is of a file. To tie it to the chain, look the block's hash up, or audit with --rpc.";
    }
    let value = if args.file.is_some() || args.job.is_some() {
        json!(reports[0])
    } else {
        json!({"audit": verdict, "jobs": reports})
    };
    args.output.print(&value, &text).map_or_else(|error| super::fail(&error, UNFINISHED.into()), |()| code.into())
}

fn reports(args: &Args) -> Result<Vec<Report>> {
    let judge = |export: &Export| ui::step("Replaying the job", || audit(export, args.setup.as_deref()));
    if let Some(file) = &args.file {
        return Ok(vec![judge(&Export::from_json(&read_text(file, MAX_EXPORT_BYTES, None)?)?)]);
    }
    let (url, address) = args.rpc.as_deref().zip(args.board).context("give --rpc and --board, or --file")?;
    let board = Board::connect(Rpc::new(url)?, address)?;
    let board = Board { rpc: board.rpc.clone().with_patience(Duration::from_secs(30)), ..board };
    let finality = if args.finalized { Finality::Finalized } else { Finality::Depth(0) };
    let jobs = match args.job {
        Some(job) => vec![job],
        None => board.jobs(0, Some(board.rpc.final_block(finality)?.number))?.collect::<Result<_, _>>()?,
    };
    ensure!(!jobs.is_empty(), "the board has no jobs yet");
    let mut reports = Vec::new();
    for job in jobs {
        // A block for each job, since an endpoint keeps old state for only so long.
        let export =
            ui::step(format!("Reading job {job}"), || Export::fetch(&board, job, board.rpc.final_block(finality)?))?;
        args.export.as_deref().map(|path| save(&export, path)).transpose()?;
        reports.push(judge(&export));
    }
    Ok(reports)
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
