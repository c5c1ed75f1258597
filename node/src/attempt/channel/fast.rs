//! One member's side of a fast attempt. Nothing is signed or relayed, and any member can end it.

use std::time::Duration;

use alloy_primitives::{B256, Bytes};
use ampc_mpc::{Channel, Error, Need};
use ark_ff::PrimeField;

use super::waiting::{MOMENT, Waiting};
use crate::attempt::floor::Floor;
use crate::attempt::{Message, NodeSet, Order, Proposal, Size, Waits};

pub(in crate::attempt) struct FastChannel<'c, 'a, F: PrimeField> {
    floor: &'c mut Floor<'a, F>,
    proposal: &'c Proposal,
    attempt: B256,
    waits: Waits,
    started: Duration,
    /// The last step that this member has sent, and the members not yet heard in it.
    step: u32,
    awaited: NodeSet,
    step_started: Duration,
    waiting: Vec<Waiting>,
    /// Whether a member has said that it has left.
    deserted: bool,
    /// When this member saw that the round needs no more work.
    done_elsewhere: Option<Duration>,
    /// How long in all this member has waited for the last `t` of the others.
    pub dawdled: Duration,
}

impl<'c, 'a, F: PrimeField> FastChannel<'c, 'a, F> {
    pub fn new(floor: &'c mut Floor<'a, F>, proposal: &'c Proposal, size: Size, waits: Waits) -> Self {
        let mut channel = Self {
            started: floor.now(),
            step_started: floor.now(),
            waiting: (0..floor.seat.nodes).map(|_| Waiting::new(size)).collect(),
            floor,
            proposal,
            attempt: proposal.attempt(),
            waits,
            step: 0,
            awaited: proposal.members,
            deserted: false,
            done_elsewhere: None,
            dawdled: Duration::ZERO,
        };
        for from in proposal.members.nodes() {
            for message in channel.floor.take_early(from, channel.attempt) {
                channel.handle(from, message);
            }
        }
        channel
    }

    /// Leaves the attempt, with this member's `result` or with none. Gives how long it took.
    pub fn leave(self, result: Option<&[u8]>) -> Duration {
        tracing::debug!(steps = self.step, "the fast attempt is over");
        self.floor.link.hold(NodeSet::default());
        self.floor.adopt(result.into_iter());
        // A result from elsewhere goes out before the word that this member has left.
        self.floor.keep_up();
        if result.is_none() {
            for to in self.proposal.members.without(self.floor.seat.me).nodes() {
                self.floor.send(to, Message::Order { attempt: self.attempt, order: Order::End });
            }
        }
        self.floor.now() - self.started
    }

    /// The next message of the step, or `None` at `until`.
    fn next(&mut self, until: Duration) -> Result<Option<(usize, Vec<u8>)>, Error> {
        let mut looked = false;
        loop {
            for from in self.awaited.nodes() {
                if let Some(payload) = self.waiting[from].take(self.step) {
                    self.awaited = self.awaited.without(from);
                    return Ok(Some((from, payload.into())));
                }
            }
            if self.awaited.is_empty() || (looked && self.floor.now() >= until) {
                return Ok(None);
            }
            self.pump(until)?;
            looked = true;
        }
    }

    /// Waits for one message until `until`, unless the attempt is over.
    fn pump(&mut self, until: Duration) -> Result<(), Error> {
        let now = self.floor.now();
        let topic = self.proposal.offer.topic;
        let grace = self.floor.views.timing().grace();
        let mut deadline = (self.started + self.waits.fast_total()).min(self.step_started + self.waits.fast_step());
        // Others may be done, but a member that finishes too has its shares of the new state.
        if !self.floor.offers(topic) {
            deadline = deadline.min(*self.done_elsewhere.get_or_insert(now) + grace);
        }
        let overtaken = self.floor.views.view != self.proposal.view || self.floor.must_give_way(topic, self.started);
        if now >= deadline || overtaken || self.deserted {
            return Err(Error::Stalled);
        }
        let release_at = self.step_started + grace;
        let held = self.proposal.members.filter(|node| now < release_at && self.waiting[node].is_far_ahead());
        self.floor.link.hold(held);
        let wake = if held.is_empty() { deadline } else { deadline.min(release_at) };
        let message = self.floor.pump(wake.min(until), Some(self.attempt))?;
        if self.awaited.size() <= self.floor.seat.threshold {
            self.dawdled += self.floor.now() - now;
        }
        if let Some((from, message)) = message {
            self.handle(from, message);
        }
        self.floor.keep_up();
        Ok(())
    }

    fn handle(&mut self, from: usize, message: Message) {
        match message {
            _ if !self.proposal.members.contains(from) => {}
            Message::Step { step, payload, .. } if step >= self.step => self.waiting[from].put(step, payload),
            Message::Order { order: Order::End, .. } => self.deserted = true,
            _ => {}
        }
    }
}

impl<F: PrimeField> Channel for FastChannel<'_, '_, F> {
    fn send(&mut self, to: usize, step: u32, payload: &[u8]) {
        if step != self.step {
            self.step = step;
            self.step_started = self.floor.now();
            self.awaited = self.proposal.members;
            self.waiting.iter_mut().for_each(|waiting| drop(waiting.take(step - 1)));
        }
        let payload = Bytes::copy_from_slice(payload);
        if to == self.floor.seat.me {
            self.waiting[to].put(step, payload);
        } else {
            self.floor.send(to, Message::Step { attempt: self.attempt, step, payload });
        }
    }

    fn receive(&mut self, _: u32, _: Need) -> Result<(usize, Vec<u8>), Error> {
        self.next(Duration::MAX)?.ok_or(Error::Stalled)
    }

    fn poll(&mut self, _: u32) -> Result<Option<(usize, Vec<u8>)>, Error> {
        self.next(self.floor.now() + MOMENT)
    }
}
