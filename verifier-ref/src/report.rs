//! What an audit finds.

use alloy_primitives::{B256, U256};
use ampc_board::abi::{Phase, Venue};
use ampc_board::{Block, ProgramError, Violation};
use ampc_snark::CurveId;
use ampc_snark::setup::Provenance;
use serde::Serialize;

use crate::Export;

/// What an audit says of a job.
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

/// Why a job has not passed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(untagged)]
pub enum Failure {
    /// `round` is the one that was next to settle.
    #[error("job {job} is wrong at round {round}: {check}: {detail}")]
    Wrong {
        /// The job at fault, which may be a predecessor.
        job: B256,
        /// How many rounds had settled.
        round: u32,
        /// The name of the rule that is broken.
        check: &'static str,
        /// How it is broken.
        detail: String,
    },
    /// Something that the audit needs is missing, which says nothing about the job.
    #[error("the audit could not finish: {detail}")]
    Unfinished {
        /// What that is.
        detail: String,
    },
}

impl Failure {
    /// An audit that `cause` kept from finishing.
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

    /// The verdict that follows from it.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Wrong { .. } => Verdict::Fail,
            Self::Unfinished { .. } => Verdict::Incomplete,
        }
    }
}

/// One output of one round.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct NamedOutput {
    /// The round's number.
    pub round: u32,
    /// Its name in the script.
    pub name: String,
    /// Its values, as field elements.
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
    /// The program that it runs, or zero until that is chosen.
    pub program: B256,
    /// How many inputs were submitted.
    pub inputs: u32,
    /// The numbers of those that were rejected.
    pub rejected: Vec<u32>,
    /// Inputs of a two-phase job whose envelope never came.
    pub absent: Vec<u32>,
    /// How many rounds have settled.
    pub rounds: u32,
    /// All that they revealed.
    pub outputs: Vec<NamedOutput>,
    /// The jobs whose state this one continues, oldest first. They passed too.
    pub predecessors: Vec<B256>,
}

/// The outcome of one audit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Report {
    /// Whether the job is right.
    #[serde(rename = "audit")]
    pub verdict: Verdict,
    /// The job's id.
    pub job: B256,
    /// Its chain and its board.
    #[serde(flatten)]
    pub venue: Venue,
    /// The board's curve.
    pub curve: CurveId,
    /// The block that the audit reaches up to.
    pub block: Block,
    /// Whether the contracts are those that this release ships.
    pub known_code: bool,
    /// Where the setup comes from, once it has been checked against the board's.
    pub setup: Option<Provenance>,
    /// Set if the job passed.
    #[serde(flatten)]
    pub summary: Option<Summary>,
    /// Set if it did not.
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
