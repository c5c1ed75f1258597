//! Ties an exported job to the chain. It reads only the board's storage, so it needs no old logs.

use alloy_primitives::B256;
use ampc_board::{Board, Error, Logged, abi};

use crate::export::{JobRecord, stored_digests};
use crate::{Export, Failure};

fn differs(what: impl std::fmt::Display) -> Failure {
    Failure::unfinished(format!("the file is not what the board holds: {what}; export the job again"))
}

impl Export {
    /// Checks what the file says of `board`'s storage, which in turn vouches for the file's logs.
    /// Its word on the board's code is replaced by a look at that code.
    pub fn tie_to(&mut self, board: &Board) -> Result<(), Failure> {
        if self.venue != board.venue {
            let own = self.venue;
            let theirs = board.venue;
            return Err(Failure::unfinished(format!(
                "the file is of board {} on chain {}, and not of {} on chain {}; check --rpc and --board",
                own.board, own.chain_id, theirs.board, theirs.chain_id
            )));
        }
        if (self.curve, &self.tau, self.seed) != (board.curve, &board.tau, board.seed) {
            return Err(differs("it names another setup"));
        }
        let block = board.rpc.block_at(self.block.number).map_err(Failure::unfinished)?;
        if (block.hash, block.time) != (self.block.hash, self.block.time) {
            return Err(differs(format!("the chain has another block {}", self.block.number)));
        }
        let head = board.rpc.head().map_err(Failure::unfinished)?.number;
        self.jobs.iter().try_for_each(|job| job.tie_to(board, head))?;
        self.known_code = has_known_code(board).map_err(Failure::unfinished)?;
        Ok(())
    }
}

pub(crate) fn has_known_code(board: &Board) -> Result<bool, Error> {
    match board.check_code() {
        Err(Error::ForeignCode(_)) => Ok(false),
        checked => checked.map(|()| true),
    }
}

impl JobRecord {
    /// Compares it with the job at block `at`, so a file of a job that has gone on since does not pass.
    fn tie_to(&self, board: &Board, at: u64) -> Result<(), Failure> {
        let standing = board.standing(self.id, at).map_err(|error| match error {
            Error::Unknown(..) => differs(format!("the board has no job {}", self.id)),
            error => Failure::unfinished(error),
        })?;
        let stored = &standing.status;
        // A job may be continued after it was exported.
        let successor = if self.status.successor.is_zero() { B256::ZERO } else { stored.successor };
        if self.status != (abi::Status { successor, ..stored.clone() }) {
            let tell = |status: &abi::Status| {
                format!(
                    "{}, with {} inputs and {} rounds",
                    crate::report::phase_name(status.phase),
                    status.inputs,
                    status.rounds
                )
            };
            return Err(differs(format!("there the job is {}, and in the file {}", tell(stored), tell(&self.status))));
        }
        let rounds_digest = Logged::rounds_digest(&self.logs);
        if standing.progress.as_ref().is_some_and(|progress| progress.roundsDigest != rounds_digest) {
            return Err(differs("a round has other outputs or another proof"));
        }
        let Some(terms) = self.terms() else { return Err(differs("the job's first log is missing")) };
        let digests = stored_digests(board, self.id, terms, stored, standing.block).map_err(Failure::unfinished)?;
        if digests == self.digests { Ok(()) } else { Err(differs("it has other inputs")) }
    }
}
