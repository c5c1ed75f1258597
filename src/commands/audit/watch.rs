//! `ampc audit --watch`: audits each round as it lands.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy_primitives::B256;
use ampc_audit::{Audit, Source, Verdict, examine};
use ampc_board::abi::Phase;
use ampc_board::{Block, Board, Bookmark, Error, Event, Pace, Standing};
use anyhow::Result;
use serde_json::json;

use super::fetch::fetch;
use super::{Account, Args, Basis};
use crate::ui;

const LEAST_PAUSE: Duration = Duration::from_secs(1);

/// What is known of one job.
#[derive(Default)]
struct Watched {
    /// How far it has been audited, and found right.
    passed: Option<(Audit, Bookmark)>,
    /// Its count of logs when its audit last could not finish. It is tried again once that changes.
    stuck_at: Option<u32>,
}

struct Watch<'a> {
    args: &'a Args,
    board: &'a Board,
    /// The jobs that have not ended, or have not been audited to their end.
    open: BTreeMap<B256, Watched>,
    /// How many of the board's jobs have been seen.
    seen: u64,
}

/// Runs until a job is wrong, or the one job that was asked for has ended.
pub fn run(args: &Args, board: &Board) -> Result<Verdict> {
    args.job.map(|job| board.status(job, None)).transpose()?;
    let open = args.job.into_iter().map(|job| (job, Watched::default())).collect();
    let (mut watch, mut pace) = (Watch { args, board, open, seen: 0 }, Pace::default());
    ui::note("Watching the board. Each round is audited as it lands.");
    loop {
        match watch.look(&mut pace) {
            Ok(Some(verdict)) => return Ok(verdict),
            Ok(None) => {}
            Err(error) => ui::note(&format!("warning: {error:#}. Trying again")),
        }
        std::thread::sleep(pace.block_time().max(LEAST_PAUSE));
    }
}

impl Watch<'_> {
    fn look(&mut self, pace: &mut Pace) -> Result<Option<Verdict>> {
        let block = self.board.rpc.final_block(self.args.finality())?;
        let survey = self.board.survey(&self.open.keys().copied().collect::<Vec<_>>())?;
        pace.observe(survey.block, survey.time);
        let mut standings = survey.jobs;
        self.seen = self.seen.min(survey.job_count);
        if self.args.job.is_none() && self.seen < survey.job_count {
            let new = self.board.all_jobs(self.seen)?;
            self.seen += new.len() as u64;
            self.open.extend(new.iter().map(|standing| (standing.job, Watched::default())));
            standings.extend(new);
        }
        for standing in standings.iter().filter(|standing| standing.status.phase != Phase::Unknown) {
            if standing.status.openedBlock > block.number || self.keep_up(standing, block)? {
                continue;
            }
            let verdict = self.audit_whole(standing)?;
            let is_over = verdict != Verdict::Pass || self.open.is_empty();
            if verdict == Verdict::Fail || (self.args.job.is_some() && is_over) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// Audits the job's new logs alone. False if it needs a whole audit: it is new, has ended, or seems wrong.
    fn keep_up(&mut self, standing: &Standing, block: Block) -> Result<bool> {
        let watched = self.open.entry(standing.job).or_default();
        let Some((mut audit, read)) = watched.passed.take() else {
            return Ok(watched.stuck_at == Some(standing.status.events));
        };
        let (last, mut logs) = (block.number.min(standing.block).max(read.block), Vec::new());
        let fetched = self.board.read(standing, read, last, &mut |piece| {
            logs.extend(piece);
            Ok(())
        });
        if fetched.is_err() || !audit.extend(&logs, &standing.status) {
            return Ok(false);
        }
        watched.passed = Some((audit, Bookmark { block: last, events: read.events + logs.len() as u32 }));
        for logged in &logs {
            if let Event::RoundSettled(settled) = &logged.event {
                let (job, round, block) = (standing.job, settled.round, logged.block);
                let value = json!({"audit": Verdict::Pass, "job": job, "round": round, "block": block});
                self.args.output.print(&value, &format!("job {job}: round {round}, in block {block}, is right"))?;
            }
        }
        Ok(true)
    }

    fn audit_whole(&mut self, standing: &Standing) -> Result<Verdict> {
        let stuck = Watched { passed: None, stuck_at: Some(standing.status.events) };
        let saved = match fetch(self.board, standing.job, self.args.finality()) {
            Ok(saved) => saved,
            // Anyone can open a job that cannot be read, and it must not hide the others.
            Err(error @ (Error::Unreadable(..) | Error::Input(_))) => {
                ui::note(&format!("warning: job {} cannot be audited: {error}", standing.job));
                self.open.insert(standing.job, stuck);
                return Ok(Verdict::Incomplete);
            }
            Err(error) => {
                ui::note(&format!("warning: job {}: {error}. Trying again", standing.job));
                return Ok(Verdict::Pass);
            }
        };
        let audit = examine(&saved.export, self.args.setup.as_deref(), Source::Endpoint);
        let Account { verdict, value, lines } = Account::new(&audit, &saved, Basis::Chain, self.args.client);
        self.args.output.print(&value, &lines.to_string())?;
        let running = saved.export.jobs.last().map(|job| &job.status).filter(|status| status.phase == Phase::Running);
        match (verdict, running) {
            (Verdict::Pass, None) => self.open.remove(&standing.job),
            (Verdict::Pass, Some(status)) => {
                let read = Bookmark { block: saved.export.block.number, events: status.events };
                self.open.insert(standing.job, Watched { passed: Some((audit, read)), stuck_at: None })
            }
            _ => self.open.insert(standing.job, stuck),
        };
        Ok(verdict)
    }
}
