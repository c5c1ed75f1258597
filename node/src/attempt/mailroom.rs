//! Sorts a round's incoming messages by sender, within a fixed budget for each.

use std::time::Duration;

use alloy_primitives::B256;

use super::{Cancelled, Hello, Link, Message, Proposal};
use crate::backlog::Backlog;

/// A step's message that has not been asked for yet.
struct Early {
    attempt: B256,
    step: u32,
    payload: Vec<u8>,
}

/// What is known of one node.
#[derive(Default)]
pub(super) struct Pigeonhole {
    pub hello: Option<Hello>,
    pub proposal: Option<Proposal>,
    /// The last attempt that it gave up.
    pub left: B256,
    early: Backlog<Early>,
}

pub(super) struct Mailroom<'a> {
    link: &'a mut dyn Link,
    me: usize,
    threshold: usize,
    pub nodes: Vec<Pigeonhole>,
}

impl<'a> Mailroom<'a> {
    pub fn new(link: &'a mut dyn Link, me: usize, nodes: usize, threshold: usize) -> Self {
        Self { link, me, threshold, nodes: (0..nodes).map(|_| Pigeonhole::default()).collect() }
    }

    pub fn now(&self) -> Duration {
        self.link.now()
    }

    pub fn send(&mut self, to: usize, message: &Message<'_>) {
        if to == self.me { self.file(to, message.clone()) } else { self.link.send(to, message.to_bytes()) }
    }

    pub fn send_all(&mut self, message: &Message<'_>) {
        (0..self.nodes.len()).for_each(|to| self.send(to, message));
    }

    /// Waits for one more message. False if `deadline` came first.
    pub fn wait(&mut self, deadline: Duration) -> Result<bool, Cancelled> {
        let Some((from, frame)) = self.link.receive(deadline)? else { return Ok(false) };
        if let Ok(message) = Message::from_bytes(&frame) {
            self.file(from, message);
        }
        // A flood of messages must not hold the deadline off.
        Ok(self.now() < deadline)
    }

    pub fn hellos(&self) -> impl Iterator<Item = (usize, Hello)> {
        self.nodes.iter().enumerate().filter_map(|(node, known)| Some((node, known.hello?)))
    }

    /// The highest view that `t + 1` nodes, and so an honest one, have reached.
    pub fn vouched_view(&self) -> u32 {
        let mut views: Vec<u32> = self.hellos().map(|(_, hello)| hello.view).collect();
        views.sort_unstable();
        views.into_iter().nth_back(self.threshold).unwrap_or(0)
    }

    /// Takes `from`'s message of this step, if it is here.
    pub fn take(&mut self, from: usize, attempt: B256, step: u32) -> Option<Vec<u8>> {
        self.nodes[from].early.take(|early| (early.attempt, early.step) == (attempt, step)).map(|early| early.payload)
    }

    /// Drops the messages of `attempt` before `step`.
    pub fn discard(&mut self, attempt: B256, step: u32) {
        self.nodes
            .iter_mut()
            .for_each(|node| node.early.retain(|early| early.attempt != attempt || early.step >= step));
    }

    fn file(&mut self, from: usize, message: Message<'_>) {
        let node = &mut self.nodes[from];
        match message {
            Message::Hello(hello) => node.hello = Some(hello),
            Message::Propose(proposal) => node.proposal = Some(proposal),
            Message::Leave { attempt } => node.left = attempt,
            Message::Step { attempt, step, payload } => {
                node.early.push(Early { attempt, step, payload: payload.to_vec() }, payload.len())
            }
        }
    }
}
