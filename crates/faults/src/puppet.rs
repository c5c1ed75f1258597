//! A faulty node: the honest code, behind a link that holds its key and changes what it hears and says.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy_primitives::{B256, Bytes};
use ampc_mpc::wire;
use ampc_node::attempt::{Cancelled, Hello, Keyring, Letter, Link, Message, Notice, Order, Proposal};
use ampc_snark::{Bn254, G1};
use ark_ec::{AffineRepr, PrimeGroup};

use crate::plan::{PASSED, Part, READY};
use crate::usurper::{MARGIN, Usurper};
use crate::{Cabal, Harm, Port, Reign, Sabotage, Trick, Workload};

/// The digest that ends most messages of the fast path.
const DIGEST: usize = 32;

/// The link of one faulty node.
pub struct Puppet<'a> {
    port: Port<'a>,
    cabal: &'a Cabal,
    keys: &'a dyn Keyring,
    usurper: Usurper,
    view: u32,
    part: Option<Part>,
    /// Whether it has made the attempt's one false report, or given up the attempt that it leads.
    reported: bool,
    ended: bool,
    /// The first message that it ever sent in each step after "ready", by step and recipient.
    old: BTreeMap<(u32, usize), (B256, Bytes)>,
}

impl<'a> Puppet<'a> {
    /// It signs what it changes with `keys`.
    pub fn new(port: Port<'a>, cabal: &'a Cabal, keys: &'a dyn Keyring) -> Self {
        let usurper = Usurper::default();
        Self { port, cabal, keys, usurper, view: 0, part: None, reported: false, ended: false, old: BTreeMap::new() }
    }

    /// How this node leads, in its own view.
    fn reign(&self) -> Option<Reign> {
        self.cabal.reign(self.view).filter(|_| self.cabal.leader(self.view) == self.port.me())
    }

    fn pass(&mut self, to: usize, message: Message) {
        self.port.send(to, message.to_bytes());
    }

    fn cheat(&mut self, delay: Duration, to: usize, message: Message) {
        self.cabal.note_delivered();
        self.port.send_after(delay, to, message.to_bytes());
    }

    fn cast(&mut self, proposal: &Proposal) {
        if self.part.is_none_or(|part| part.attempt != proposal.attempt()) {
            self.part = Some(self.cabal.part(self.port.me(), proposal));
            self.reported = false;
            self.ended = false;
        }
    }

    fn greet(&mut self, to: usize, mut hello: Hello) {
        self.view = hello.view;
        hello.wish = hello.view + u32::from(self.cabal.reign(hello.view).is_none());
        hello.fast = self.cabal.sabotage != Sabotage::Decline;
        self.pass(to, Message::Hello(hello));
    }

    fn report(&mut self, part: Part, delay: Duration, notice: Notice) {
        if !std::mem::replace(&mut self.reported, true) {
            self.cheat(delay, part.leader, Message::Notice { attempt: part.attempt, notice });
        }
    }

    fn send_letter(&mut self, hop: usize, mut letter: Letter, part: Part) {
        let waits = self.cabal.waits;
        let to_victim = letter.to == part.victim;
        let at = |step: u32| letter.step == step;
        let spoiled = Notice::Spoiled { batch: 0 };
        let mut delay = Duration::ZERO;
        let before = letter.payload.clone();
        match part.trick {
            Some(Trick::GreetOnly) => return self.cabal.note_delivered(),
            Some(Trick::NeverConfirm) if at(0) => return self.cabal.note_delivered(),
            Some(Trick::Withhold { step }) if at(step) && to_victim => return self.cabal.note_delivered(),
            Some(Trick::Grudge) if to_victim && !letter.sealed => return self.cabal.note_delivered(),
            Some(Trick::FalseStuck) => self.report(part, Duration::ZERO, Notice::Stuck),
            Some(Trick::FalseSpoiled { step }) if at(step) => self.report(part, Duration::ZERO, spoiled),
            Some(Trick::FalseReceipts) if at(4) => self.report(part, Duration::ZERO, spoiled),
            // The report lands before, among or after the members' "ready".
            Some(Trick::TwoVerdicts) if at(PASSED) => {
                self.report(part, Duration::from_millis(part.attempt[0].into()) / 2, spoiled)
            }
            Some(Trick::Strand) if at(READY) && to_victim && !letter.sealed => return self.cabal.note_delivered(),
            Some(Trick::Maroon) if at(READY) && to_victim => return self.cabal.note_delivered(),
            Some(Trick::LateSpoiled) if at(READY) => self.report(part, waits.preprocessing + waits.lag, spoiled),
            Some(Trick::LateStuck) if letter.sealed => return self.cabal.note_delivered(),
            Some(Trick::LateStuck) if at(READY) => {
                self.report(part, waits.preprocessing + waits.lag - waits.lateness, Notice::Stuck)
            }
            Some(Trick::WrongValue { step }) if at(step) && to_victim => letter.payload = flip(&letter.payload, 1),
            Some(Trick::FalseSeed | Trick::NoSeed) if at(1) && to_victim => letter.payload = flip(&letter.payload, 1),
            Some(Trick::Malformed { step }) if at(step) && to_victim => {
                letter.payload = letter.payload.slice(..letter.payload.len().saturating_sub(1));
            }
            Some(Trick::JustInTime) if at(0) && !letter.sealed => delay = waits.direct - MARGIN,
            Some(Trick::JustInTime) if at(self.own_step()) && letter.sealed => delay = waits.lateness / 2 - MARGIN,
            Some(Trick::Dawdle) if !letter.sealed => return self.cabal.note_delivered(),
            Some(Trick::Dawdle) if at(self.own_step()) => delay = waits.lateness - MARGIN,
            _ => {}
        }
        match delay.is_zero() && letter.payload == before {
            true => self.pass(hop, Message::Letter(letter)),
            false => self.cheat(delay, hop, Message::Letter(letter.signed(self.keys))),
        }
    }

