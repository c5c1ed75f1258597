//! Expires the jobs that are due, for few requests: nobody's money waits on it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::{IBoard, Phase, Terms};
use ampc_board::{Call, Standing};

use crate::courier::AT_ONCE;
use crate::{Error, Relayer};

const LOCAL_PAUSE: Duration = Duration::from_secs(5);
const PUBLIC_PAUSE: Duration = Duration::from_secs(300);

/// The running jobs of the relayer's programs.
#[derive(Default)]
pub(crate) struct Watched {
    seen: u64,
    jobs: BTreeMap<B256, Terms>,
    checked: Option<Instant>,
}

impl Relayer {
    /// Does nothing until it is time to look again.
    pub(crate) fn expire(&self, watched: &mut Watched) -> Result<(), Error> {
        let pause = if self.board.venue.is_local() { LOCAL_PAUSE } else { PUBLIC_PAUSE };
        if watched.checked.is_some_and(|checked| checked.elapsed() < pause) {
            return Ok(());
        }
        watched.checked = Some(Instant::now());
        for standing in self.board.all_jobs(watched.seen)? {
            watched.jobs.extend(self.terms_to_watch(&standing)?.map(|terms| (standing.job, terms)));
            watched.seen += 1;
        }

        let now = self.board.rpc.head()?.time;
        // A job that is full before it closes can also be short of inputs. It is met at closing.
        let closed: Vec<B256> =
            watched.jobs.iter().filter(|(_, terms)| now >= terms.closesAt).map(|(job, _)| *job).collect();
        let mut due = Vec::new();
        for Standing { job, status, .. } in self.board.survey(&closed)?.jobs {
            if status.expirable(&watched.jobs[&job], now) {
                due.push(Call::new(self.board.venue.board, &IBoard::expireCall { job }));
            } else if status.phase != Phase::Running {
                watched.jobs.remove(&job);
            }
        }
        for result in self.pay_for(&due[..due.len().min(AT_ONCE)], &mut |_, _| {})? {
            tracing::info!(transaction = %result?.transaction_hash, "expired a job");
        }
        Ok(())
    }

    fn terms_to_watch(&self, Standing { job, status, .. }: &Standing) -> Result<Option<Terms>, Error> {
        if status.phase != Phase::Running
            || !(status.program.is_zero() || self.settings.programs.contains(&status.program))
        {
            return Ok(None);
        }
        match self.board.terms(*job) {
            Err(error @ (ampc_board::Error::Unreadable(..) | ampc_board::Error::Incomplete(_))) => {
                tracing::warn!(%error, "not watching a job");
                Ok(None)
            }
            terms => Ok(Some(terms?).filter(|terms| self.serves(terms))),
        }
    }
}
