//! One member's side of one attempt: its channel to the others, and its deadlines.

mod fast;
mod letters;
mod orders;
mod waiting;

use std::collections::VecDeque;
use std::time::Duration;

use alloy_primitives::{B256, Bytes};
use ampc_mpc::{Channel, Error, Need, Schedule, Spoiled};
use ark_ff::PrimeField;

use super::floor::Floor;
use super::letter::Seed;
use super::referee::Referee;
use super::{Message, NodeSet, Notice, Order, Proposal, Receipt, Size, Topic, Waits};
pub(super) use fast::FastChannel;
use waiting::{MOMENT, Waiting};

/// Why an attempt is over for this member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The node is stopping.
    Cancelled,
    /// The deadline passed, the view changed, or the leader left.
    Abandoned,
    /// This node, as the leader, found these members faulty.
    Blamed(NodeSet),
}

/// A letter that this member may have to send again, through the leader.
struct Sent {
    step: u32,
    to: usize,
    payload: Bytes,
}

pub(super) struct AttemptChannel<'c, 'a, F: PrimeField> {
    floor: &'c mut Floor<'a, F>,
    proposal: &'c Proposal,
    attempt: B256,
    leader: usize,
    schedule: &'c Schedule,
    seed: &'c Seed,
    waits: Waits,
    started: Duration,
    /// The last step that this member has sent, and the members not yet heard in it.
    step: u32,
    awaited: NodeSet,
    step_started: Duration,
    waiting: Vec<Waiting>,
    sent: VecDeque<Sent>,
    receipts: Vec<Receipt>,
    /// Whether letters go through the leader.
    pub relayed: bool,
    reported_stuck: bool,
    /// Whether this member has answered an inquest, and whether it revealed its seed in that.
    testified: bool,
    revealed: bool,
    /// When the leader left.
    leader_left: Option<Duration>,
    /// The leader's own.
    pub referee: Option<Referee>,
    pub ending: Option<Ending>,
}

impl<'c, 'a, F: PrimeField> AttemptChannel<'c, 'a, F> {
    pub fn new(
        floor: &'c mut Floor<'a, F>,
        proposal: &'c Proposal,
        schedule: &'c Schedule,
        seed: &'c Seed,
        size: Size,
        waits: Waits,
    ) -> Self {
        let (seat, leader) = (floor.seat, floor.views.leader());
        let mut referee =
            (leader == seat.me).then(|| Referee::new(proposal.members, seat.quorum(), schedule.ready_step()));
        if let Some(referee) = referee.as_mut().filter(|_| proposal.relayed) {
            referee.start_relay(0, Duration::ZERO);
        }
        Self {
            started: floor.now(),
            step_started: floor.now(),
            floor,
            proposal,
            attempt: proposal.attempt(),
            leader,
            schedule,
            seed,
            waits,
            step: 0,
            awaited: proposal.members,
            waiting: (0..seat.nodes).map(|_| Waiting::new(size)).collect(),
            sent: VecDeque::new(),
            receipts: Vec::new(),
            relayed: proposal.relayed,
            reported_stuck: false,
            testified: false,
            revealed: false,
            leader_left: None,
            referee,
            ending: None,
        }
    }

    /// Returns once every member has signed for this very proposal. Nothing is sealed to a ticket before that.
    pub fn confirm(&mut self) -> Result<(), Error> {
        let members = self.proposal.members;
        members.nodes().for_each(|to| self.send(to, 0, &[]));
        for from in members.nodes() {
            for message in self.floor.take_early(from, self.attempt) {
                self.handle(from, message);
            }
        }
        members.nodes().try_for_each(|_| self.receive(0, Need::All).map(drop))
    }

    /// Reports a spoiled batch, and stays for the inquest.
    pub fn accuse(&mut self, Spoiled { batch }: Spoiled) -> Error {
        self.notify(Notice::Spoiled { batch });
        self.stay(|_| false).expect_err("only the attempt's end stops the wait")
    }

    /// Stays after "ready" until every member is sure to have all of it. A stock has no result to hand on.
    pub fn see_others_through(&mut self) -> Result<(), Error> {
        if !self.floor.seat.keys.is_binding() {
            return Ok(());
        }
        self.start_relay();
        self.stay(|channel| {
            channel.leader_left.is_some() || channel.referee.as_ref().is_some_and(Referee::has_relayed_all)
        })
    }

    /// Leaves the attempt, and gives how long it took.
    pub fn leave(&mut self) -> Duration {
        self.floor.link.hold(NodeSet::default());
        if self.referee.is_some() {
            // A result goes out before the word that the leader has left.
            self.floor.keep_up();
            self.order(Order::End);
        }
        self.floor.now() - self.started
    }

    pub fn said_ready(&self) -> bool {
        self.step >= self.schedule.ready_step()
    }

    /// Whether this member has every member's "ready".
    fn is_through(&self) -> bool {
        self.is_online() || (self.said_ready() && self.awaited.is_empty())
    }

    fn is_online(&self) -> bool {
        self.step > self.schedule.ready_step()
    }

    /// Whether this node, as the leader, has gone past "ready" while some member may still lack it.
    fn owes_relay(&self) -> bool {
        self.is_online() && self.referee.as_ref().is_some_and(Referee::is_relaying)
    }

