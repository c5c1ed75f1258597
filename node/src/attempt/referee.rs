//! The leader's duties within an attempt. When a member is stuck, all letters go through the leader,
//! which then sees for itself who is silent. When a batch is spoiled, it holds an inquest.

use std::collections::BTreeMap;
use std::time::Duration;

use super::inquest::Inquest;
use super::{Letter, NodeSet};

/// How many steps an honest member can be ahead of the step being relayed.
const AHEAD: u32 = 2;

/// Passes letters on, a step at a time.
struct Relay {
    /// The earliest step that some member has not supplied in full.
    step: u32,
    /// For that step and the next ones: each sender's recipients so far.
    supplied: BTreeMap<u32, [NodeSet; 32]>,
    /// Letters of those next steps.
    early: Vec<Letter>,
    /// How much more waiting is held against nobody.
    allowance: Duration,
}

pub(super) struct Referee {
    members: NodeSet,
    quorum: usize,
    ready_step: u32,
    relay: Option<Relay>,
    pub inquest: Option<Inquest>,
    /// The members that were found faulty with no need to end the attempt.
    pub convicted: NodeSet,
    /// How long each member has kept the leader waiting, after `n − t` had answered.
    lateness: [Duration; 32],
}

impl Referee {
    pub fn new(members: NodeSet, quorum: usize, ready_step: u32) -> Self {
        let lateness = [Duration::ZERO; 32];
        Self { members, quorum, ready_step, relay: None, inquest: None, convicted: NodeSet::default(), lateness }
    }

    /// Starts relaying, unless it has. The leader is at `own_step`, so every member has sent the one before.
    pub fn start_relay(&mut self, own_step: u32, allowance: Duration) -> bool {
        let step = own_step.min(self.ready_step).saturating_sub(1);
        let fresh = self.relay.is_none();
        self.relay.get_or_insert(Relay { step, supplied: BTreeMap::new(), early: Vec::new(), allowance });
        fresh
    }

    /// Whether every member's "ready" has been passed on to every other.
    pub fn has_relayed_all(&self) -> bool {
        self.relay.as_ref().is_some_and(|relay| relay.step > self.ready_step)
    }

    pub fn is_relaying(&self) -> bool {
        self.relay.is_some() && !self.has_relayed_all()
    }

    /// Whether `letter` is one that the relay still needs.
    pub fn needs(&self, letter: &Letter) -> bool {
        let Some(relay) = &self.relay else { return false };
        let had = relay.supplied.get(&letter.step).is_some_and(|senders| senders[letter.from].contains(letter.to));
        let timely = (relay.step..=self.ready_step.min(relay.step + AHEAD)).contains(&letter.step);
        timely && !had && self.members.without(letter.from).contains(letter.to)
    }

    /// Takes a needed letter whose signature holds. Gives the letters to pass on now.
    pub fn supply(&mut self, letter: Letter) -> Vec<Letter> {
        let Some(relay) = &mut self.relay else { return Vec::new() };
        let recipients = &mut relay.supplied.entry(letter.step).or_default()[letter.from];
        *recipients = recipients.with(letter.to);
        relay.early.push(letter);
        while relay.complete(self.members) == self.members {
            relay.supplied.remove(&relay.step);
            relay.step += 1;
        }
        relay.early.extract_if(.., |letter| letter.step <= relay.step).collect()
    }

    /// Counts `waited` against the members that are keeping the leader waiting.
    pub fn charge(&mut self, waited: Duration) {
        let charged = waited.saturating_sub(self.allowance());
        if let Some(relay) = &mut self.relay {
            relay.allowance = relay.allowance.saturating_sub(waited);
        }
        self.awaited().nodes().for_each(|node| self.lateness[node] += charged);
    }

    fn allowance(&self) -> Duration {
        self.relay.as_ref().map_or(Duration::ZERO, |relay| relay.allowance)
    }

    /// The members that have been late by `limit` or more.
    pub fn late_by(&self, limit: Duration) -> NodeSet {
        self.members.filter(|node| self.lateness[node] >= limit)
    }

    /// How long until an awaited member is late by `limit`.
    pub fn patience(&self, limit: Duration) -> Option<Duration> {
        self.awaited().nodes().map(|node| self.allowance() + limit.saturating_sub(self.lateness[node])).min()
    }

    /// The members that owe an answer which `n − t` have given.
    fn awaited(&self) -> NodeSet {
        let answered = match (&self.inquest, &self.relay) {
            (Some(inquest), _) => inquest.witnesses(),
            (None, Some(relay)) => relay.complete(self.members),
            (None, None) => self.members,
        };
        if answered.size() >= self.quorum { self.members - answered } else { NodeSet::default() }
    }
}

impl Relay {
    /// The members that have supplied all their letters of the step.
    fn complete(&self, members: NodeSet) -> NodeSet {
        let Some(senders) = self.supplied.get(&self.step) else { return NodeSet::default() };
        members.filter(|node| senders[node] == members.without(node))
    }
}
