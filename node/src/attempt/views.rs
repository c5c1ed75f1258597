//! Views: in each, one leader may start one attempt. A view that brings no settlement gives way
//! to the next, under the next leader.

use std::time::Duration;

use ampc_board::abi::Settlement;
use ampc_mpc::{Error, Party};
use ampc_snark::Curve;
use rand::{CryptoRng, Rng};

use super::channel::AttemptChannel;
use super::mailroom::Mailroom;
use super::selection::Selection;
use super::{Cancelled, Hello, Link, Message, NodeSet, Proposal, Task, Timing};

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
    /// The liars that were corrected, or what ended the attempt.
    pub outcome: Result<NodeSet, Error>,
}

struct Session<'a, 'link, C: Curve> {
    mail: Mailroom<'link>,
    task: &'a Task<'a, C>,
    timing: Timing,
    view: u32,
    /// The view in which this node last accused each node.
    accused: Vec<Option<u32>>,
    selection: Selection,
}

/// Runs attempts until this node holds a settlement that `n − t` nodes have signed.
pub fn run<C: Curve>(
    link: &mut dyn Link,
    task: &Task<'_, C>,
    timing: Timing,
    rng: &mut (impl Rng + CryptoRng),
    report: &mut dyn FnMut(Report),
) -> Result<Settlement, Cancelled> {
    let nodes = task.committee.entries.len();
    let mail = Mailroom::new(link, task.me, nodes);
    let mut session =
        Session { mail, task, timing, view: 0, accused: vec![None; nodes], selection: Selection::default() };
    loop {
        let hello = Hello {
            view: session.view,
            nonce: rng.r#gen::<[u8; 32]>().into(),
            missing: task.missing(),
            accused: session.accusations(),
        };
        if let Some(proposal) = session.agree(hello)? {
            let result = session.attempt(&proposal, rng);
            let outcome = result.as_ref().map(|(_, liars)| *liars).map_err(Error::clone);
            report(Report { view: session.view, members: proposal.members, outcome });
            match result {
                Ok((settlement, _)) => return Ok(settlement),
                Err(Error::Cancelled) => return Err(Cancelled),
                Err(Error::Accused(nodes)) => {
                    nodes.into_iter().for_each(|node| session.accused[node] = Some(session.view))
                }
                Err(_) => {}
            }
            let attempt = proposal.attempt();
            session.mail.discard(attempt, u32::MAX);
            session.mail.send_all(&Message::Leave { attempt });
        }
        session.view = session.vouched_view().max(session.view.saturating_add(1));
    }
}

impl<C: Curve> Session<'_, '_, C> {
    /// Waits for this view's proposal, and gives it if this node is a member.
    fn agree(&mut self, hello: Hello) -> Result<Option<Proposal>, Cancelled> {
        let (me, quorum, gather) = (self.task.me, self.task.committee.quorum(), self.timing.gather * self.slowdown());
        let leader = (self.view as usize + self.task.round.number as usize) % self.mail.nodes.len();
        let (mut repeat, mut since) = (Duration::ZERO, None);
        loop {
            let now = self.mail.now();
            if now >= repeat {
                self.mail.send_all(&Message::Hello(hello));
                repeat = now + gather / 2;
            }
            // The clock starts only with n − t nodes, so a node on its own never runs ahead.
            since =
                since.or((self.hellos().filter(|(_, other)| other.view >= self.view).count() >= quorum).then_some(now));
            let ready: NodeSet =
                self.hellos().filter(|(_, other)| other.view == self.view).map(|(node, _)| node).collect();
            let waited = since.is_some_and(|since| now >= since + gather);
            if leader == me && (ready.size() == self.mail.nodes.len() || (ready.size() >= quorum && waited)) {
                self.propose(ready);
            }
            if let Some(proposal) = self.mail.nodes[leader].proposal.take_if(|proposal| proposal.view == self.view) {
                return Ok(self.includes_me(&proposal, &hello).then_some(proposal));
            }
            if self.vouched_view() > self.view || since.is_some_and(|since| now >= since + gather * 5 / 2) {
                return Ok(None);
            }
            self.mail.wait(repeat)?;
        }
    }

    fn propose(&mut self, ready: NodeSet) {
        let accused: Vec<NodeSet> =
            self.mail.nodes.iter().map(|node| node.hello.map(|hello| hello.accused).unwrap_or_default()).collect();
        let members = self.selection.choose(ready, self.task.committee.quorum(), &accused);
        // If this attempt succeeds, there is no later choice to make.
        self.selection.failed(members);
        let hellos: Vec<Hello> =
            self.hellos().filter(|(node, _)| members.contains(*node)).map(|(_, hello)| hello).collect();
        let missing = hellos.iter().fold(Default::default(), |all, hello| hello.missing.union(all));
        let nonces = hellos.iter().map(|hello| hello.nonce).collect();
        self.mail.send_all(&Message::Propose(Proposal { view: self.view, members, missing, nonces }));
    }

    fn includes_me(&self, proposal: &Proposal, hello: &Hello) -> bool {
        let members = proposal.members;
        members.size() >= self.task.committee.quorum()
            && members.nodes().all(|node| node < self.mail.nodes.len())
            && members.nodes().zip(&proposal.nonces).any(|(node, nonce)| node == self.task.me && *nonce == hello.nonce)
            && proposal.missing.union(hello.missing) == proposal.missing
    }

    fn attempt(
        &mut self,
        proposal: &Proposal,
        rng: &mut (impl Rng + CryptoRng),
    ) -> Result<(Settlement, NodeSet), Error> {
        let patience = (self.timing.step + PER_ITEM * self.task.work() as u32) * self.slowdown();
        let wait = 2 * self.timing.gather * self.slowdown();
        let mut channel = AttemptChannel::join(&mut self.mail, proposal, wait, patience)?;
        // All members hold this very proposal, so a failure from here on is the set's, not the leader's.
        self.selection.failed(proposal.members);
        let party =
            Party::new(self.task.me, proposal.members.nodes().collect(), self.task.committee.threshold, &mut channel);
        self.task.compute(party, proposal.missing, rng)
    }

    fn hellos(&self) -> impl Iterator<Item = (usize, Hello)> {
        self.mail.nodes.iter().enumerate().filter_map(|(node, known)| Some((node, known.hello?)))
    }

    /// The highest view that `t + 1` nodes, and so an honest one, have reached.
    fn vouched_view(&self) -> u32 {
        let mut views: Vec<u32> = self.hellos().map(|(_, hello)| hello.view).collect();
        views.sort_unstable();
        views.into_iter().nth_back(self.task.committee.threshold).unwrap_or(0)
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
