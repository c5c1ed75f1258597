//! What an audit finds.

use alloy_primitives::{B256, U256};
use ampc_board::abi::{Phase, Venue};
use ampc_board::{Block, ProgramError, Violation};
use ampc_snark::CurveId;
use ampc_snark::setup::Provenance;
use serde::Serialize;

use crate::Export;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Everything that the job has done so far is right.
    Pass,
    /// The job is wrong.
    Fail,
    /// The audit could not finish, which says nothing about the job.
    Incomplete,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(untagged)]
pub enum Failure {
    /// `round` is the one that was next to settle.
    #[error("job {job} is wrong at round {round}: {check}: {detail}")]
    Wrong { job: B256, round: u32, check: &'static str, detail: String },
    #[error("the audit could not finish: {detail}")]
    Unfinished { detail: String },
}

impl Failure {
    pub fn unfinished(cause: impl ToString) -> Self {
        Self::Unfinished { detail: cause.to_string() }
    }

    pub(crate) fn wrong(job: B256, round: u32, violation: Violation) -> Self {
        Self::Wrong { job, round, check: violation.check, detail: violation.detail }
    }

    /// A program that is not what it claims is the job's fault; one that we cannot index is not.
    pub(crate) fn of_program(job: B256, error: ProgramError) -> Self {
        match error {
            ProgramError::Language(_) | ProgramError::Setup(_) => Self::unfinished(error),
            _ if error.is_passing() => Self::unfinished(error),
            _ => Self::wrong(job, 0, Violation::new("index key", error)),
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Wrong { .. } => Verdict::Fail,
            Self::Unfinished { .. } => Verdict::Incomplete,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct NamedOutput {
    pub round: u32,
    pub name: String,
    pub values: Vec<U256>,
}

pub(crate) fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Finished => "finished",
        Phase::Expired => "expired",
        _ => "running",
    }
}

/// A job that passed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Summary {
    /// "running", "finished" or "expired".
    pub phase: &'static str,
    pub program: B256,
    pub inputs: u32,
    pub rejected: Vec<u32>,
    /// Inputs of a two-phase job whose envelope never came.
    pub absent: Vec<u32>,
    pub rounds: u32,
    pub outputs: Vec<NamedOutput>,
    /// The jobs whose state this one continues, oldest first. They passed too.
    pub predecessors: Vec<B256>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Report {
    #[serde(rename = "audit")]
    pub verdict: Verdict,
    pub job: B256,
    #[serde(flatten)]
    pub venue: Venue,
    pub curve: CurveId,
    /// The block that the audit reaches up to.
    pub block: Block,
    /// Whether the contracts are those that this release ships.
    pub known_code: bool,
    pub setup: Option<Provenance>,
    #[serde(flatten)]
    pub summary: Option<Summary>,
    pub failure: Option<Failure>,
}

impl Report {
    pub(crate) fn new(export: &Export) -> Self {
        Self {
            verdict: Verdict::Incomplete,
            job: export.jobs.last().map(|job| job.id).unwrap_or_default(),
            venue: export.venue,
            curve: export.curve,
            block: export.block,
            known_code: export.known_code,
            setup: None,
            summary: None,
            failure: None,
        }
    }
}
