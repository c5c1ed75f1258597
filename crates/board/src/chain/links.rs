//! Reads a job's logs on a board that links them. Storage names the last block with one, and each such
//! block names the one before, with the count up to there. So every block is checked on its own, and
//! the blocks between cost nothing.

use std::ops::RangeInclusive;

use alloy_primitives::B256;
use alloy_sol_types::SolEvent;

use super::logs::{Filter, Log};
use crate::abi::IBoard2::JobLinked;
use crate::{Board, Bookmark, Error, Event, Logged};

/// About the most logs that are held at once.
const PIECE: u32 = 512;
/// The most blocks in one request, which bounds its links.
const SPAN: u64 = 1000;

/// A block with logs of the job.
struct Stop {
    /// The block, and the count up to its end.
    through: Bookmark,
    /// Its logs, if they came with its link.
    logs: Option<Vec<Logged>>,
}

/// The linked logs of one job.
pub(super) struct Trail<'a> {
    pub board: &'a Board,
    pub job: B256,
    pub opened: u64,
}

fn broken(block: u64) -> Error {
    Error::Incomplete(format!("the job's logs in block {block} are not those that the board counts"))
}

/// The block before that a link names, with the count up to its end.
fn link(log: &Log) -> Option<Bookmark> {
    let link = JobLinked::decode_raw_log_validate(&log.topics, &log.data).ok()?;
    (link.previousBlock < log.block()).then_some(Bookmark { block: link.previousBlock, events: link.earlierEvents })
}

impl Trail<'_> {
    /// Gives `sink` the logs after `from` up to block `to`, in order. `last` is from storage.
    pub fn read(
        &self,
        from: Bookmark,
        to: u64,
        last: Bookmark,
        sink: &mut dyn FnMut(Vec<Logged>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let last = self.last_up_to(to, last)?;
        let mut stops = self.stops(from, last)?;
        let mut read = from;
        while !stops.is_empty() {
            // The oldest stop is last, and is taken however many logs it has.
            let mut piece = Vec::from_iter(stops.pop());
            let fits = |stop: &mut Stop| stop.through.events - read.events <= PIECE;
            piece.extend(std::iter::from_fn(|| stops.pop_if(fits)));
            let through = piece[piece.len() - 1].through;
            sink(self.fill(read, piece)?)?;
            read = through;
        }
        Ok(())
    }

    /// The last block up to `to` with logs. A later block's link vouches for it, on whichever fork that is.
    fn last_up_to(&self, to: u64, mut last: Bookmark) -> Result<Bookmark, Error> {
        if last.block <= to {
            return Ok(last);
        }
        if self.opened > to {
            return Ok(Bookmark::default());
        }
        let filter = self.filter(&[JobLinked::SIGNATURE_HASH]);
        // A busy job has a link soon after `to`, and a quiet one has few to walk back over.
        let soon = self.board.rpc.logs_from(&filter, to + 1..=last.block.min(to.saturating_add(SPAN)))?;
        if let Some(before) = soon.logs.iter().filter_map(link).find(|before| before.block <= to) {
            return Ok(before);
        }
        while last.block > to {
            let window = self.board.rpc.logs_until(&filter, span_until(to + 1, last.block))?;
            let earliest = window.logs.iter().find_map(link);
            last = earliest.filter(|before| before.events < last.events).ok_or_else(|| broken(last.block))?;
        }
        Ok(last)
    }

    /// The blocks with logs after `from`, from `last` backwards.
    fn stops(&self, from: Bookmark, last: Bookmark) -> Result<Vec<Stop>, Error> {
        let few = last.events.saturating_sub(from.events) <= PIECE;
        let kinds = [&[JobLinked::SIGNATURE_HASH][..], if few { Event::TOPICS } else { &[] }].concat();
        let floor = self.opened.max(from.block.saturating_add(1));
        let mut stops = Vec::new();
        let mut next = last;
        while next.events > from.events {
            if next.block < floor {
                return Err(broken(next.block));
            }
            let window = self.board.rpc.logs_until(&self.filter(&kinds), span_until(floor, next.block))?;
            while next.events > from.events && window.blocks.contains(&next.block) {
                let own = in_block(&window.logs, next.block);
                let before =
                    if next.block == self.opened { Some(Bookmark::default()) } else { own.iter().find_map(link) };
                let before = before.filter(|before| before.events < next.events).ok_or_else(|| broken(next.block))?;
                let logs = few.then(|| own.iter().filter_map(Log::logged).collect());
                stops.push(Stop { through: next, logs });
                next = before;
            }
        }
        if next.events == from.events { Ok(stops) } else { Err(broken(next.block)) }
    }

    /// The logs of consecutive `stops`, each block's checked against its count.
    fn fill(&self, mut read: Bookmark, stops: Vec<Stop>) -> Result<Vec<Logged>, Error> {
        let end = stops.last().map_or(0, |stop| stop.through.block);
        let mut piece = Vec::new();
        let mut fetched: Vec<Log> = Vec::new();
        for Stop { through, logs } in stops {
            if logs.is_none() && fetched.last().is_none_or(|log| log.block() < through.block) {
                fetched = self.board.rpc.logs_from(&self.filter(Event::TOPICS), through.block..=end)?.logs;
            }
            let logs =
                logs.unwrap_or_else(|| in_block(&fetched, through.block).iter().filter_map(Log::logged).collect());
            if logs.len() != (through.events - read.events) as usize {
                return Err(broken(through.block));
            }
            piece.extend(logs);
            read = through;
        }
        Ok(piece)
    }

    fn filter<'k>(&self, kinds: &'k [B256]) -> Filter<'k> {
        Filter { address: self.board.venue.board, kinds, subject: Some(self.job) }
    }
}

fn span_until(floor: u64, last: u64) -> RangeInclusive<u64> {
    floor.max(last.saturating_sub(SPAN - 1))..=last
}

/// The part of sorted `logs` that is in `block`.
fn in_block(logs: &[Log], block: u64) -> &[Log] {
    &logs[logs.partition_point(|log| log.block() < block)..logs.partition_point(|log| log.block() <= block)]
}
