//! Where a job stands.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, Phase, Terms};
use ampc_board::{Board, Event, Logged, ProgramError};
use ampc_program::compile_registered;

use crate::{Error, Outputs, Receipt};

/// What a job is waiting for, or how it ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// It takes inputs.
    Open,
    /// It has closed, and takes the envelopes of its second phase.
    Delivering,
    /// Its chooser has yet to pick the program.
    Choosing,
    /// Its committee has rounds to prove.
    Computing,
    /// It has its result.
    Finished,
    /// It can have no result, and anyone may expire it.
    Expiring,
    /// It ended with no result.
    Expired,
}

impl Stage {
    /// That of a job with this `status`, at the time `now`.
    pub fn of(status: &abi::Status, terms: &Terms, now: u64) -> Self {
        match status.phase {
            Phase::Finished => Self::Finished,
            Phase::Running if status.expirable(terms, now) => Self::Expiring,
            Phase::Running if !status.closed(terms, now) => Self::Open,
            Phase::Running if !status.sealed(terms, now) => Self::Delivering,
            Phase::Running if status.program.is_zero() => Self::Choosing,
            Phase::Running => Self::Computing,
            _ => Self::Expired,
        }
    }

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Delivering => "delivering",
            Self::Choosing => "choosing",
            Self::Computing => "computing",
            Self::Finished => "finished",
            Self::Expiring => "expiring",
            Self::Expired => "expired",
        }
    }
}

/// A job as the head of the chain has it.
#[non_exhaustive]
pub struct Snapshot {
    /// The board that holds it.
    pub board: Board,
    /// Its id.
    pub job: B256,
    /// Its terms.
    pub terms: Terms,
    /// What the board's storage says of it.
    pub status: abi::Status,
    /// All its logs.
    pub logs: Vec<Logged>,
    /// Each round's outputs, as field elements.
    pub rounds: Vec<Vec<U256>>,
    /// The head's time.
    pub now: u64,
    /// The members that have accepted it. A board of version 1 records none.
    pub signers: Option<Vec<Address>>,
}

impl Snapshot {
    /// Reads `job`, and checks its logs against the board's storage.
    pub fn take(board: Board, job: B256) -> Result<Self, Error> {
        let terms = board.terms(job)?;
        let head = board.rpc.head()?;
        let (status, logs) = board.history(job, head.number)?;
        let rounds: Vec<Vec<U256>> = Logged::rounds(&logs).map(|round| round.outputs.clone()).collect();
        let last_digest = rounds.last().map(|last| abi::words_digest(last));
        if status.phase == Phase::Finished && last_digest != Some(status.outputsDigest) {
            return Err(Error::WrongLogs);
        }
        let signers = board.has_additions()?.then(|| board.signers(job)).transpose()?;
        Ok(Self { board, job, terms, status, logs, rounds, now: head.time, signers })
    }

    /// What the job is waiting for.
    pub fn stage(&self) -> Stage {
        Stage::of(&self.status, &self.terms, self.now)
    }

    /// The outputs of `finalize` as field elements, once the job has finished.
    pub fn final_outputs(&self) -> Option<&[U256]> {
        self.rounds.last().filter(|_| self.status.phase == Phase::Finished).map(Vec::as_slice)
    }

    /// The number of the input with this commitment.
    pub fn number_of(&self, commitment: &[u8]) -> Option<u32> {
        self.logs.iter().find_map(|logged| match &logged.event {
            Event::InputSubmitted(input) if input.commitment[..] == *commitment => Some(input.number),
            _ => None,
        })
    }

    /// The outputs so far by name. With an input's `receipt`, those for its client alone are among them.
    pub fn outputs(&self, receipt: Option<&Receipt>) -> Result<Outputs, Error> {
        if receipt.is_some_and(|receipt| receipt.job != self.job) {
            return Err(Error::OtherJob);
        }
        if self.rounds.is_empty() {
            return Ok(Outputs::default());
        }
        let id = self.status.program;
        let faulty = |cause: ProgramError| Error::Program { id, cause };
        let registered = self.board.program(id)?;
        let params = serde_json::from_str(&registered.params).map_err(|_| faulty(ProgramError::Params))?;
        let program = compile_registered(&registered.source, &params).map_err(|cause| faulty(cause.into()))?;

        let mut own = BTreeMap::new();
        if let Some(receipt) = receipt
            && let Some(number) = self.number_of(&receipt.commitment)
        {
            own.insert(number as usize, receipt.numbers.clone());
        }
        Ok(Outputs::new(self.board.curve, &program, &self.rounds, self.final_outputs().is_some(), &own))
    }
}
