//! What a running node says of itself at `/status`. Nothing here depends on a secret.

use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};

/// One node, at one moment.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Status {
    pub account: Address,
    /// Why the node cannot do its work. It is healthy if there are none.
    pub problems: Vec<String>,
    pub head_block: u64,
    pub final_block: u64,
    pub peers: Vec<PeerStatus>,
    pub jobs: Vec<JobStatus>,
    /// The latest jobs that it has turned down.
    pub declined: Vec<Declined>,
}

/// Another node of some committee.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PeerStatus {
    pub account: Address,
    pub endpoint: String,
    /// Whether it has been heard from lately.
    pub heard: bool,
    /// Why it cannot be dialled.
    pub trouble: Option<String>,
}

/// A job that the node serves.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct JobStatus {
    pub job: B256,
    pub committee: B256,
    pub running: bool,
    pub inputs: u32,
    /// The rounds that are final, those that are mined, and those that are proved.
    pub final_rounds: u32,
    pub mined_rounds: u32,
    pub proved_rounds: u32,
    pub waiting_for: String,
    /// How long its next round has been due.
    pub due_for_secs: Option<u64>,
    pub deadline_in_secs: u64,
}

/// A job that the node does not serve.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Declined {
    pub job: B256,
    pub reason: String,
}
