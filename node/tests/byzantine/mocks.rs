//! Byzantine nodes: the honest code, behind a link that changes what it says.

use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::wire;
use ampc_node::attempt::{Cancelled, Hello, Link, Message, NodeSet};
use ampc_snark::{Bn254, G1};
use ark_ec::{AffineRepr, PrimeGroup};

use crate::network::Sent;

/// The steps in which a member deals, and in which it answers as a king.
const DEAL: u32 = 1;
const REIGN: u32 = 3;
/// The first step after preprocessing and the agreement.
pub const ONLINE: u32 = 11;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// Stops answering, but keeps asking to be in attempts.
    Silent,
    /// Sends everyone the same wrong share.
    WrongShares,
    /// Sends some peers the truth, and each of the others a lie of its own.
    TwoFaced,
    /// Sends an old attempt's messages, under their old name and under the new one.
    Replayer,
    /// Gives one peer a share that is off the polynomial.
    BadDealer,
    /// As a king, shifts a product. Later, opens each masked factor as if its triple were wrong.
    WrongTriple,
    /// Accuses an honest node, then stalls the smaller set in a way that names nobody.
    FalseAccuser,
    /// Proposes different attempts to different peers, or a smallest set that it then stalls.
    BadLeader,
    /// Ends the agreement for most peers, and leaves its victims waiting for its part.
    Holder,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Preprocessing,
    Evaluation,
    Proving,
}

pub struct Mock<'a, L> {
    pub link: L,
    pub me: usize,
    pub fault: Fault,
    pub phase: Phase,
    /// `t` honest nodes to pick on.
    pub victims: NodeSet,
    /// An earlier run of the same round.
    pub old: &'a [Sent],
    /// The length of the prover's one multiplication, by which proving is seen to begin.
    pub product_bytes: usize,
    /// The attempt that has reached its proof.
    pub proving: B256,
    /// How many messages were changed or withheld in the chosen phase.
    pub delivered: usize,
}

/// Shifts the first point or the first `count` scalars, keeping the message well-formed.
fn shifted(payload: &[u8], by: u8, count: usize) -> Vec<u8> {
    if let Some(points) =
        wire::decode_points::<G1<Bn254>>(payload, payload.len() / 64).filter(|points| !points.is_empty())
    {
        let mut points: Vec<_> = points.iter().map(|point| point.into_group()).collect();
        points[0] += G1::<Bn254>::generator().mul_bigint([u64::from(by)]);
        return wire::encode_points(&points);
    }
    let mut payload = payload.to_vec();
    payload.iter_mut().skip(1).step_by(32).take(count).for_each(|byte| *byte ^= by);
    payload
}

impl<L: Link> Mock<'_, L> {
    /// What to send in place of a step's message.
    fn step(&mut self, to: usize, attempt: B256, step: u32, payload: &[u8]) -> Option<Vec<Vec<u8>>> {
        if step >= ONLINE && payload.len() == self.product_bytes {
            self.proving = attempt;
        }
        let phase = if step < ONLINE {
            Phase::Preprocessing
        } else if self.proving == attempt {
            Phase::Proving
        } else {
            Phase::Evaluation
        };
        if step == 0 || phase < self.phase {
            return None;
        }
        let say = |payload: &[u8]| Message::Step { attempt, step, payload }.to_bytes();
        let at = |own: u32| step == own || phase != Phase::Preprocessing;
        match self.fault {
            Fault::Silent => Some(Vec::new()),
            Fault::FalseAccuser | Fault::BadLeader => Some(vec![Message::Leave { attempt }.to_bytes()]),
            Fault::Holder if step != ONLINE - 1 => None,
            Fault::Holder if self.victims.contains(to) => Some(Vec::new()),
            Fault::Holder => Some(vec![say(&shifted(payload, 1, 1))]),
            _ if phase != self.phase || payload.len() < 32 => None,
            Fault::WrongShares => Some(vec![say(&shifted(payload, 1, 1))]),
            Fault::TwoFaced => (to % 2 != self.me % 2).then(|| vec![say(&shifted(payload, 1 + to as u8, 1))]),
            Fault::BadDealer => (at(DEAL) && self.victims.contains(to)).then(|| vec![say(&shifted(payload, 1, 1))]),
            Fault::WrongTriple => {
                at(REIGN).then(|| vec![say(&shifted(payload, 1, if step == REIGN { 1 } else { usize::MAX }))])
            }
            Fault::Replayer => self.old.iter().filter(|sent| (sent.from, sent.to) == (self.me, to)).find_map(|sent| {
                match Message::from_bytes(&sent.frame) {
                    Ok(Message::Step { step: old, payload, .. }) if old == step => {
                        Some(vec![sent.frame.clone(), say(payload)])
                    }
                    _ => None,
                }
            }),
        }
    }
}

impl<L: Link> Link for Mock<'_, L> {
    fn send(&mut self, to: usize, frame: Vec<u8>) {
        let changed = match (Message::from_bytes(&frame).unwrap(), self.fault) {
            (Message::Step { attempt, step, payload }, _) => {
                self.step(to, attempt, step, payload).inspect(|_| self.delivered += 1)
            }
            (Message::Leave { .. }, Fault::Silent) => Some(Vec::new()),
            (Message::Leave { .. } | Message::Hello(Hello { view: 1.., .. }), Fault::Holder) => Some(Vec::new()),
            // Even a later greeting would tell peers not to wait.
            (Message::Hello(hello), Fault::Silent) if hello.view % 2 == 1 => Some(Vec::new()),
            (Message::Hello(hello), Fault::FalseAccuser) => {
                self.delivered += 1;
                Some(vec![Message::Hello(Hello { accused: self.victims, ..hello }).to_bytes()])
            }
            (Message::Propose(mut proposal), Fault::BadLeader) if self.phase == Phase::Preprocessing && to % 2 == 1 => {
                self.delivered += 1;
                proposal.missing.slots = !proposal.missing.slots;
                Some(vec![Message::Propose(proposal).to_bytes()])
            }
            _ => None,
        };
        changed.unwrap_or(vec![frame]).into_iter().for_each(|frame| self.link.send(to, frame));
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        loop {
            // A bad leader does not hear its victims' greetings, so it leaves them out.
            match self.link.receive(deadline)? {
                Some((from, frame))
                    if self.fault == Fault::BadLeader && self.victims.contains(from) && frame[0] == 0 => {}
                other => return Ok(other),
            }
        }
    }

    fn now(&self) -> Duration {
        self.link.now()
    }
}
