//! Computing on Shamir shares. This crate knows nothing of proofs, chains, sockets or clocks.
//!
//! A share is a plain field element, so linear steps need no help. Everything else goes through
//! a [`Backend`].
//!
//! ```
//! use ampc_mpc::shamir;
//! use ark_bn254::Fr;
//!
//! // Any two of four shares give the secret, and one alone says nothing.
//! let shares = shamir::share(Fr::from(42), 1, 4, &mut rand::rngs::OsRng);
//! let weights = shamir::weights(&[0, 3], Fr::from(0));
//! assert_eq!(weights[0] * shares[0] + weights[1] * shares[3], Fr::from(42));
//! ```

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
    /// A step could not be finished, or the fast path met a fault.
    #[error("too few nodes sent good messages in time")]
    Stalled,
    /// The node is stopping, or another has done the work.
    #[error("the round is no longer wanted")]
    Cancelled,
    /// Each node named is faulty, unless this one is. The list may be empty.
    #[error("preprocessing failed, and this node blames nodes {0:?}")]
    Accused(Vec<usize>),
    /// That node's digest of the work differs.
    #[error("node {0} is working on another batch or state; check that all nodes follow one chain")]
    Disagreement(usize),
    /// The demand was counted too low.
    #[error("the computation needs more preprocessed material than was made")]
    Exhausted,
}
