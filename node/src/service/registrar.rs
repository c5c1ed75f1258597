//! Decides which jobs the node serves, and which it accepts. It has a thread of its own, since checking
//! a stranger's program can take long.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{IAuctionHouse, Phase, Service, Terms};
use ampc_board::pay::{Listing, Tariff};
use ampc_board::{Job, ProgramError};
use ampc_snark::Curve;

use super::Node;
use super::docket::{Case, Promise};
use super::follower::intake;
use super::holdings::or_log;
use super::programs::Profile;
use crate::policy::Application;
use crate::status::Declined;
use crate::{Bell, Error, lock};

/// How many of the latest declined jobs the status shows.
const MAX_DECLINED: usize = 64;
const IDLE: Duration = Duration::from_secs(1);

/// When a job may next be considered. Each time doubles the pause, so no job can use up an endpoint's allowance.
struct Turn {
    wanted: bool,
    at: Instant,
    pause: Duration,
}

/// The jobs to consider.
#[derive(Default)]
pub(super) struct Roll {
    turns: Mutex<HashMap<B256, Turn>>,
    pub declined: Mutex<VecDeque<Declined>>,
    bell: Bell,
}

impl Roll {
    pub fn ask(&self, job: B256) {
        let fresh = Turn { wanted: true, at: Instant::now(), pause: Duration::ZERO };
        lock(&self.turns).entry(job).or_insert(fresh).wanted = true;
        self.bell.ring();
    }

    /// Asks for a job that may be accepted at any moment, and so must be looked at every `interval`.
    pub fn ask_within(&self, job: B256, interval: Duration) {
        lock(&self.turns).entry(job).and_modify(|turn| turn.at = turn.at.min(Instant::now() + interval));
        self.ask(job);
    }

    pub fn forget(&self, job: B256) {
        lock(&self.turns).remove(&job);
    }

    fn next(&self, first_pause: Duration) -> Option<B256> {
        let now = Instant::now();
        let mut turns = lock(&self.turns);
        let (job, turn) =
            turns.iter_mut().filter(|(_, turn)| turn.wanted && turn.at <= now).min_by_key(|(_, turn)| turn.at)?;
        turn.wanted = false;
        turn.pause = first_pause.max(turn.pause.saturating_mul(2));
        turn.at = now + turn.pause;
        Some(*job)
    }

    /// The endpoint's being down is no fault of the job's, so it does not lengthen the pause.
    fn ask_soon(&self, job: B256) {
        lock(&self.turns).entry(job).and_modify(|turn| turn.pause = Duration::ZERO);
        self.ask(job);
    }

    fn decline(&self, job: B256, reason: String, what: &str) {
        let mut declined = lock(&self.declined);
        if !declined.iter().any(|known| known.job == job && known.reason == reason) {
            tracing::warn!(%job, reason, "{what}");
            declined.retain(|known| known.job != job);
            declined.push_front(Declined { job, reason });
            declined.truncate(MAX_DECLINED);
        }
    }
}

pub(super) fn run<C: Curve>(node: &Node<C>) {
    let stored = or_log(node.store.jobs()).unwrap_or_default();
    stored.iter().for_each(|job| node.roll.ask(*job));
    let mut registrar = Registrar { node, stored, houses: HashMap::new() };
    registrar.copy_programs();
    while node.is_running() {
        let Some(job) = node.roll.next(node.config.poll()) else {
            node.roll.bell.wait(IDLE.min(node.config.poll()));
            continue;
        };
        match registrar.consider(job) {
            Ok(()) => {}
            Err(Error::Board(ampc_board::Error::Unknown("job", _))) => node.roll.forget(job),
            Err(Error::Board(error @ ampc_board::Error::Unreadable(..))) => {
                node.roll.decline(job, error.to_string(), "not serving a job");
            }
            Err(error @ Error::Board(ampc_board::Error::Unreachable { .. } | ampc_board::Error::Busy { .. })) => {
                tracing::warn!(%job, %error, "cannot read a job; trying again");
                node.roll.ask_soon(job);
            }
            Err(error) => {
                node.roll.decline(job, error.to_string(), "cannot read a job; trying again");
                node.roll.ask(job);
            }
        }
    }
}

struct Registrar<'a, C: Curve> {
    node: &'a Node<C>,
    /// The jobs that the store had at the start.
    stored: BTreeSet<B256>,
    /// Whether each address is one of our auction houses.
    houses: HashMap<Address, bool>,
}

