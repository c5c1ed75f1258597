//! Looks at the head of the chain, as often as is worth it and with as few requests as the board allows.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::IBoard;
use ampc_board::{Block, Board, Pace, Survey};
use ampc_snark::Curve;

use crate::Error;
use crate::service::Node;

/// On a chain with quicker blocks than these, `poll_ms` alone sets the pace.
const SLOW_BLOCKS: Duration = Duration::from_secs(2);
/// An endpoint that shows no new block for this long loses its turn.
const STALE: Duration = Duration::from_secs(60);

/// The time between two polls.
pub(super) struct Pauses {
    /// While a round is due, or waits to be mined.
    pub busy: Duration,
    pub idle: Duration,
}

#[derive(Default)]
pub(super) struct Watch {
    pace: Pace,
    block: u64,
    /// When the head last moved, or the endpoint was last changed.
    moved: Option<Instant>,
    /// The rest is for a board of version 1, which answers for one job at a time.
    head: Option<Block>,
    job_count: u64,
    /// The last job that was asked about for no reason but its turn.
    turn: B256,
}

impl Watch {
    pub fn block_time(&self) -> Duration {
        self.pace.block_time()
    }

    /// The header that the last look took, if it took one.
    pub fn head(&self) -> Option<Block> {
        self.head
    }

    pub fn pauses<C: Curve>(&self, node: &Node<C>) -> Pauses {
        let (least, block) = (node.config.poll(), self.block_time());
        if block < SLOW_BLOCKS {
            return Pauses { busy: least, idle: least };
        }
        let requests = if self.head.is_some() { 3 } else { 1 };
        let idle = (block * 5 / 4).min(8 * least) * requests;
        Pauses { busy: (block / 4).clamp(least, 2 * least), idle: idle.max(2 * least) }
    }

    /// The head, with each of `jobs` that is `urgent` or may have changed.
    pub fn look<C: Curve>(
        &mut self,
        node: &Node<C>,
        jobs: &BTreeSet<B256>,
        urgent: &BTreeSet<B256>,
        thorough: bool,
    ) -> Result<Survey, Error> {
        let board = &node.board;
        let survey = match board.has_additions()? {
            true => board.survey(&jobs.iter().copied().collect::<Vec<_>>())?,
            false => self.look_singly(board, jobs, urgent, thorough)?,
        };
        let stale = self.moved.is_some_and(|moved| moved.elapsed() >= STALE);
        if survey.block > self.block || stale || self.moved.is_none() {
            self.moved = Some(Instant::now());
        }
        if survey.block <= self.block && stale {
            board.rpc.fail_over();
        }
        self.pace.observe(survey.block, survey.time);
        self.block = survey.block;
        Ok(survey)
    }

    /// Recent logs hint at which jobs have news. Nothing vouches for them, so each job also has its turn.
    fn look_singly(
        &mut self,
        board: &Board,
        jobs: &BTreeSet<B256>,
        urgent: &BTreeSet<B256>,
        thorough: bool,
    ) -> Result<Survey, ampc_board::Error> {
        let head = board.rpc.head()?;
        let stirred = match self.head {
            Some(last) if last.hash == head.hash => Some(BTreeSet::new()),
            Some(last) if last.number < head.number => board.stirred(last.number + 1..=head.number)?,
            _ => None,
        };
        if thorough || stirred.as_ref().is_none_or(|stirred| !stirred.is_subset(jobs)) {
            self.job_count = board.view(IBoard::jobCountCall {}, None)?.saturating_to();
        }
        self.turn = jobs.iter().find(|job| **job > self.turn).or(jobs.first()).copied().unwrap_or_default();
        let wanted = |job: &&B256| {
            **job == self.turn || urgent.contains(*job) || stirred.as_ref().is_none_or(|stirred| stirred.contains(*job))
        };
        let jobs =
            jobs.iter().filter(wanted).map(|job| board.plain_standing(*job, head.number)).collect::<Result<_, _>>()?;
        self.head = Some(head);
        Ok(Survey { block: head.number, time: head.time, job_count: self.job_count, jobs })
    }
}