    /// Colluders are late in different steps, so that their delays add up.
    fn own_step(&self) -> u32 {
        1 + self.cabal.faulty.nodes().take_while(|node| *node != self.port.me()).count() as u32 % PASSED
    }

    fn send_step(&mut self, to: usize, step: u32, payload: Bytes, part: Part) {
        let attempt = part.attempt;
        if self.reign() == Some(Reign::Exclusive) && !std::mem::replace(&mut self.ended, true) {
            // Every other stall is ended just in time to allow one more attempt.
            let delay = if attempt[0].is_multiple_of(2) {
                self.cabal.waits.preprocessing - 4 * MARGIN
            } else {
                self.cabal.waits.total
            };
            for node in self.cabal.honest().nodes() {
                self.cheat(delay, node, Message::Order { attempt, order: Order::End });
            }
        }
        let (old_attempt, old_payload) = self.old.entry((step, to)).or_insert((!attempt, flip(&payload, 1))).clone();
        match part.trick.filter(|_| !self.cabal.faulty.contains(to)) {
            Some(Trick::SilentOnline | Trick::GreetOnly | Trick::LateSpoiled | Trick::LateStuck) => {
                self.cabal.note_delivered()
            }
            Some(Trick::Strand) if step > READY + Workload::BULKY.steps => self.cabal.note_delivered(),
            Some(Trick::Maroon) if step > READY + Workload::LONG.steps => self.cabal.note_delivered(),
            Some(Trick::LieOnline) => {
                self.cheat(Duration::ZERO, to, Message::Step { attempt, step, payload: lie(&payload, 1 + to as u8) })
            }
            Some(Trick::Replay) => {
                for attempt in [old_attempt, attempt] {
                    self.cheat(Duration::ZERO, to, Message::Step { attempt, step, payload: old_payload.clone() });
                }
            }
            _ => self.pass(to, Message::Step { attempt, step, payload }),
        }
    }

    fn send_fast_step(&mut self, to: usize, step: u32, payload: Bytes, part: Part) {
        let attempt = part.attempt;
        let harm = self.cabal.harm(self.port.me(), attempt, step).filter(|_| !self.cabal.faulty.contains(to));
        let mut delay = Duration::ZERO;
        let payload = match harm {
            Some(Harm::Silent) => return self.cabal.note_sabotaged(),
            Some(Harm::Late) => {
                delay = 2 * self.cabal.waits.direct - Duration::from_secs(1);
                payload
            }
            Some(Harm::Wrong) => lie_before_digest(&payload),
            Some(Harm::TwoFaced) if to == part.victim => lie_before_digest(&payload),
            Some(Harm::CutShort) if to == part.victim => payload.slice(..payload.len().saturating_sub(1)),
            _ => return self.pass(to, Message::Step { attempt, step, payload }),
        };
        self.cabal.note_sabotaged();
        self.port.send_after(delay, to, Message::Step { attempt, step, payload }.to_bytes());
    }

    fn send_notice(&mut self, to: usize, notice: Notice, part: Part) {
        let attempt = part.attempt;
        let notice = match (part.trick, notice) {
            (Some(Trick::GreetOnly), _) | (Some(Trick::NoSeed), Notice::Testimony { .. }) => {
                return self.cabal.note_delivered();
            }
            (Some(Trick::FalseSeed), Notice::Testimony { seed, receipts }) => {
                Notice::Testimony { seed: !seed, receipts }
            }
            (Some(Trick::FalseReceipts), Notice::Testimony { seed, mut receipts }) => {
                receipts.iter_mut().for_each(|receipt| receipt.hash = !receipt.hash);
                Notice::Testimony { seed, receipts }
            }
            (_, notice) => return self.pass(to, Message::Notice { attempt, notice }),
        };
        self.cheat(Duration::ZERO, to, Message::Notice { attempt, notice });
    }

