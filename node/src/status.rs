//! What a running node says of itself at `/status`. Nothing here depends on a secret.

use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};

/// One node, at one moment.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Status {
    /// The node's account.
    pub account: Address,
    /// Why the node cannot do its work. It is healthy if there are none.
    pub problems: Vec<String>,
    /// The newest block that it has seen.
    pub head_block: u64,
    /// The newest final one.
    pub final_block: u64,
    /// The other nodes of its committees.
    pub peers: Vec<PeerStatus>,
    /// The jobs that it serves.
    pub jobs: Vec<JobStatus>,
    /// The latest jobs that it has turned down.
    pub declined: Vec<Declined>,
}

/// Another node of some committee.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PeerStatus {
    /// The peer's account.
    pub account: Address,
    /// Where it is dialled.
    pub endpoint: String,
    /// Whether it has been heard from lately.
    pub heard: bool,
    /// Why it cannot be dialled.
    pub trouble: Option<String>,
}

/// A job that the node serves.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct JobStatus {
    /// The job's id.
    pub job: B256,
    /// The job's committee.
    pub committee: B256,
    /// False once the job has finished or expired.
    pub running: bool,
    /// How many inputs it has.
    pub inputs: u32,
    /// The rounds that are final.
    pub final_rounds: u32,
    /// Those that are mined.
    pub mined_rounds: u32,
    /// Those that are proved.
    pub proved_rounds: u32,
    /// What its next round waits for, in words.
    pub waiting_for: String,
    /// How long its next round has been due.
    pub due_for_secs: Option<u64>,
    /// The time to its deadline.
    pub deadline_in_secs: u64,
}

/// A job that the node does not serve.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Declined {
    /// The job's id.
    pub job: B256,
    /// Why, in words.
    pub reason: String,
}
