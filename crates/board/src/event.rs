//! A job's logs, decoded.

use alloy_primitives::B256;
use alloy_sol_types::SolEvent;
use serde::{Deserialize, Serialize};

use crate::abi::{self, IBoard};

macro_rules! events {
    ($($name:ident),*) => {
        /// One of the logs that a job's status counts.
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        #[allow(clippy::large_enum_variant, reason = "a job is opened once, and events are short-lived")]
        pub enum Event {
            $(
/// The board's log of this name.
$name(IBoard::$name)),*
        }

        impl Event {
            /// The first topic of each kind of log.
            pub(crate) const TOPICS: &[B256] = &[$(IBoard::$name::SIGNATURE_HASH),*];

            /// Reads a log, if it is one of these.
            pub fn decode(topics: &[B256], data: &[u8]) -> Option<Self> {
                $(if topics.first() == Some(&IBoard::$name::SIGNATURE_HASH) {
                    return IBoard::$name::decode_raw_log_validate(topics, data).ok().map(Self::$name);
                })*
                None
            }

            /// The job that it belongs to.
            pub fn job(&self) -> B256 {
                match self {
                    $(Self::$name(event) => event.job),*
                }
            }
        }
    };
}

events!(JobOpened, ProgramChosen, InputSubmitted, EnvelopeDelivered, ComplaintUpheld, RoundSettled, JobExpired);

/// A job's log, with its place on the chain.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Logged {
    /// Its block's number.
    pub block: u64,
    /// The transaction that made it.
    pub transaction: B256,
    /// What it says.
    pub event: Event,
}

impl Logged {
    /// The settled rounds among `logs`, in order.
    pub fn rounds(logs: &[Self]) -> impl Iterator<Item = &IBoard::RoundSettled> {
        logs.iter().filter_map(|logged| match &logged.event {
            Event::RoundSettled(round) => Some(round),
            _ => None,
        })
    }

    /// The board's running digest of a job's rounds, after `logs`, which are the job's first.
    pub fn rounds_digest(logs: &[Self]) -> B256 {
        Self::rounds(logs).fold(B256::ZERO, abi::rounds_digest)
    }
}
