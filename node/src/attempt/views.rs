//! Views: in each, one leader may start one attempt. A view that brings no result gives way
//! to the next, under the next leader.

use std::time::Duration;

use alloy_primitives::B256;
use ampc_board::Committee;
use ampc_mpc::{Error, Material, Party};
use ampc_snark::Curve;
use rand::{CryptoRng, Rng};

use super::channel::AttemptChannel;
use super::mailroom::Mailroom;
use super::selection::Selection;
use super::stock::Stock;
use super::{Cancelled, Hello, Link, Message, Missing, NodeSet, Proposal, Timing};

/// An accusation lapses after this many turns of all leaders, so that a repaired node comes back.
const ACCUSATION_TURNS: u32 = 4;
/// Waits grow with each turn of all leaders, up to this factor.
const MAX_SLOWDOWN: u32 = 8;
/// The wait allowed for each item of a round's work.
const PER_ITEM: Duration = Duration::from_micros(100);

/// How one attempt that this node took part in ended.
#[derive(Debug, Clone)]
pub struct Report {
    pub view: u32,
    pub members: NodeSet,
    /// Whether it began with material that was made ahead.
    pub stocked: bool,
    /// The liars that were corrected, or what ended the attempt.
    pub outcome: Result<NodeSet, Error>,
}

/// A node's place in one round.
pub(super) struct Seat<'a, C: Curve> {
    pub committee: &'a Committee<C>,
    pub me: usize,
    pub round: u32,
    pub missing: Missing,
    /// A rough measure of an attempt's size, for time-outs.
    pub work: usize,
}

pub(super) struct Session<'a, 'link, C: Curve> {
    mail: Mailroom<'link>,
    seat: Seat<'a, C>,
    stock: Option<Stock<C>>,
    timing: Timing,
    view: u32,
    /// The view in which this node last accused each node.
    accused: Vec<Option<u32>>,
    selection: Selection,
}

impl<'a, 'link, C: Curve> Session<'a, 'link, C> {
    pub fn new(link: &'link mut dyn Link, seat: Seat<'a, C>, stock: Option<Stock<C>>, timing: Timing) -> Self {
        let nodes = seat.committee.entries.len();
        let mail = Mailroom::new(link, seat.me, nodes, seat.committee.threshold);
        Self { mail, seat, stock, timing, view: 0, accused: vec![None; nodes], selection: Selection::default() }
    }

