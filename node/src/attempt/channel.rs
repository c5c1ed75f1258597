//! One attempt's channel: waits, time-outs, and who is to blame for one.

use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::{Channel, Error, Need};

use super::mailroom::Mailroom;
use super::{Cancelled, Message, NodeSet, Proposal};

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

pub(super) struct AttemptChannel<'a, 'link> {
    mail: &'a mut Mailroom<'link>,
    attempt: B256,
    view: u32,
    members: NodeSet,
    patience: Duration,
    step: u32,
    /// The members not yet heard in this step, and how long they have.
    awaited: NodeSet,
    deadline: Duration,
}

impl<'a, 'link> AttemptChannel<'a, 'link> {
    /// Starts the attempt once every member has confirmed the same proposal. A failure here blames
    /// nobody, since the leader may have told members different things.
    pub fn join(
        mail: &'a mut Mailroom<'link>,
        proposal: &Proposal,
        wait: Duration,
        patience: Duration,
    ) -> Result<Self, Error> {
        let (attempt, view, members, deadline) =
            (proposal.attempt(), proposal.view, proposal.members, mail.now() + wait);
        let mut channel = Self { mail, attempt, view, members, patience, step: 0, awaited: members, deadline };
        members.nodes().for_each(|to| channel.send(to, 0, &[]));
        while channel.awaited.size() > 0 {
            channel.next(Need::All)?.ok_or(Error::Stalled)?;
        }
        Ok(channel)
    }

    /// The next message of the step. `None` when time runs out.
    fn next(&mut self, need: Need) -> Result<Option<(usize, Vec<u8>)>, Error> {
        let mut in_time = true;
        loop {
            for from in self.awaited.nodes() {
                if let Some(payload) = self.mail.take(from, self.attempt, self.step) {
                    self.awaited = self.awaited.without(from);
                    return Ok(Some((from, payload)));
                }
            }
            let silent = self.silent();
            if silent.size() == 0 || (need == Need::All && silent != self.awaited) {
                return Err(Error::Stalled);
            }
            if !in_time {
                return Ok(None);
            }
            in_time = self.mail.wait(self.deadline)?;
        }
    }

    /// The awaited members that have not said that they are gone. Once `t + 1` nodes have moved on
    /// nobody is awaited, or a faulty member could hold this node here while the next view forms.
    fn silent(&self) -> NodeSet {
        if self.mail.vouched_view() > self.view {
            return NodeSet::default();
        }
        let gone = |node: usize| {
            let known = &self.mail.nodes[node];
            known.left == self.attempt || known.hello.is_some_and(|hello| hello.view > self.view)
        };
        self.awaited.nodes().filter(|node| !gone(*node)).collect()
    }

    /// An honest member may be late only because it waits for a faulty one. It then gives up about
    /// when this node does, and says so. So this node accuses just those that stay silent after that.
    fn blame_the_silent(&mut self) -> Result<Vec<usize>, Cancelled> {
        self.leave();
        let deadline = self.mail.now() + self.patience / 2;
        loop {
            let spoke = |node: &usize| self.mail.take(*node, self.attempt, self.step).is_none();
            self.awaited = self.awaited.nodes().filter(spoke).collect();
            if self.silent().size() == 0 || !self.mail.wait(deadline)? {
                return Ok(self.silent().nodes().collect());
            }
        }
    }

    fn leave(&mut self) {
        self.members.nodes().for_each(|to| self.mail.send(to, &Message::Leave { attempt: self.attempt }));
    }
}

impl Channel for AttemptChannel<'_, '_> {
    fn send(&mut self, to: usize, step: u32, payload: &[u8]) {
        self.mail.send(to, &Message::Step { attempt: self.attempt, step, payload });
    }

    fn receive(&mut self, step: u32, need: Need) -> Result<(usize, Vec<u8>), Error> {
        if step != self.step {
            (self.step, self.awaited, self.deadline) = (step, self.members, self.mail.now() + self.patience);
            self.mail.discard(self.attempt, step);
        }
        match self.next(need) {
            Ok(Some(message)) => Ok(message),
            Ok(None) | Err(Error::Stalled) if need == Need::All => Err(Error::Accused(self.blame_the_silent()?)),
            Ok(None) => Err(Error::Stalled),
            Err(error) => Err(error),
        }
    }
}
