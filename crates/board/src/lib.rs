//! Everything that nodes, clients and auditors share about the board: its formats and rules, and
//! the way to it through an RPC endpoint that may be slow, capped or wrong.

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
