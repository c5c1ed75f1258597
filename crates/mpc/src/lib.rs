//! Computing on Shamir shares. This crate knows nothing of proofs, chains, sockets or clocks.
//!
//! A share is a plain field element, so linear steps need no help. Everything else goes through
//! a [`Backend`].

#![warn(missing_docs)]

mod backend;
mod channel;
mod counter;
mod decode;
mod digest;
mod exchange;
mod fast;
pub mod handover;
mod material;
mod open;
mod points;
mod preprocess;
mod recover;
pub mod shamir;
mod shares;
mod supply;
pub mod wire;

pub use backend::{Backend, INTEGER_ROOM, Plain};
pub use channel::{Channel, Need, Party};
pub use counter::{Counter, Meter};
pub use exchange::{Exchange, Exchanged, Pairs, Sliced};
pub use fast::Fast;
pub use material::{Demand, Material};
pub use preprocess::{Replayed, Schedule, Spoiled, preprocess};
pub use recover::Committed;
pub use shares::{Member, Shares};
pub use supply::{Path, Supply};

/// No message of this crate is longer.
pub const MAX_MESSAGE: usize = 15 << 20;

/// Why an attempt cannot go on. None of these carries a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("too few nodes sent good messages in time")]
    Stalled,
    #[error("the round is no longer wanted")]
    Cancelled,
    /// Each node named is faulty, unless this one is. The list may be empty.
    #[error("preprocessing failed, and this node blames nodes {0:?}")]
    Accused(Vec<usize>),
    #[error("node {0} is working on another batch or state; check that all nodes follow one chain")]
    Disagreement(usize),
    #[error("the computation needs more preprocessed material than was made")]
    Exhausted,
}