    /// How long an honest leader can take to bring this member past "ready", or to end the attempt.
    pub fn time_for_refereeing(&self) -> Duration {
        if self.said_ready() { self.waits.after_ready() } else { self.waits.preprocessing }
    }

    /// Whether the leader has left with no result. Faulty members could keep the rest going, and then stall them.
    fn is_called_off(&self) -> bool {
        let grace = self.floor.views.timing().grace();
        self.leader_left.is_some_and(|left| self.floor.now() >= left + grace)
            && self.floor.offers(self.proposal.offer.topic)
    }

    /// Takes in this member's own result.
    pub fn adopt(&mut self, result: &[u8]) {
        self.floor.adopt([result].into_iter());
    }

    fn stay(&mut self, done: impl Fn(&Self) -> bool) -> Result<(), Error> {
        while !done(self) {
            if self.is_closing() {
                return Err(self.end(Ending::Abandoned));
            }
            self.pump(Duration::MAX)?;
        }
        Ok(())
    }

    /// The next message of the step, or `None` at `until`.
    fn next(&mut self, until: Duration) -> Result<Option<(usize, Vec<u8>)>, Error> {
        let mut closes_at = None;
        let mut looked = false;
        loop {
            // A member that has revealed its seed must never say "ready". A leader computes no further
            // while it relays, since only its waiting shows who is late.
            let may_go_on = !self.revealed && self.ending.is_none() && !self.owes_relay();
            for from in self.awaited.nodes().filter(|_| may_go_on) {
                if let Some(payload) = self.waiting[from].take(self.step) {
                    self.awaited = self.awaited.without(from);
                    return Ok(Some((from, payload.into())));
                }
            }
            let now = self.floor.now();
            if self.awaited.is_empty() || (looked && now >= until) {
                return Ok(None);
            }
            // Others may be done, but a member that finishes too has its shares of the new state.
            if self.is_closing() {
                let grace = if self.said_ready() { self.floor.views.timing().grace() } else { Duration::ZERO };
                if now >= *closes_at.get_or_insert(now + grace) {
                    return Err(self.end(Ending::Abandoned));
                }
            }
            self.pump(until.min(closes_at.unwrap_or(Duration::MAX)))?;
            looked = true;
        }
    }

    /// Whether the leader has left, or the round needs no more work.
    fn is_closing(&self) -> bool {
        let topic = self.proposal.offer.topic;
        self.leader_left.is_some() || (matches!(topic, Topic::Round { .. }) && !self.floor.offers(topic))
    }

    /// Waits for one message until `until`, and does what is due.
    fn pump(&mut self, until: Duration) -> Result<(), Error> {
        if let Some(ending) = self.ending {
            return Err(self.end(ending));
        }
        let before = self.floor.now();
        let online = self.is_online();
        let deadline = self.started + if online { self.waits.total } else { self.time_for_refereeing() };
        if before >= deadline
            || self.floor.views.view != self.proposal.view
            || self.floor.must_give_way(self.proposal.offer.topic, self.started)
            || self.is_called_off()
        {
            return Err(self.end(Ending::Abandoned));
        }
        let mut wake = deadline.min(until);
        if !(online || self.relayed || self.reported_stuck) {
            let stuck_at = self.started + self.waits.direct;
            if before >= stuck_at {
                self.reported_stuck = true;
                self.notify(Notice::Stuck);
            }
            wake = wake.min(stuck_at);
        }
        if let Some(patience) = self.referee.as_ref().and_then(|referee| referee.patience(self.waits.lateness)) {
            wake = wake.min(before + patience);
        }
        // A hold is brief, since the step may be waiting for an order or a letter behind the held messages.
        let release_at = self.step_started + self.floor.views.timing().grace();
        let held = self.proposal.members.filter(|node| before < release_at && self.waiting[node].is_far_ahead());
        if !held.is_empty() {
            wake = wake.min(release_at);
        }
        self.floor.link.hold(held);

        let message = self.floor.pump(wake, Some(self.attempt)).map_err(|_| self.end(Ending::Cancelled))?;
        // The leader's own computing is held against nobody.
        if let Some(referee) = &mut self.referee {
            referee.charge(self.floor.link.now() - before);
            let silent = referee.late_by(self.waits.lateness);
            if !silent.is_empty() {
                return Err(self.end(Ending::Blamed(silent)));
            }
        }
        if let Some((from, message)) = message {
            self.handle(from, message);
        }
        self.floor.keep_up();
        Ok(())
    }

    fn handle(&mut self, from: usize, message: Message) {
        if !self.proposal.members.contains(from) {
            return;
        }
        match message {
            Message::Letter(letter) => self.take_letter(from, letter),
            Message::Step { step, payload, .. } if step > self.schedule.ready_step() && step >= self.step => {
                self.waiting[from].put(step, payload);
            }
            Message::Order { order, .. } if from == self.leader => self.obey(order),
            Message::Notice { notice, .. } => self.judge(from, notice),
            _ => {}
        }
    }

    fn end(&mut self, ending: Ending) -> Error {
        match *self.ending.get_or_insert(ending) {
            Ending::Cancelled => Error::Cancelled,
            Ending::Abandoned => Error::Stalled,
            Ending::Blamed(nodes) => Error::Accused(nodes.nodes().collect()),
        }
    }
}

impl<F: PrimeField> Channel for AttemptChannel<'_, '_, F> {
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
        } else if step <= self.schedule.ready_step() {
            self.send_letter(Sent { step, to, payload });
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
