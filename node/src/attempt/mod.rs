//! How a committee gets one round done despite up to `t` faulty nodes. Nothing here touches a
//! socket or a clock: it all runs over a [`Link`].

mod channel;
mod compute;
mod mailroom;
mod message;
mod selection;
pub mod stock;
mod views;

use std::time::Duration;

pub use compute::{Holdings, Task, run};
pub use message::{Hello, Message, Missing, NodeSet, Proposal};
pub use views::Report;

/// Private, authenticated, unreliable links to the other nodes, for one round of one job.
pub trait Link {
    fn send(&mut self, to: usize, frame: Vec<u8>);
    /// The next frame with its sender, or `None` once [`Self::now`] reaches `deadline`.
    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled>;
    /// The time since some fixed moment.
    fn now(&self) -> Duration;
}

/// The round is no longer wanted: it has been settled, or the node is stopping.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

/// How long a node waits. Only progress depends on these, never secrecy or correctness.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    /// For the last nodes to turn up, once `n − t` have.
    pub gather: Duration,
    /// For one step's messages, on top of an allowance for the size of the round.
    pub step: Duration,
}