impl<C: Curve> Registrar<'_, C> {
    /// Keeps the programs that the policy names, or its houses pin, while the endpoint still has their logs.
    fn copy_programs(&self) {
        let Node { board, config, store, .. } = self.node;
        let pinned =
            |house: &Address| board.rpc.view(*house, &IAuctionHouse::pinnedProgramsCall {}, None).unwrap_or_default();
        for id in config.policy.creators.iter().flat_map(pinned).chain(config.policy.programs.iter().copied()) {
            if let Err(error) = store.copy(id, || board.program(id)) {
                tracing::warn!(program = %id, %error, "cannot keep a copy of a program");
            }
        }
    }

    fn consider(&mut self, job: B256) -> Result<(), Error> {
        let node = self.node;
        if node.docket.look(job, |case| case.promise.is_some() || !case.is_running()) == Some(true) {
            return Ok(());
        }
        let terms = node.terms(job)?;
        let Some(membership) = node.memberships.get(&terms.committee) else { return Ok(()) };
        let head = node.board.status(job, None)?;
        let now = lock(&node.vitals).head_time;
        let taken = self.stored.contains(&job) || node.docket.look(job, |_| ()).is_some();
        let running = head.phase == Phase::Running && now <= terms.deadline;
        let continuable = head.phase == Phase::Finished && !terms.successors.is_empty();
        if !(running || continuable || taken) {
            return Ok(());
        }

        let service = node.board.service(job)?;
        let listing = self.listing(job, &terms)?;
        let rate = service.as_ref().map_or(U256::ZERO, |service| U256::from(service.rate));
        let nodes = membership.committee.entries.len();
        let objection =
            node.config.policy.objection(&Application { terms: &terms, listing: listing.as_ref(), rate, nodes, now });
        let accepted = service.as_ref().is_some_and(|service| service.is_accepted());
        // A node that held to its own policy here could, by its silence alone, stop a job that was promised.
        if let Some(reason) = objection.filter(|_| running && !accepted && !taken) {
            node.roll.decline(job, reason.into(), "not serving a job");
            return Ok(());
        }
        let profiles = match self.profiles(&terms)? {
            Ok(profiles) => profiles,
            Err(reason) => {
                node.roll.decline(job, reason, "not serving a job");
                return Ok(());
            }
        };

        let unlisted = profiles.iter().filter(|(id, _)| !node.config.policy.programs.contains(id));
        let excess = unlisted.filter_map(|(_, profile)| profile.excess).next();
        if let Some(excess) = excess.filter(|_| running && !accepted && !taken) {
            node.roll.decline(job, format!("{excess}; or list the program in policy.programs"), "not serving a job");
            return Ok(());
        }

        let schema = profiles[&terms.programs[0]].schema.clone();
        let origin = node.origin(job, &terms, schema.stateSize.into())?;
        let sharing = match origin.crossing {
            Some(crossing) => node.board.service(crossing.job)?.map_or(B256::ZERO, |service| service.sharing),
            None => B256::ZERO,
        };
        let mut case = Case::new(Job::new(job, terms, schema, origin.state.clone()), head, profiles, origin);
        case.sharing = sharing;
        case.accepted = accepted || service.is_none();
        if let Some(service) = service.filter(|_| running && !accepted && objection.is_none()) {
            case.promise = self.promise(&case, &service, listing.as_ref());
            if case.promise.is_none() && node.config.policy.price_gwei > 0 && !taken {
                return Ok(());
            }
        }
        if node.docket.note(job, |known| known.promise = case.promise).is_none() {
            node.store.copy(job, || Ok::<_, Error>(case.job.terms.clone()))?;
            lock(&node.roll.declined).retain(|declined| declined.job != job || case.promise.is_none());
            tracing::info!(%job, "serving the job");
            intake::recall(node, &mut case)?;
            node.admit(case);
        }
        Ok(())
    }

    /// What this node would sign for a job that its policy allows, if anything.
    fn promise(&self, case: &Case, service: &Service, listing: Option<&Listing>) -> Option<Promise> {
        let (node, Job { id, terms, schema, .. }) = (self.node, &case.job);
        let rate = U256::from(service.rate);
        let pot = Tariff { rate, entry_fee: listing.map_or(U256::ZERO, Listing::entry_fee_in_wei) }
            .least_pot(terms, schema.batch);
        let handed = case.origin.crossing.filter(|crossing| crossing.job == *id);
        let reason = if terms.deadline < terms.workable_deadline(schema.batch) {
            "its deadline leaves too little time for its rounds"
        } else if handed.is_some_and(|crossing| !node.config.policy.take_from.contains(&crossing.old_committee)) {
            "the committee whose job it continues is not in policy.take_from"
        } else if U256::from(service.pot) < pot {
            // Anyone may still fill it.
            node.roll.ask(*id);
            "its pot and its entry fees do not cover its rounds"
        } else {
            return Some(Promise { rate, pot });
        };
        node.roll.decline(*id, reason.into(), "not accepting a job");
        None
    }

    fn listing(&mut self, job: B256, terms: &Terms) -> Result<Option<Listing>, Error> {
        let (board, house) = (&self.node.board, terms.creator);
        if terms.gate != house {
            return Ok(None);
        }
        let ours = match self.houses.get(&house) {
            Some(ours) => *ours,
            None => match board.check_house(house) {
                Err(ampc_board::Error::ForeignCode(_)) => false,
                checked => checked.map(|()| true)?,
            },
        };
        self.houses.insert(house, ours);
        Ok(if ours { board.listing(house, job)? } else { None })
    }

    /// The profile of each of the job's programs, or why the job can never be served.
    fn profiles(&self, terms: &Terms) -> Result<Result<BTreeMap<B256, Arc<Profile>>, String>, Error> {
        let node = self.node;
        let mut profiles = BTreeMap::new();
        for id in &terms.programs {
            match node.judge_program(*id)? {
                Ok(profile) => profiles.insert(*id, profile),
                Err(reason) => return Ok(Err(reason)),
            };
        }
        if profiles.is_empty() {
            return Ok(Err(ProgramError::Mismatch.to_string()));
        }
        if terms.predecessor.is_zero() {
            return Ok(Ok(profiles));
        }
        let earlier = node.judge_program(node.board.status(terms.predecessor, None)?.program)?;
        Ok(earlier.and_then(|earlier| {
            let fits = profiles.values().all(|profile| profile.manifest.can_follow(&earlier.manifest));
            if fits { Ok(profiles) } else { Err(ProgramError::Succession.to_string()) }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_peers_serve_is_looked_at_however_often_it_was_declined() {
        let (roll, job, day) = (Roll::default(), B256::ZERO, Duration::from_secs(86_400));
        roll.ask(job);
        assert_eq!(roll.next(day), Some(job));
        roll.ask(job);
        assert_eq!(roll.next(day), None);
        roll.ask_within(job, Duration::ZERO);
        assert_eq!(roll.next(day), Some(job));
    }
}
