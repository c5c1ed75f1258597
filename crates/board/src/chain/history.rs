//! A job's logs, whole: storage counts them, so a missing one is noticed and fetched again.

use std::collections::BTreeMap;

use alloy_primitives::{B256, keccak256};
use ampc_snark::{Curve, with_curve};

use super::links::Trail;
use super::logs::Filter;
use crate::abi::{self, IBoard, Phase};
use crate::{Board, Bookmark, Error, Event, Job, Logged, Standing};

impl Board {
    /// A job's status at block `at`, and all its logs up to there. It needs no state but the head's.
    pub fn history(&self, job: B256, at: u64) -> Result<(abi::Status, Vec<Logged>), Error> {
        let (standing, mut logs) = self.whole_history(job, at)?;
        if logs.last().is_none_or(|last| last.block <= at) {
            return Ok((standing.status, logs));
        }
        logs.retain(|logged| logged.block <= at);
        Ok((self.status_after(job, &logs)?, logs))
    }

    /// The same, but only the logs from block `from` on, before which the job had `known` logs.
    pub fn news(&self, job: B256, (from, at): (u64, u64), known: u32) -> Result<(abi::Status, Vec<Logged>), Error> {
        let read = Bookmark { block: from.saturating_sub(1), events: known };
        let standing = self.standing(job, at)?;
        if standing.block > at {
            let (status, mut logs) = self.history(job, at)?;
            logs.retain(|logged| logged.block >= from);
            return Ok((status, logs));
        }
        self.rpc.until_complete(|| {
            let standing = self.standing(job, at)?;
            Ok((standing.status.clone(), self.collect(&standing, read)?))
        })
    }

    /// Gives `sink` the job's logs after `from` and up to block `to`, in order and in pieces of whole
    /// blocks. `standing` may be of any block from `to` on.
    pub fn read(
        &self,
        standing: &Standing,
        from: Bookmark,
        to: u64,
        sink: &mut dyn FnMut(Vec<Logged>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Standing { job, status, progress, .. } = standing;
        if standing.block < to || status.events < from.events {
            return Err(Error::Incomplete(format!("its state is of block {}, which is too old", standing.block)));
        }
        if status.events == from.events {
            return Ok(());
        }
        match progress {
            Some(progress) => {
                let last = Bookmark { block: progress.lastLogBlock, events: status.events };
                Trail { board: self, job: *job, opened: status.openedBlock }.read(from, to, last, sink)
            }
            None => {
                let mut logs = self.scan(*job, from, to)?;
                logs.retain(|logged| logged.block <= to);
                sink(logs)
            }
        }
    }

    /// The job at `at`, or at the head if that state is gone, with its logs up to the same block.
    fn whole_history(&self, job: B256, at: u64) -> Result<(Standing, Vec<Logged>), Error> {
        self.rpc.until_complete(|| {
            let header = self.rpc.block_at(at)?;
            let standing = self.standing(job, at)?;
            let logs = self.collect(&standing, Bookmark::default())?;
            self.rpc.check_unchanged(&header)?;
            let digest = Logged::rounds_digest(&logs);
            match standing.progress.as_ref().is_none_or(|progress| progress.roundsDigest == digest) {
                true => Ok((standing, logs)),
                false => Err(Error::Incomplete("it altered a round's outputs or proof".into())),
            }
        })
    }

    /// The logs after `from` that `standing` counts.
    fn collect(&self, standing: &Standing, from: Bookmark) -> Result<Vec<Logged>, Error> {
        let mut logs = Vec::new();
        self.read(standing, from, standing.block, &mut |piece| {
            logs.extend(piece);
            Ok(())
        })?;
        match logs.len() as u64 + u64::from(from.events) == u64::from(standing.status.events) {
            true => Ok(logs),
            false => Err(Error::Incomplete("the job's logs changed while they were read".into())),
        }
    }

    /// Looks through every block for the logs after `from`, up to `to` or beyond. A board of version 1 only counts them.
    fn scan(&self, job: B256, from: Bookmark, to: u64) -> Result<Vec<Logged>, Error> {
        let standing = self.standing(job, to)?;
        // The count and the logs must be of one chain, or a log of a replaced block could stand in for a missing one.
        let header = self.rpc.block_at(standing.block)?;
        let status = self.status(job, Some(header.number))?;
        let expected = status.events.saturating_sub(from.events) as usize;
        let filter = Filter { address: self.venue.board, kinds: Event::TOPICS, subject: Some(job) };
        let mut blocks = status.openedBlock.max(from.block.saturating_add(1))..=header.number;
        let mut found = BTreeMap::new();
        while found.len() < expected && !blocks.is_empty() {
            // A job's first logs are near its opening, and its news near the head.
            let window = match from.events {
                0 => self.rpc.logs_from(&filter, blocks.clone())?,
                _ => self.rpc.logs_until(&filter, blocks.clone())?,
            };
            found.extend(window.logs.iter().filter_map(|log| Some(((log.block(), log.log_index), log.logged()?))));
            if window.blocks == blocks {
                break;
            }
            blocks = match from.events {
                0 => window.blocks.end() + 1..=*blocks.end(),
                _ => *blocks.start()..=window.blocks.start() - 1,
            };
        }
        self.rpc.check_unchanged(&header)?;
        match found.len() {
            count if count == expected => Ok(found.into_values().collect()),
            count => {
                Err(Error::Incomplete(format!("it gave {count} of the job's logs, and the board counts {expected}")))
            }
        }
    }

    /// What the board's status was after `logs`, which are a job's first.
    fn status_after(&self, job: B256, logs: &[Logged]) -> Result<abi::Status, Error> {
        let Some(Logged { block, event: Event::JobOpened(opened), .. }) = logs.first() else {
            return Err(Error::Unknown("job", job));
        };
        let id = *opened.terms.programs.first().ok_or(Error::Nonsense("eth_getLogs"))?;
        let schema = self.view(IBoard::programShapeCall { id }, None)?.schema;
        let first_digest = match opened.terms.predecessor {
            B256::ZERO => keccak256(vec![0; usize::from(schema.stateSize) * with_curve!(self.curve, C => C::POINT)]),
            predecessor => self.status(predecessor, None)?.stateDigest,
        };
        let mut replay = Job::new(job, opened.terms.clone(), schema, Default::default());
        replay.status.stateDigest = first_digest;
        replay.status.openedBlock = *block;
        logs[1..].iter().try_for_each(|logged| replay.apply(&logged.event))?;
        if replay.status.phase == Phase::Finished {
            replay.status.successor = self.status(job, None)?.successor;
        }
        Ok(replay.status)
    }
}
