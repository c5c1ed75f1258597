//! What the protocol needs of a network, and one member's place in an attempt.

use crate::Error;

/// How many members a step waits for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Every member: one that leaves or stays silent ends the attempt.
    All,
    /// Enough good ones: the step goes on while any member may still answer.
    Quorum,
}

/// Private, authenticated links among the members of one attempt, this node included.
pub trait Channel {
    /// Sends this node's one message of `step` to a member.
    fn send(&mut self, to: usize, step: u32, payload: &[u8]);
    /// The next message of `step` with its sender, at most one from each. Steps only go up.
    fn receive(&mut self, step: u32, need: Need) -> Result<(usize, Vec<u8>), Error>;
    /// The same, but only if a message is waiting or comes within moments.
    fn poll(&mut self, step: u32) -> Result<Option<(usize, Vec<u8>)>, Error> {
        match self.receive(step, Need::Quorum) {
            Err(Error::Stalled) => Ok(None),
            received => received.map(Some),
        }
    }
}

/// One member of an attempt. It numbers the steps, which all honest members take in one order.
pub struct Party<'a> {
    /// This node's number.
    pub me: usize,
    /// Node numbers, rising. There are at least `2 * threshold + 1`.
    pub members: Vec<usize>,
    /// `t`.
    pub threshold: usize,
    channel: &'a mut dyn Channel,
    step: u32,
}

impl<'a> Party<'a> {
    /// A member that has taken no step yet.
    pub fn new(me: usize, members: Vec<usize>, threshold: usize, channel: &'a mut dyn Channel) -> Self {
        Self { me, members, threshold, channel, step: 0 }
    }

    /// This member's place among the members.
    pub fn place(&self) -> usize {
        self.members.partition_point(|node| *node < self.me)
    }

    /// Starts a step in which each member gets its own message.
    pub fn scatter(&mut self, messages: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        self.step += 1;
        for (&to, message) in self.members.iter().zip(messages) {
            self.channel.send(to, self.step, message.as_ref());
        }
    }

    /// Starts a step in which all members get the same message.
    pub fn broadcast(&mut self, message: &[u8]) {
        self.scatter(std::iter::repeat(message));
    }

    /// The next message of the current step, from whoever is first.
    pub fn receive(&mut self) -> Result<(usize, Vec<u8>), Error> {
        self.channel.receive(self.step, Need::Quorum)
    }

    /// The same, but only if one is waiting or comes within moments.
    pub fn poll(&mut self) -> Result<Option<(usize, Vec<u8>)>, Error> {
        self.channel.poll(self.step)
    }

    /// Every member's message of the current step, in the members' order.
    pub fn gather(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        let mut messages = Vec::with_capacity(self.members.len());
        for _ in 0..self.members.len() {
            messages.push(self.channel.receive(self.step, Need::All)?);
        }
        messages.sort_by_key(|(from, _)| *from);
        Ok(messages.into_iter().map(|(_, message)| message).collect())
    }

    /// Passes over steps that were taken already, or that only another branch of the protocol takes.
    pub fn skip(&mut self, steps: u32) {
        self.step += steps;
    }
}
