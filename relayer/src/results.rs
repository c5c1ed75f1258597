//! Hands finished jobs' results to the consumers that the operator has named.
//!
//! A consumer's code is a stranger's. So each delivery is simulated first, within the cap on gas and the
//! day's budget, and nothing that goes wrong with one job holds up another, or any input.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256};
use ampc_board::abi::Phase;
use ampc_board::{Call, Standing};

use crate::{Error, Relayer};

const LOCAL_PAUSE: Duration = Duration::from_secs(1);
const PUBLIC_PAUSE: Duration = Duration::from_secs(30);
/// After each failure the wait doubles, up to this many times.
const MAX_DOUBLINGS: u32 = 7;
/// A consumer can pass the simulation and then revert. This many such transactions are paid for a job.
const MAX_PAID_FAILURES: u32 = 2;
/// The most jobs that are worked on between two looks at the queue of inputs.
const JOBS_PER_PASS: usize = 16;

/// Whose results a relayer delivers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Consumer {
    /// This contract's.
    At(Address),
    /// Every consumer's. Anyone could then use up the day's budget.
    Any,
}

/// A job that may yet have a result to deliver.
struct Awaited {
    /// Its gate, once its terms have been read.
    gate: Option<Address>,
    failures: u32,
    paid_failures: u32,
    due: Instant,
}

/// The jobs that are still to be looked at.
#[derive(Default)]
pub(crate) struct Deliveries {
    seen: u64,
    jobs: BTreeMap<B256, Awaited>,
    checked: Option<Instant>,
}

/// Whether a job needs another look.
enum Next {
    Done,
    Later,
}

impl Relayer {
    /// Does nothing until it is time to look again.
    pub(crate) fn deliver_results(&self, deliveries: &mut Deliveries) -> Result<(), Error> {
        let pause = if self.board.venue.is_local() { LOCAL_PAUSE } else { PUBLIC_PAUSE };
        if self.consumers.is_empty() || deliveries.checked.is_some_and(|checked| checked.elapsed() < pause) {
            return Ok(());
        }
        let now = Instant::now();
        deliveries.checked = Some(now);
        for Standing { job, .. } in self.board.all_jobs(deliveries.seen)? {
            deliveries.jobs.insert(job, Awaited { gate: None, failures: 0, paid_failures: 0, due: now });
            deliveries.seen += 1;
        }

        let due: Vec<B256> = deliveries.jobs.iter().filter(|(_, job)| job.due <= now).map(|(id, _)| *id).collect();
        let mut finished = Vec::new();
        for Standing { job, status, .. } in self.board.survey(&due)?.jobs {
            match status.phase {
                Phase::Finished => finished.push(job),
                Phase::Expired => drop(deliveries.jobs.remove(&job)),
                _ => {}
            }
        }
        if finished.len() > JOBS_PER_PASS {
            deliveries.checked = None;
        }
        // Jobs that keep failing go behind the rest, whatever their ids.
        finished.sort_by_key(|job| deliveries.jobs.get(job).map(|awaited| (awaited.failures, awaited.due)));
        for job in finished.into_iter().take(JOBS_PER_PASS) {
            let Some(mut awaited) = deliveries.jobs.remove(&job) else { continue };
            let next = match self.deliver_result(job, &mut awaited) {
                Err(Error::Board(error @ ampc_board::Error::Unreadable(..))) => {
                    tracing::warn!(%job, %error, "not delivering a result");
                    Next::Done
                }
                Err(Error::Board(error)) => {
                    tracing::warn!(%job, %error, "cannot deliver a result");
                    Next::Later
                }
                next => next?,
            };
            if matches!(next, Next::Later) && awaited.paid_failures < MAX_PAID_FAILURES {
                awaited.failures += 1;
                awaited.due = Instant::now() + pause * (1 << awaited.failures.min(MAX_DOUBLINGS));
                deliveries.jobs.insert(job, awaited);
            }
        }
        Ok(())
    }

    fn deliver_result(&self, job: B256, awaited: &mut Awaited) -> Result<Next, Error> {
        let gate = match awaited.gate {
            Some(gate) => gate,
            None => *awaited.gate.insert(self.board.terms(job)?.gate),
        };
        let is_served = self.consumers.contains(&Consumer::At(gate)) || self.consumers.contains(&Consumer::Any);
        if gate.is_zero() || !is_served || !self.board.awaits_result(gate, job)? {
            return Ok(Next::Done);
        }
        let Some(outputs) = self.board.final_outputs(job)? else { return Ok(Next::Later) };
        match self.pay_for(&[Call::deliver_result(gate, job, outputs)], &mut |_, _| {})?.pop() {
            Some(Ok(receipt)) => {
                tracing::info!(%job, consumer = %gate, transaction = %receipt.transaction_hash, "delivered a result");
                Ok(Next::Done)
            }
            Some(Err(error)) => {
                let was_sent = matches!(error, ampc_board::Error::Failed { .. } | ampc_board::Error::Stuck(..));
                awaited.paid_failures += u32::from(was_sent);
                Err(error.into())
            }
            // The day's budget is spent.
            None => Ok(Next::Later),
        }
    }
}
