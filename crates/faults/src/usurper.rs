//! A leader that runs no attempt at all. It only keeps the honest nodes busy, for as long as they let it.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy_primitives::B256;
use ampc_node::attempt::{Hello, Link, Message, NodeSet, Order, Proposal, Results, Topic};

use crate::{Cabal, Port, Reign, Sabotage, TIMING};

/// How close to an honest node's deadline the faulty ones dare to go.
pub(crate) const MARGIN: Duration = Duration::from_millis(400);

#[derive(Default)]
pub(crate) struct Usurper {
    /// Each honest node's latest greeting, while that node is free.
    free: BTreeMap<usize, Hello>,
    /// Since when they have been waiting for a proposal.
    since: Option<Duration>,
    /// Until when the last attempt keeps them.
    busy_until: Duration,
}

impl Usurper {
    pub fn hear(&mut self, port: &mut Port<'_>, cabal: &Cabal, reign: Reign, from: usize, hello: &Hello) {
        let now = port.now();
        if cabal.faulty.contains(from) || now < self.busy_until || hello.ticket.is_none() || hello.offers.is_empty() {
            return;
        }
        self.free.insert(from, hello.clone());
        let last_moment = *self.since.get_or_insert(now) + TIMING.for_leader(Duration::ZERO) - MARGIN;
        // A ticket lasts a few greetings, so the proposal is made from the last ones before it is due.
        if self.free.len() < cabal.honest().size() || now + TIMING.gather < last_moment {
            return;
        }
        let me = port.me();
        let offer = hello.offers[0];
        let fast = matches!(offer.topic, Topic::Round { .. })
            && cabal.sabotage != Sabotage::Decline
            && self.free.values().all(|hello| hello.fast);
        let members: NodeSet = if fast { (0..cabal.nodes).collect() } else { cabal.honest().with(me) };
        let digest = match offer.topic {
            Topic::Round { .. } => cabal.digest.unwrap_or(offer.state),
            Topic::Stock(_) => B256::ZERO,
        };
        let tickets =
            members.nodes().map(|node| self.free.get(&node).and_then(|hello| hello.ticket).unwrap_or_default());
        let proposal = Proposal {
            view: hello.view,
            offer,
            digest,
            members,
            tickets: tickets.collect(),
            stock: B256::ZERO,
            relayed: false,
            fast,
        };
        let delay = last_moment.saturating_sub(now);
        let stall = if fast { cabal.waits.fast_step() } else { cabal.waits.preprocessing } - MARGIN;
        for node in cabal.honest().nodes() {
            let proposal = Proposal { relayed: reign == Reign::TwoProposals && node % 2 == 0, ..proposal.clone() };
            let end = Message::Order { attempt: proposal.attempt(), order: Order::End };
            port.send_after(delay, node, Message::Propose { proposal, ancestry: Results::default() }.to_bytes());
            port.send_after(delay + stall, node, end.to_bytes());
            cabal.note_delivered();
        }
        *self = Self { busy_until: now + delay + stall, ..Self::default() };
    }
}
