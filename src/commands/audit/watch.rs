//! `ampc audit --watch`: audits each round as it lands.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_audit::{Audit, Source, Verdict, examine};
use ampc_board::abi::Phase;
use ampc_board::{Block, Board, Bookmark, Error, Event, Finality, Pace, Standing};
use anyhow::Result;
use serde_json::json;

use super::fetch::fetch;
use super::{Account, Args, Basis};
use crate::ui;

const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// How long a job whose audit could not finish is left alone.
const RETRY: Duration = Duration::from_secs(600);

/// What is known of one job.
enum Watched {
    /// It needs a whole audit, from this time on.
    Unaudited(Instant),
    /// It is right up to the block `at`, by which it has this many logs.
    Running { audit: Box<Audit>, at: Block, events: u32 },
    /// It had ended by the block `at`, and is right. It is watched until that block is final.
    Ended { at: Block },
}

impl Watched {
    fn block(&self) -> Option<Block> {
        match self {
            Self::Running { at, .. } | Self::Ended { at } => Some(*at),
            Self::Unaudited(_) => None,
        }
    }
}

struct Watch<'a> {
    args: &'a Args,
    board: &'a Board,
    jobs: BTreeMap<B256, Watched>,
    /// How many of the board's jobs have been seen in final blocks.
    seen: u64,
}

/// Runs until a job is wrong, or the one job that was asked for has ended.
pub fn run(args: &Args, board: &Board) -> Result<Verdict> {
    let only = args.job.as_ref().map(|id| id.job(board)).transpose()?;
    only.map(|job| board.status(job, None)).transpose()?;
    let jobs = only.into_iter().map(|job| (job, Watched::Unaudited(Instant::now()))).collect();
    let mut watch = Watch { args, board, jobs, seen: 0 };
    let mut pace = Pace::default();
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
        let last_final = self.board.rpc.final_block(Finality::Finalized).map_or(0, |block| block.number);
        let block = self.board.rpc.final_block(self.args.finality())?;
        self.forget_replaced();
        if self.args.job.is_none() {
            self.find_jobs(last_final)?;
        }
        self.jobs.retain(|_, watched| !matches!(watched, Watched::Ended { at } if at.number <= last_final));
        let survey = self.board.survey(&self.jobs.keys().copied().collect::<Vec<_>>())?;
        pace.observe(survey.block, survey.time);
        let is_there = |standing: &&Standing| {
            standing.status.phase != Phase::Unknown && standing.status.openedBlock <= block.number
        };
        for standing in survey.jobs.iter().filter(is_there) {
            if self.keep_up(standing, block)? {
                continue;
            }
            let Some(verdict) = self.audit_whole(standing.job)? else { continue };
            let runs_on = matches!(self.jobs.get(&standing.job), Some(Watched::Running { .. }));
            if verdict == Verdict::Fail || (self.args.job.is_some() && !runs_on) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// Has each job audited anew whose last block cannot be shown to be on the chain still.
    fn forget_replaced(&mut self) {
        let mut stands = BTreeMap::new();
        for watched in self.jobs.values_mut() {
            let mut is_replaced =
                |at: Block| !*stands.entry(at.hash).or_insert_with(|| self.board.rpc.check_unchanged(&at).is_ok());
            if watched.block().is_some_and(&mut is_replaced) {
                *watched = Watched::Unaudited(Instant::now());
            }
        }
    }

    /// A reorg can change the end of the board's list, so that is read again until it is final.
    fn find_jobs(&mut self, last_final: u64) -> Result<()> {
        let recent = self.board.all_jobs(self.seen)?;
        self.seen +=
            recent.iter().take_while(|standing| (1..=last_final).contains(&standing.status.openedBlock)).count() as u64;
        for standing in recent {
            self.jobs.entry(standing.job).or_insert(Watched::Unaudited(Instant::now()));
        }
        Ok(())
    }

    /// Audits the job's new logs alone. False if it needs a whole audit: it is new, has just ended, or seems wrong.
    fn keep_up(&mut self, standing: &Standing, block: Block) -> Result<bool> {
        let (audit, at, events) = match self.jobs.get_mut(&standing.job) {
            Some(Watched::Running { audit, at, events }) if at.number < block.number => (audit, at, events),
            Some(Watched::Unaudited(from)) => return Ok(Instant::now() < *from),
            _ => return Ok(true),
        };
        let mut logs = Vec::new();
        let fetched =
            self.board.read(standing, Bookmark { block: at.number, events: *events }, block.number, &mut |piece| {
                logs.extend(piece);
                Ok(())
            });
        if fetched.is_err() || !audit.extend(&logs, &standing.status) {
            return Ok(false);
        }
        *at = block;
        *events += logs.len() as u32;
        for logged in &logs {
            if let Event::RoundSettled(settled) = &logged.event {
                let job = standing.job;
                let round = settled.round;
                let block = logged.block;
                let value = json!({"audit": Verdict::Pass, "job": job, "round": round, "block": block});
                self.args.output.print(&value, &format!("job {job}: round {round}, in block {block}, is right"))?;
            }
        }
        Ok(true)
    }

    /// `None` if the endpoint has failed, which the next look makes up for.
    fn audit_whole(&mut self, job: B256) -> Result<Option<Verdict>> {
        self.jobs.insert(job, Watched::Unaudited(Instant::now() + RETRY));
        let saved = match fetch(self.board, job, self.args.finality()) {
            Ok(saved) => saved,
            // Anyone can open a job that cannot be read, and it must not hide the others.
            Err(error @ (Error::Unreadable(..) | Error::Input(_))) => {
                ui::note(&format!("warning: job {job} cannot be audited: {error}"));
                return Ok(Some(Verdict::Incomplete));
            }
            Err(error) => {
                ui::note(&format!("warning: job {job}: {error}. Trying again"));
                self.jobs.insert(job, Watched::Unaudited(Instant::now()));
                return Ok(None);
            }
        };
        let audit = examine(&saved.export, self.args.setup.as_deref(), Source::Endpoint);
        let Account { verdict, value, lines } = Account::new(&audit, &saved, Basis::Chain, self.args.client);
        self.args.output.print(&value, &lines.to_string())?;
        if let Some(record) = saved.export.jobs.last().filter(|_| verdict == Verdict::Pass) {
            let at = saved.export.block;
            let watched = match record.status.phase {
                Phase::Running => Watched::Running { audit: audit.into(), at, events: record.status.events },
                _ => Watched::Ended { at },
            };
            self.jobs.insert(job, watched);
        }
        Ok(Some(verdict))
    }
}
