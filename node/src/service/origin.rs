//! The state that a job starts from, and whose sharing of it counts.

use alloy_primitives::{B256, Bytes, keccak256};
use ampc_board::abi::Terms;
use ampc_board::{Event, Logged};
use ampc_snark::Curve;
use ampc_snark::encoding::Hasher;
use serde::{Deserialize, Serialize};

use super::Node;
use crate::Error;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Origin {
    pub state: Bytes,
    /// The latest change of committee since that state was written.
    pub crossing: Option<Crossing>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Crossing {
    /// The first job under the new committee. Its acceptance names the sharing.
    pub job: B256,
    pub old_committee: B256,
}

/// The name under which the store has a job's origin.
fn name(job: B256) -> B256 {
    Hasher::tagged("ampc/origin").bytes(job).finish()
}

/// The store's copies that are of this job alone.
pub(super) fn copies(job: B256) -> [B256; 2] {
    [job, name(job)]
}

impl<C: Curve> Node<C> {
    /// A job's terms, from the store if it has them.
    pub(super) fn terms(&self, job: B256) -> Result<Terms, Error> {
        self.store.find_copy(job)?.map_or_else(|| Ok(self.board.terms(job)?), Ok)
    }

    /// The origin of a job whose state has `size` values.
    pub(super) fn origin(&self, job: B256, terms: &Terms, size: usize) -> Result<Origin, Error> {
        let blank = Origin { state: vec![0; size * C::POINT].into(), crossing: None };
        if terms.predecessor.is_zero() {
            Ok(blank)
        } else {
            self.store.copy(name(job), || self.trace(job, terms, blank))
        }
    }

    /// Goes back through the jobs that `job` continues, to the last that wrote a state.
    fn trace(&self, mut job: B256, terms: &Terms, mut origin: Origin) -> Result<Origin, Error> {
        let digest = self.board.status(terms.predecessor, None)?.stateDigest;
        let mut terms = terms.clone();
        while !terms.predecessor.is_zero() {
            let earlier = self.terms(terms.predecessor)?;
            if earlier.committee != terms.committee {
                origin.crossing.get_or_insert(Crossing { job, old_committee: earlier.committee });
            }
            let inherited = match earlier.predecessor {
                B256::ZERO => keccak256(&origin.state),
                before => self.board.status(before, None)?.stateDigest,
            };
            job = terms.predecessor;
            if inherited != digest {
                origin.state = self.written_state(job, digest)?;
                break;
            }
            terms = earlier;
        }
        Ok(origin)
    }

    /// The state with this `digest`, which `job` wrote.
    fn written_state(&self, job: B256, digest: B256) -> Result<Bytes, Error> {
        let is_wanted = |state: &Bytes| keccak256(state) == digest;
        if let Some(state) = self.docket.look(job, |case| case.job.state.clone()).filter(is_wanted) {
            return Ok(state);
        }
        let written = |logged: Logged| match logged.event {
            Event::RoundSettled(round) => Some(round.newState).filter(is_wanted),
            _ => None,
        };
        let (_, logs) = self.board.history(job, self.board.rpc.head()?.number)?;
        let missing = || ampc_board::Error::Incomplete(format!("the last state of job {job} is not in its logs"));
        Ok(logs.into_iter().find_map(written).ok_or_else(missing)?)
    }
}
