//! The leader's choice of work and members. Only what it has found for itself, in this view, counts.

use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::Path;
use ark_ff::PrimeField;

use super::floor::Floor;
use super::pause::Pause;
use super::{NodeSet, Offer, Proposal, Topic};

#[derive(Default, Clone, Copy)]
struct Record {
    /// It is left out.
    out: Pause,
    /// It is hardly waited for.
    absent: Pause,
    /// Its ticket in the last proposal. It is busy until it shows another.
    spent: Option<B256>,
}

/// The work that members are being gathered for.
#[derive(Clone, Copy)]
struct Target {
    topic: Topic,
    /// When `n − t` nodes were free for it.
    since: Duration,
}

pub(super) enum Choice {
    /// Its digest is still to be filled in, and its work may have no fast path.
    Propose(Proposal),
    WaitUntil(Duration),
}

pub(super) struct Lead {
    pub view: u32,
    records: Vec<Record>,
    relayed: Pause,
    target: Option<Target>,
}

impl Lead {
    pub fn new(view: u32, nodes: usize) -> Self {
        Self { view, records: vec![Record::default(); nodes], relayed: Pause::default(), target: None }
    }

    /// Leaves `nodes` out for a while. `rounds` is how many results this node has seen.
    pub fn exclude(&mut self, nodes: NodeSet, rounds: u64) {
        nodes.nodes().for_each(|node| self.records[node].out.start(rounds));
    }

    /// Has letters relayed from the start for a while, so that a withheld one costs no further wait.
    pub fn keep_relaying(&mut self, rounds: u64) {
        self.relayed.start(rounds);
    }

    /// Takes everyone back: the network was late, so some of them may be honest.
    pub fn forget(&mut self) {
        self.records.iter_mut().for_each(|record| record.out.lift());
    }

    /// `lag` is how long a member may still be busy with the last attempt.
    pub fn choose<F: PrimeField>(&mut self, floor: &Floor<'_, F>, lag: Duration) -> Choice {
        let (now, seat, timing) = (floor.now(), floor.seat, floor.views.timing());
        let free = seat.everyone().filter(|node| {
            let hello = &floor.peers[node].hello;
            hello.view == self.view && hello.ticket.is_some() && hello.ticket != self.records[node].spent
        });
        let willing = |topic: Topic| free & floor.offering(topic);
        let enough = |topic: Topic| willing(topic).size() >= seat.quorum() && willing(topic).contains(seat.me);
        // The target stays for its whole wait, or a node could restart the wait by withdrawing an offer.
        let gathering = |target: &Target| now < target.since + timing.gather + lag;
        self.target.take_if(|target| !floor.offers(target.topic) || !(gathering(target) || enough(target.topic)));
        if self.target.is_none() {
            let first = floor.offers.iter().find(|offer| enough(offer.topic));
            self.target = first.map(|offer| Target { topic: offer.topic, since: now });
        }
        let Some(Target { topic, since }) = self.target else { return Choice::WaitUntil(Duration::MAX) };

        let out = seat.everyone().filter(|node| self.records[node].out.holds(floor.results));
        let awaited = seat.everyone() - out - willing(topic);
        let short = !enough(topic) || (willing(topic) - out).size() < seat.quorum();
        let wait_for = |node: usize| match now.saturating_sub(floor.peers[node].heard) > seat.quiet_after() {
            true => Duration::ZERO,
            false if self.records[node].absent.holds(floor.results) => timing.grace() + lag,
            false => timing.gather + lag,
        };
        let wait = if short { timing.gather + lag } else { awaited.nodes().map(wait_for).max().unwrap_or_default() };
        if now < since + wait {
            return Choice::WaitUntil(since + wait);
        }
        // An honest node need not want a stock.
        if let Topic::Round { .. } = topic {
            awaited.nodes().for_each(|node| self.records[node].absent.start(floor.results));
        }
        let members = if short { willing(topic) } else { willing(topic) - out };
        if short {
            self.forget();
        }
        self.target = None;
        Choice::Propose(self.proposal(floor, topic, members))
    }

    fn proposal<F: PrimeField>(&mut self, floor: &Floor<'_, F>, topic: Topic, members: NodeSet) -> Proposal {
        let own = &floor.peers[floor.seat.me];
        let mut offer: Offer = own.offers[&topic];
        let mut stock = own.hello.stock;
        let mut tickets = Vec::new();
        for node in members.nodes() {
            let peer = &floor.peers[node];
            let theirs = peer.offers[&topic];
            offer.missing = offer.missing.union(theirs.missing);
            offer.missing.state |= theirs.state != offer.state;
            if peer.hello.stock != stock {
                stock = B256::ZERO;
            }
            tickets.extend(peer.hello.ticket);
            self.records[node].spent = peer.hello.ticket;
        }
        let relayed = self.relayed.holds(floor.results);
        let declining = members.filter(|node| !floor.peers[node].hello.fast);
        tracing::debug!(declining = ?declining.nodes().collect::<Vec<_>>(), "asked who would take the fast path");
        let fast =
            !relayed && declining.is_empty() && Path::fastest(members.size(), floor.seat.threshold) != Path::Refereed;
        Proposal { view: self.view, offer, digest: B256::ZERO, members, tickets, stock, relayed, fast }
    }
}
