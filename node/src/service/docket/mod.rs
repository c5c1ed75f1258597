//! The jobs that a node serves. One that has no work costs a few hundred bytes beside its terms.

mod branches;
mod case;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use alloy_primitives::B256;
use ampc_snark::Curve;

pub(super) use branches::Tip;
pub(super) use case::{Bequest, Case, Promise, Since};

use super::Node;
use super::holdings::or_log;
use crate::attempt::Proved;
use crate::lock;

#[derive(Default)]
pub(super) struct Docket {
    cases: Mutex<BTreeMap<B256, Case>>,
    /// Goes up whenever what is due may have changed.
    revision: AtomicU64,
}

impl Docket {
    pub fn cases(&self) -> MutexGuard<'_, BTreeMap<B256, Case>> {
        lock(&self.cases)
    }

    pub fn look<T>(&self, job: B256, look: impl FnOnce(&Case) -> T) -> Option<T> {
        self.cases().get(&job).map(look)
    }

    /// Changes a case in a way that cannot change what is due.
    pub fn note<T>(&self, job: B256, change: impl FnOnce(&mut Case) -> T) -> Option<T> {
        self.cases().get_mut(&job).map(change)
    }

    pub fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }
}

impl<C: Curve> Node<C> {
    pub(super) fn admit(&self, case: Case) {
        let job = case.job.id;
        self.docket.cases().insert(job, case);
        self.update(job, |_| {});
        self.news.ring();
    }

    /// Changes a case, works out what is due now, and tells the threads that act on it.
    pub(super) fn update<T>(&self, job: B256, change: impl FnOnce(&mut Case) -> T) -> Option<T> {
        let changed = self.docket.note(job, |case| {
            let changed = change(case);
            case.plan(&self.config.policy, |key| or_log(self.store.state(key)).flatten().is_some());
            changed
        });
        self.announce_change();
        changed
    }

    pub(super) fn dismiss(&self, job: B256) {
        self.docket.cases().remove(&job);
        self.announce_change();
    }

    /// Checks a round's result, and takes it in. Gives whether the job has got further, or `None` if it does not hold.
    pub(super) fn adopt(&self, proved: Proved) -> Option<bool> {
        let before = Tip { rounds: proved.round, state: proved.old_state };
        let (round, program, committee) = {
            let cases = self.docket.cases();
            let case = cases.get(&proved.job)?;
            if proved.round < case.job.status.rounds || case.branches.has(Tip::after(&proved)) {
                return Some(false);
            }
            (case.round_at(before)?, case.job.status.program, &self.memberships[&case.job.terms.committee].committee)
        };
        // Loading a program can take long, so no faulty node may bring that about alone.
        if !proved.is_signed(committee)
            || !proved.is_proved(&self.board.venue, &self.program(program).ok()?.indexed, &round)
        {
            return None;
        }
        let job = proved.job;
        let further = self.update(job, |case| {
            let rounds = case.proved_rounds();
            case.branches.add(proved);
            case.proved_rounds() > rounds
        });
        // The follower may be in a long pause, and the head matters now.
        self.news.ring();
        further
    }

    fn announce_change(&self) {
        self.docket.revision.fetch_add(1, Ordering::Release);
        self.memberships.values().for_each(|membership| membership.channel.wake());
        self.errands.bell.ring();
    }
}