    /// Runs attempts until `compute` gives a result, and the nodes that it caught lying.
    pub fn run<T, R: Rng + CryptoRng>(
        mut self,
        rng: &mut R,
        report: &mut dyn FnMut(Report),
        compute: impl Fn(Party<'_>, &Proposal, Material<C::Scalar>, &mut R) -> Result<(T, NodeSet), Error>,
    ) -> Result<T, Cancelled> {
        loop {
            let hello = Hello {
                view: self.view,
                nonce: rng.r#gen::<[u8; 32]>().into(),
                missing: self.seat.missing,
                accused: self.accusations(),
                stock: self.stock.as_ref().map_or(B256::ZERO, |stock| stock.name),
            };
            if let Some(proposal) = self.agree(hello)? {
                let result = self.attempt(&proposal, |party, stock| compute(party, &proposal, stock, rng));
                let outcome = result.as_ref().map(|(_, liars)| *liars).map_err(Error::clone);
                report(Report {
                    view: self.view,
                    members: proposal.members,
                    stocked: !proposal.stock.is_zero(),
                    outcome,
                });
                match result {
                    Ok((result, _)) => return Ok(result),
                    Err(Error::Cancelled) => return Err(Cancelled),
                    Err(Error::Accused(nodes)) => {
                        nodes.into_iter().for_each(|node| self.accused[node] = Some(self.view))
                    }
                    Err(_) => {}
                }
                let attempt = proposal.attempt();
                self.mail.discard(attempt, u32::MAX);
                self.mail.send_all(&Message::Leave { attempt });
            }
            self.view = self.mail.vouched_view().max(self.view.saturating_add(1));
        }
    }

    /// Waits for this view's proposal, and gives it if this node is a member.
    fn agree(&mut self, hello: Hello) -> Result<Option<Proposal>, Cancelled> {
        let (me, quorum, gather) = (self.seat.me, self.seat.committee.quorum(), self.gather());
        let leader = (self.view as usize + self.seat.round as usize) % self.mail.nodes.len();
        let (mut repeat, mut since) = (Duration::ZERO, None);
        loop {
            let now = self.mail.now();
            if now >= repeat {
                self.mail.send_all(&Message::Hello(hello));
                repeat = now + gather / 2;
            }
            // The clock starts only with n − t nodes, so a node on its own never runs ahead.
            since = since
                .or((self.mail.hellos().filter(|(_, other)| other.view >= self.view).count() >= quorum).then_some(now));
            let ready: NodeSet =
                self.mail.hellos().filter(|(_, other)| other.view == self.view).map(|(node, _)| node).collect();
            let waited = since.is_some_and(|since| now >= since + gather);
            if leader == me && (ready.size() == self.mail.nodes.len() || (ready.size() >= quorum && waited)) {
                self.propose(ready);
            }
            if let Some(proposal) = self.mail.nodes[leader].proposal.take_if(|proposal| proposal.view == self.view) {
                return Ok(self.includes_me(&proposal, &hello).then_some(proposal));
            }
            if self.mail.vouched_view() > self.view || since.is_some_and(|since| now >= since + gather * 5 / 2) {
                return Ok(None);
            }
            self.mail.wait(repeat)?;
        }
    }

    fn propose(&mut self, ready: NodeSet) {
        let accused: Vec<NodeSet> =
            self.mail.nodes.iter().map(|node| node.hello.map(|hello| hello.accused).unwrap_or_default()).collect();
        let members = self.selection.choose(ready, self.seat.committee.quorum(), &accused);
        // If this attempt succeeds, there is no later choice to make.
        self.selection.failed(members);
        let hellos: Vec<Hello> =
            self.mail.hellos().filter(|(node, _)| members.contains(*node)).map(|(_, hello)| hello).collect();
        let missing = hellos.iter().fold(Default::default(), |all, hello| hello.missing.union(all));
        let nonces = hellos.iter().map(|hello| hello.nonce).collect();
        let stock =
            if hellos.iter().all(|hello| hello.stock == hellos[0].stock) { hellos[0].stock } else { B256::ZERO };
        self.mail.send_all(&Message::Propose(Proposal { view: self.view, members, missing, stock, nonces }));
    }

    fn includes_me(&self, proposal: &Proposal, hello: &Hello) -> bool {
        let members = proposal.members;
        members.size() >= self.seat.committee.quorum()
            && members.nodes().all(|node| node < self.mail.nodes.len())
            && members.nodes().zip(&proposal.nonces).any(|(node, nonce)| node == self.seat.me && *nonce == hello.nonce)
            && proposal.missing.union(hello.missing) == proposal.missing
            && [B256::ZERO, hello.stock].contains(&proposal.stock)
    }

    fn attempt<T>(
        &mut self,
        proposal: &Proposal,
        compute: impl FnOnce(Party<'_>, Material<C::Scalar>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // The stock goes before this node confirms anything. Any two attempts have an honest member
        // in common, so no second attempt can then start with it.
        let stock = self.stock.take().filter(|stock| stock.name == proposal.stock);
        let (wait, patience) = (2 * self.gather(), (self.timing.step + self.allowance()) * self.slowdown());
        let mut channel = AttemptChannel::join(&mut self.mail, proposal, wait, patience)?;
        // All members hold this very proposal, so a failure from here on is the set's, not the leader's.
        self.selection.failed(proposal.members);
        let party =
            Party::new(self.seat.me, proposal.members.nodes().collect(), self.seat.committee.threshold, &mut channel);
        compute(party, stock.map(|stock| stock.material).unwrap_or_default())
    }

    /// After the first turn of leaders, it also allows for a node still busy with the last attempt.
    fn gather(&self) -> Duration {
        self.timing.gather * self.slowdown() + self.allowance() * (self.slowdown() - 1)
    }

    fn allowance(&self) -> Duration {
        PER_ITEM * self.seat.work as u32
    }

    fn accusations(&self) -> NodeSet {
        let lifetime = ACCUSATION_TURNS * self.accused.len() as u32;
        (0..self.accused.len())
            .filter(|node| self.accused[*node].is_some_and(|view| self.view - view <= lifetime))
            .collect()
    }

    fn slowdown(&self) -> u32 {
        MAX_SLOWDOWN.min(1 + self.view / self.accused.len() as u32)
    }
}
