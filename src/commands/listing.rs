//! `ampc job list` and `ampc program list`.

use alloy_primitives::B256;
use ampc_board::abi::Phase;
use ampc_board::{Board, Error, Standing};
use ampc_client::Stage;
use anyhow::Result;
use serde_json::json;

use super::connect::Chain;
use super::id::short;
use super::result::title;
use crate::ui::{self, Output};

/// The most characters of a title that a list shows.
const TITLE_WIDTH: usize = 60;

#[derive(clap::Args)]
pub struct Args {
    /// How many of the latest to show
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    last: u64,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    chain: Chain,
}

/// Anyone can post something that cannot be read, and it must not hide the rest.
fn if_readable<T>(read: Result<T, Error>) -> Result<Option<T>> {
    match read {
        Err(Error::Unreadable(..) | Error::Incomplete(_)) => Ok(None),
        read => Ok(Some(read?)),
    }
}

/// A stranger's text, on one line.
fn cell(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(TITLE_WIDTH).collect()
}

fn footer(shown: usize, count: u64, what: &str) -> String {
    match count {
        0 => format!("The board has no {what} yet."),
        _ if shown as u64 == count => String::new(),
        _ => format!("These are the latest {shown} of {count} {what}; --last shows more."),
    }
}

pub fn jobs(args: &Args) -> Result<()> {
    let board = args.chain.connect()?;
    let head = board.survey(&[])?;
    let mut text = format!("{:16}{:16}{:12}{:>7}  {:26}title\n", "job", "program", "phase", "inputs", "closes");
    let mut values = Vec::new();
    for Standing { job, status, .. } in board.all_jobs(head.job_count.saturating_sub(args.last))? {
        let terms = if_readable(board.terms(job))?;
        let phase = match (&terms, status.phase) {
            (Some(terms), _) => Stage::of(&status, terms, head.time).name(),
            (None, Phase::Finished) => "finished",
            (None, Phase::Expired) => "expired",
            (None, _) => "running",
        };
        let closes_at = terms.as_ref().map(|terms| terms.closesAt);
        let closes = match closes_at {
            Some(time) if phase == Stage::Open.name() => format!("in {}", ui::duration(time - head.time)),
            _ => "-".into(),
        };
        let title = terms.as_ref().and_then(title);
        let shown = if terms.is_some() { cell(title.as_deref().unwrap_or_default()) } else { "(unreadable)".into() };
        let program = if status.program.is_zero() { "-".into() } else { short(status.program) };
        text += format!("{:16}{program:16}{phase:12}{:>7}  {closes:26}{shown}", short(job), status.inputs).trim_end();
        text.push('\n');
        values.push(json!({
            "job": job, "program": status.program, "phase": phase, "inputs": status.inputs, "closes_at": closes_at,
            "title": title,
        }));
    }
    text += &footer(values.len(), head.job_count, "jobs");
    args.output.print(&json!({"jobs": values, "count": head.job_count}), &text)
}

pub fn programs(args: &Args) -> Result<()> {
    let board = args.chain.connect()?;
    let used: Vec<B256> = board.all_jobs(0)?.iter().map(|standing| standing.status.program).collect();
    let ids = program_ids(&board, &used)?;
    let mut text = format!("{:16}{:>5}  about\n", "program", "jobs");
    let mut values = Vec::new();
    for id in &ids[(ids.len() as u64).saturating_sub(args.last) as usize..] {
        let program = if_readable(board.program(*id))?;
        let jobs = used.iter().filter(|used| *used == id).count();
        let about = program.as_ref().map(|program| first_comment(&program.source));
        text += format!("{:16}{jobs:>5}  {}", short(*id), cell(about.unwrap_or("(unreadable)"))).trim_end();
        text.push('\n');
        let params =
            program.as_ref().and_then(|program| serde_json::from_str::<serde_json::Value>(&program.params).ok());
        values.push(json!({"program": id, "jobs": jobs, "about": about, "params": params}));
    }
    text += &footer(values.len(), ids.len() as u64, "programs");
    args.output.print(&json!({"programs": values, "count": ids.len()}), &text)
}

/// The programs that the logs show, after any older ones that jobs have `used`.
fn program_ids(board: &Board, used: &[B256]) -> Result<Vec<B256>> {
    let registered = board.programs()?;
    if registered.since > 0 {
        ui::note(&format!(
            "warning: of the programs from before block {}, only those in use are listed",
            registered.since
        ));
    }
    let mut seen: std::collections::BTreeSet<B256> = registered.ids.iter().copied().chain([B256::ZERO]).collect();
    let older = used.iter().copied().filter(|id| seen.insert(*id));
    Ok(older.chain(registered.ids).collect())
}

/// What a script's first line says of it, if that is a comment.
fn first_comment(source: &str) -> &str {
    let first = source.trim_start().lines().next().unwrap_or_default();
    first.strip_prefix("//").map_or("", |comment| comment.trim_start_matches(['/', '!']).trim())
}