    /// Whether the honest code behind the link gets to hear this.
    fn admits(&mut self, from: usize, message: &Message) -> bool {
        match (message, self.reign()) {
            (Message::Propose { proposal, .. }, _) => self.cast(proposal),
            (Message::Hello(hello), Some(reign @ (Reign::Filibuster | Reign::TwoProposals)))
                if hello.view == self.view =>
            {
                self.usurper.hear(&mut self.port, self.cabal, reign, from, hello);
            }
            (Message::Hello(hello), Some(Reign::Exclusive)) if hello.wish <= self.view => {
                let left_out = self.cabal.honest().nodes().take(self.cabal.faulty.size()).any(|node| node == from);
                return !left_out;
            }
            _ => {}
        }
        true
    }
}

impl Link for Puppet<'_> {
    fn send(&mut self, to: usize, frame: Vec<u8>) {
        let message = Message::from_bytes(&frame).expect("the honest code sends well-formed frames");
        let usurped = matches!(self.reign(), Some(Reign::Silent | Reign::Filibuster | Reign::TwoProposals));
        let part = self.part.filter(|part| Some(part.attempt) == message.attempt());
        match (message, part) {
            (Message::Hello(hello), _) => self.greet(to, hello),
            // A faulty node keeps any result to itself.
            (Message::Results(_), _) if !self.cabal.faulty.contains(to) => {}
            (Message::Results(results), _) => self.pass(to, Message::Results(results)),
            _ if usurped => self.cabal.note_delivered(),
            (Message::Propose { proposal, ancestry }, _) => {
                self.cast(&proposal);
                self.pass(to, Message::Propose { proposal, ancestry });
            }
            (Message::Letter(letter), Some(part)) if letter.from == self.port.me() => {
                self.send_letter(to, letter, part)
            }
            (Message::Letter(_), Some(part)) if self.reign() == Some(Reign::Censor) && to == part.victim => {
                self.cabal.note_delivered()
            }
            (Message::Step { step, payload, .. }, Some(part)) if part.fast => {
                self.send_fast_step(to, step, payload, part)
            }
            // A faulty member lets the others wait.
            (Message::Order { .. }, Some(part)) if part.fast => {}
            (Message::Step { step, payload, .. }, Some(part)) => self.send_step(to, step, payload, part),
            (Message::Notice { notice, .. }, Some(part)) => self.send_notice(to, notice, part),
            (message, _) => self.pass(to, message),
        }
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        let received = self.port.receive(deadline)?;
        let Some((from, frame)) = received else { return Ok(None) };
        let Ok(mut message) = Message::from_bytes(&frame) else { return Ok(None) };
        // As the leader, it then proposes no fast attempt either.
        if let Message::Hello(hello) = &mut message {
            hello.fast &= self.cabal.sabotage != Sabotage::Decline;
        }
        Ok(self.admits(from, &message).then(|| (from, message.to_bytes())))
    }

    fn now(&self) -> Duration {
        self.port.now()
    }
}

/// Changes the first scalar, and keeps it one. It does the same under a letter's encryption.
fn flip(payload: &[u8], by: u8) -> Bytes {
    let mut payload = payload.to_vec();
    payload.iter_mut().take(1).for_each(|byte| *byte ^= by);
    payload.into()
}

/// Changes the first point or scalar, and keeps the message well-formed.
fn lie(payload: &[u8], by: u8) -> Bytes {
    let points = wire::decode_points::<G1<Bn254>>(payload, payload.len() / wire::point_size::<G1<Bn254>>());
    let Some(points) = points.filter(|points| !points.is_empty()) else { return flip(payload, by) };
    let mut points: Vec<_> = points.iter().map(|point| point.into_group()).collect();
    points[0] += G1::<Bn254>::generator().mul_bigint([u64::from(by)]);
    wire::encode_points(&points).into()
}

/// Changes the last point, which is a slice if there is one, or else the first scalar. The digest stays right.
fn lie_before_digest(payload: &[u8]) -> Bytes {
    let point = wire::point_size::<G1<Bn254>>();
    let last_point = payload.len().checked_sub(point + DIGEST).map(|start| start..start + point);
    match last_point.filter(|last| wire::decode_points::<G1<Bn254>>(&payload[last.clone()], 1).is_some()) {
        Some(last) => [&payload[..last.start], &lie(&payload[last.clone()], 1), &payload[last.end..]].concat().into(),
        None => flip(payload, 1),
    }
}
