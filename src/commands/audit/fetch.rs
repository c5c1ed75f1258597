//! Gathers a job from the chain.

use alloy_primitives::B256;
use ampc_audit::Export;
use ampc_board::{Board, Error, Finality};

use super::Saved;
use crate::commands::money::{Currency, Till};

const MAX_REORGS: u32 = 3;

/// The job at the latest block that is final. If a reorg replaces that meanwhile, it starts again.
pub fn fetch(board: &Board, job: B256, finality: Finality) -> Result<Saved, Error> {
    let mut reorgs = 0;
    loop {
        let block = board.rpc.final_block(finality)?;
        match Export::fetch(board, job, block) {
            Ok(export) => return Ok(Saved { currency: deposits_currency(board, &export), export }),
            Err(Error::Incomplete(_)) if reorgs < MAX_REORGS && board.rpc.check_unchanged(&block).is_err() => {
                reorgs += 1
            }
            Err(error) => return Err(error),
        }
    }
}

/// `None` unless one of our houses holds the job's deposits, and its token says what it is.
pub fn deposits_currency(board: &Board, export: &Export) -> Option<Currency> {
    let job = export.jobs.last()?;
    let terms = job.terms().filter(|terms| !terms.gate.is_zero())?;
    Some(Till::of_job(board, job.id, terms).ok()?.currency)
}
