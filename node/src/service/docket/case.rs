//! One job, as one node sees it: what is final, what is mined, what is proved, and so what is due.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use alloy_primitives::{B256, U256, keccak256};
use ampc_board::abi::{Phase, Status};
use ampc_board::pay::SECONDS_PER_ROUND;
use ampc_board::{Bookmark, Call, Job, Round, Unsettled};
use ampc_mpc::Demand;
use ampc_snark::encoding::Hasher;

use super::branches::{Branches, Tip};
use crate::attempt::{Certificate, Due, Missing, Offer, Proved, Topic};
use crate::config::Policy;
use crate::service::holdings::is_blank;
use crate::service::origin::Origin;
use crate::service::programs::Profile;

/// The most rounds that are proved ahead of the chain. A rival settlement wastes no more than these.
const MAX_AHEAD: u32 = 16;

/// The pay for which this node accepts a job.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Promise {
    pub rate: U256,
    pub pot: U256,
}

/// The job that continues a finished one.
#[derive(Debug, Clone)]
pub(crate) struct Bequest {
    pub successor: B256,
    pub committee: B256,
    /// Set once the state has been shared anew for another committee.
    pub certificate: Option<Certificate>,
}

/// Something to do, and since when.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Since<T> {
    pub what: T,
    pub since: Instant,
}

pub(crate) struct Case {
    /// The job as its final logs have it.
    pub job: Job,
    pub read: Bookmark,
    /// The time of the final block up to which `job` is whole.
    pub now: u64,
    /// When the job opened, or got its latest envelope.
    pub last_input: u64,
    /// The job at the head of the chain.
    pub head: Status,
    pub branches: Branches,
    /// How many rounds were final when the store was last pruned.
    pub pruned_rounds: u32,
    /// The unsettled inputs whose share is bad, each with its complaint while that can be upheld.
    pub bad: BTreeMap<u32, Option<Call>>,
    pub profiles: BTreeMap<B256, Arc<Profile>>,
    pub origin: Origin,
    /// After a handover, the sharing of the first state that the board has accepted. Zero until then.
    pub sharing: B256,
    /// Set while this node would sign an acceptance, and has seen none.
    pub promise: Option<Promise>,
    /// Whether the committee has accepted it. On a board of version 1, which has no acceptance, all jobs count as that.
    pub accepted: bool,
    pub bequest: Option<Bequest>,
    /// Why its logs cannot be read.
    pub trouble: Option<Since<String>>,
    /// The rest is worked out by [`Self::plan`].
    pub due: Option<Since<Due>>,
    /// Where the settlement that the board would take now leads.
    pub postable: Option<Since<Tip>>,
    /// What its next round will consume, once an input makes that round certain.
    pub stock: Option<Demand>,
    /// The next time at which something changes with no log to say so.
    pub moment: u64,
}

impl Case {
    /// A job none of whose logs have been read.
    pub fn new(mut job: Job, head: Status, profiles: BTreeMap<B256, Arc<Profile>>, origin: Origin) -> Self {
        job.status.events = 0;
        Self {
            job,
            head,
            profiles,
            origin,
            read: Bookmark::default(),
            now: 0,
            last_input: 0,
            branches: Branches::default(),
            pruned_rounds: 0,
            bad: BTreeMap::new(),
            sharing: B256::ZERO,
            promise: None,
            accepted: false,
            bequest: None,
            trouble: None,
            due: None,
            postable: None,
            stock: None,
            moment: 0,
        }
    }

    pub fn is_running(&self) -> bool {
        self.job.status.phase == Phase::Running
    }

    pub fn note_acceptance(&mut self) {
        self.accepted = true;
        self.promise = None;
    }

    /// The first input that no final round covers.
    pub fn first_unsettled(&self) -> u32 {
        self.job.status.rounds.saturating_mul(self.job.schema.batch.into())
    }

    pub fn final_tip(&self) -> Tip {
        Tip::of(&self.job.status)
    }

    pub fn mined_tip(&self) -> Tip {
        if self.head.rounds > self.job.status.rounds { Tip::of(&self.head) } else { self.final_tip() }
    }

    /// The end of the branch that this node builds on.
    pub fn best_tip(&self) -> Tip {
        self.branches.furthest(self.mined_tip())
    }

    pub fn proved_rounds(&self) -> u32 {
        self.best_tip().rounds
    }

    /// The results that lead from the final state to `tip`.
    pub fn path(&self, tip: Tip) -> Option<Vec<&Proved>> {
        self.branches.path(self.final_tip(), tip)
    }

    /// The round that follows `tip`, if its inputs are final.
    pub fn round_at(&self, tip: Tip) -> Option<Round> {
        let mut unsettled = Unsettled::none(&self.job);
        for proved in self.path(tip)? {
            unsettled.rounds += 1;
            unsettled.rejected += proved.openings.len() as u32;
            if !proved.new_state.is_empty() {
                unsettled.state.clone_from(&proved.new_state);
            }
        }
        self.job.due_after(&unsettled, self.now)
    }

