//! How a committee gets its rounds done despite up to `t` faulty nodes, one attempt at a time.
//! `docs/protocol.md` has the rules and the argument. Nothing here touches a socket or a clock: it all
//! runs over a [`Link`].

mod agenda;
mod channel;
mod compute;
mod floor;
mod handover;
mod inquest;
mod lead;
mod letter;
mod message;
mod node_set;
mod pause;
mod proved;
mod referee;
mod seat;
mod session;
mod single;
pub mod stock;
mod views;
mod waits;

use std::time::Duration;

pub use agenda::{Agenda, Due, Finished, Report, Size, Work};
pub(crate) use compute::{Cost, Openings, RoundWork, Sharings};
pub use compute::{Holdings, Task};
pub(crate) use handover::{Certificate, HandoverWork, name_of_sharing};
pub use letter::{AccountKeys, Keyring};
pub use message::{Hello, Letter, Message, Missing, Notice, Offer, Order, Proposal, Receipt, Results, Topic};
pub use node_set::NodeSet;
pub(crate) use proved::{Outcome, Proved};
pub use seat::Seat;
pub use session::Session;
pub use single::run;
pub use waits::Waits;

/// Private, authenticated, unreliable links to the committee's other nodes.
pub trait Link {
    /// Sends one frame, or loses it.
    fn send(&mut self, to: usize, frame: Vec<u8>);
    /// The next frame with its sender. `None` once [`Self::now`] reaches `deadline`, or sooner if there is other news.
    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled>;
    /// The time since some fixed moment.
    fn now(&self) -> Duration;
    /// Leaves these nodes' frames unread until told otherwise, so that they send no faster than this node computes.
    fn hold(&mut self, _senders: NodeSet) {}
}

/// The node is stopping.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

impl From<Cancelled> for ampc_mpc::Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// How long a node waits. Only progress depends on these, never secrecy or correctness.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    /// For the last nodes to turn up, once `n − t` have.
    pub gather: Duration,
    /// What an attempt's waits are made from, with an allowance for its size: see [`Waits`].
    pub step: Duration,
}
