//! Everything that nodes, clients and auditors share about the board: its formats and rules, and
//! the way to it through an RPC endpoint that may be slow, capped or wrong.
//!
//! [`Board`] reads a chain, and [`Sender`] writes to it. The board cannot check a program's keys, so everyone
//! recomputes them from its source:
//!
//! ```
//! use ampc_board::{Indexed, ProgramError};
//! use ampc_snark::{Bn254, setup::SetupSource};
//!
//! let script = r#"
//!     param("batch", 2);
//!     input("vote", 1);
//!     tally("yes", 1, 1);
//!     fn process(batch, state, terms) { for slot in batch { add_to("yes", slot, slot.vote); } }
//!     fn finalize(state, terms) { reveal("yes", state.yes[0]); }
//! "#;
//! // A setup from a seed is insecure, and for local chains only.
//! let setups = SetupSource::<Bn254>::seeded([1; 32].into());
//! let mut registration = Indexed::build(script, &Default::default(), &setups)?.registration;
//! assert!(Indexed::check(&registration, &setups).is_ok());
//!
//! registration.source = script.replace("state.yes[0]", "state.yes[0] + 1");
//! assert!(matches!(Indexed::check(&registration, &setups), Err(ProgramError::Mismatch)));
//! # Ok::<(), ProgramError>(())
//! ```
#![warn(missing_docs)]

pub mod abi;
pub mod artifacts;
mod chain;
mod client;
mod committee;
mod complaint;
mod consumer;
mod envelope;
mod error;
mod event;
pub mod fit;
mod indexed;
mod job;
pub mod merkle;
pub mod pay;
pub mod relay;
pub mod review;
mod round;

pub use chain::{
    Block, Board, Bookmark, Call, Finality, Pace, Receipt, Registered, Rpc, Sender, SenderSettings, Standing, Survey,
    deploy_board, deploy_house,
};
pub use client::{Client, Secret};
pub use committee::{Committee, MAX_NODES, MIN_NODES, check_entry, sign_entry};
pub use complaint::Evidence;
pub use envelope::{Claim, Envelope, Sealing};
pub use error::{Error, Violation};
pub use event::{Event, Logged};
pub use indexed::{Indexed, Keyed, ProgramError};
pub use job::{InputState, Job, Unsettled};
pub use round::Round;