    /// Whether the job still has the state that it was handed by another committee.
    pub fn has_inherited_state(&self) -> bool {
        self.origin.crossing.is_some() && self.job.state == self.origin.state
    }

    /// The store's key for the state with this digest. Two sharings of one state must never be mixed, so
    /// that of a handed state names its sharing, and it has none until one is accepted.
    pub fn state_key(&self, digest: B256) -> Option<B256> {
        if self.origin.crossing.is_none() || digest != keccak256(&self.origin.state) {
            return Some(digest);
        }
        (!self.sharing.is_zero()).then(|| self.handed_key(self.sharing))
    }

    /// The store's key for the first state under this `sharing`.
    pub fn handed_key(&self, sharing: B256) -> B256 {
        Hasher::tagged("ampc/handed").bytes(&self.origin.state).bytes(sharing).finish()
    }

    /// Works out what is due. `is_stored` says whether the store has the state with some key.
    pub fn plan(&mut self, policy: &Policy, is_stored: impl Fn(B256) -> bool) {
        let due = if self.is_running() { self.due_round(&is_stored) } else { self.due_handover(policy, &is_stored) };
        let same = self.due.filter(|old| due.is_some_and(|due| due.offer.topic == old.what.offer.topic));
        self.due = due.map(|what| Since { what, since: same.map_or_else(Instant::now, |old| old.since) });
        if let (None, Some(Due { offer: Offer { topic: Topic::Round { job, number }, missing, .. }, .. })) = (same, due)
        {
            let _job = tracing::info_span!("job", id = %job).entered();
            let _round = tracing::info_span!("round", number).entered();
            tracing::info!(
                has_state = !missing.state,
                "{}",
                if self.is_running() { "the round is due" } else { "the handover is due" }
            );
        }

        let best = self.best_tip();
        let unmined = self.branches.path(self.mined_tip(), best).filter(|_| self.head.phase == Phase::Running);
        let postable = unmined.and_then(|path| path.first().map(|proved| Tip::after(proved)));
        let same = self.postable.filter(|old| postable.is_some_and(|tip| tip.rounds == old.what.rounds));
        self.postable = postable.map(|what| Since { what, since: same.map_or_else(Instant::now, |old| old.since) });

        let unproved = best.rounds.saturating_mul(self.job.schema.batch.into());
        let certain = self.is_running() && self.job.inputs.range(unproved..).any(|(_, input)| input.live());
        self.stock = self.profiles.get(&self.job.status.program).filter(|_| certain).map(|profile| profile.stock);
        self.moment = self.next_moment();
    }

    fn due_round(&self, is_stored: &impl Fn(B256) -> bool) -> Option<Due> {
        let tip = self.best_tip();
        if self.head.phase != Phase::Running || tip.rounds >= self.mined_tip().rounds.saturating_add(MAX_AHEAD) {
            return None;
        }
        let round = self.round_at(tip)?;
        let mut missing = Missing { state: self.lacks(&round.old_state, is_stored)?, slots: U256::ZERO };
        for (number, _) in round.inputs().filter(|(number, _)| self.bad.contains_key(number)) {
            missing.slots.set_bit((number - round.first) as usize, true);
        }
        // A long job's later rounds go behind other jobs' first ones.
        let arrived = round.inputs().map(|(_, record)| record.time).max().unwrap_or(self.last_input);
        Some(self.offer(tip, missing, arrived.saturating_add(SECONDS_PER_ROUND * u64::from(round.number))))
    }

    /// A handover counts as the round after the last.
    fn due_handover(&self, policy: &Policy, is_stored: &impl Fn(B256) -> bool) -> Option<Due> {
        let bequest = self.bequest.as_ref().filter(|bequest| bequest.certificate.is_none())?;
        if bequest.committee == self.job.terms.committee || !policy.hand_to.contains(&bequest.committee) {
            return None;
        }
        let missing = Missing { state: self.lacks(&self.job.state, is_stored)?, slots: U256::ZERO };
        Some(self.offer(self.final_tip(), missing, self.last_input))
    }

    fn lacks(&self, state: &[u8], is_stored: &impl Fn(B256) -> bool) -> Option<bool> {
        let key = self.state_key(keccak256(state))?;
        Some(!is_blank(state) && !is_stored(key))
    }

    fn offer(&self, tip: Tip, missing: Missing, rank: u64) -> Due {
        Due {
            offer: Offer { topic: Topic::Round { job: self.job.id, number: tip.rounds }, state: tip.state, missing },
            rank,
            // A node hands a state over only if its own policy says so.
            promised: self.accepted && self.is_running(),
        }
    }

    fn next_moment(&self) -> u64 {
        if self.now == 0 {
            return 0;
        }
        let terms = &self.job.terms;
        let delivered = self.job.inputs.values().filter(|input| input.delivered());
        let windows = delivered.map(|input| input.record.time.saturating_add(u64::from(terms.window) + 1));
        let moments = windows.chain([terms.closesAt, terms.deliverBy, terms.deadline.saturating_add(1)]);
        moments.filter(|moment| *moment > self.now && self.is_running()).min().unwrap_or(u64::MAX)
    }
}
