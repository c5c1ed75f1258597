//! A job as one JSON file: its logs, and the storage that vouches for their completeness.

use std::collections::BTreeMap;

use alloy_primitives::{B256, Bytes, keccak256};
use ampc_board::abi::{self, IBoard, Venue};
use ampc_board::{Block, Board, Error, Event, Logged};
use ampc_snark::CurveId;
use serde::{Deserialize, Serialize};

use crate::Failure;

const VERSION: u32 = 1;
pub const MAX_EXPORT_BYTES: u64 = 512 << 20;
/// The longest chain of jobs, each continuing the one before, that is followed.
const MAX_LINEAGE: usize = 256;
const DIGESTS_PER_CALL: u32 = 512;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobRecord {
    pub id: B256,
    /// From storage.
    pub status: abi::Status,
    /// From storage: each input number's record digest, or zero.
    pub digests: Vec<B256>,
    pub logs: Vec<Logged>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Export {
    pub version: u32,
    pub venue: Venue,
    pub curve: CurveId,
    pub tau: Bytes,
    pub seed: B256,
    pub block: Block,
    pub known_code: bool,
    pub committee: IBoard::CommitteeRegistered,
    pub programs: Vec<abi::Program>,
    /// The job comes last, after the jobs whose state it continues.
    pub jobs: Vec<JobRecord>,
}

impl JobRecord {
    pub fn terms(&self) -> Option<&abi::Terms> {
        match &self.logs.first()?.event {
            Event::JobOpened(opened) => Some(&opened.terms),
            _ => None,
        }
    }

    /// Whether the logs are all there, and their inputs, state and result are those in storage.
    fn is_whole(&self, venue: &Venue) -> bool {
        let (mut records, mut state, mut outputs) = (BTreeMap::new(), self.status.stateDigest, B256::ZERO);
        for logged in &self.logs {
            match &logged.event {
                Event::InputSubmitted(input) => records.extend([(input.number, input.record())]),
                Event::EnvelopeDelivered(delivery) => {
                    if let Some(record) = records.get_mut(&delivery.number) {
                        (record.time, record.envelopeHash) = (delivery.time, keccak256(&delivery.envelope));
                    }
                }
                Event::RoundSettled(round) => {
                    state = if round.newState.is_empty() { state } else { keccak256(&round.newState) };
                    outputs = if round.last { abi::words_digest(&round.outputs) } else { outputs };
                }
                _ => {}
            }
        }
        let stored =
            (0..).zip(&self.digests).filter(|(_, digest)| !digest.is_zero()).map(|(number, digest)| (number, *digest));
        self.logs.len() == self.status.events as usize
            && (state, outputs) == (self.status.stateDigest, self.status.outputsDigest)
            && self.terms().is_some_and(|terms| venue.job_id(terms) == self.id)
            && stored.eq(records.iter().map(|(number, record)| (*number, record.digest())))
    }
}

impl Export {
    /// Gathers `job` as it stands at `block`.
    pub fn fetch(board: &Board, job: B256, block: Block) -> Result<Self, Error> {
        let (mut jobs, mut programs, mut next) = (Vec::new(), BTreeMap::new(), job);
        while !next.is_zero() {
            if jobs.len() == MAX_LINEAGE {
                return Err(Error::Input(format!(
                    "the job continues more than {MAX_LINEAGE} others, which is past the auditor's limit"
                )));
            }
            let (terms, (status, logs)) = (board.terms(next)?, board.history(next, block.number)?);
            let span =
                if terms.roster.is_empty() { status.inputs.min(status.events) } else { terms.roster.len() as u32 };
            let mut digests = Vec::new();
            for first in (0..span).step_by(DIGESTS_PER_CALL as usize) {
                let call = IBoard::inputDigestsCall { job: next, first, count: DIGESTS_PER_CALL.min(span - first) };
                digests.extend(board.view(call, Some(block.number))?);
            }
            for id in terms.programs {
                programs.insert(id, board.program(id)?);
            }
            jobs.insert(0, JobRecord { id: next, status, digests, logs });
            next = terms.predecessor;
        }
        let known_code = match board.check_code() {
            Err(Error::ForeignCode(_)) => false,
            checked => checked.map(|()| true)?,
        };
        let committee = board.registered_committee(board.terms(job)?.committee)?;
        if board.rpc.block_at(block.number)?.hash != block.hash {
            return Err(Error::Incomplete(format!("block {} was replaced while the job was read", block.number)));
        }
        let (venue, curve, tau, seed) = (board.venue, board.curve, board.tau.clone(), board.seed);
        Ok(Self {
            version: VERSION,
            venue,
            curve,
            tau,
            seed,
            block,
            known_code,
            committee,
            programs: programs.into_values().collect(),
            jobs,
        })
    }

    pub fn from_json(text: &str) -> Result<Self, Failure> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let unreadable =
            |cause| Failure::unfinished(format!("the file is not an exported job ({cause}); export it again"));
        match serde_json::from_str::<Versioned>(text).map_err(unreadable)?.version {
            VERSION => serde_json::from_str(text).map_err(unreadable),
            other => Err(Failure::unfinished(format!("the export has format version {other}; upgrade ampc"))),
        }
    }

    /// Data that is missing or does not fit together is never held against the job.
    pub(crate) fn check_whole(&self) -> Result<(), Failure> {
        let (mut before, programs) = (B256::ZERO, self.programs.iter().map(abi::Program::id).collect::<Vec<_>>());
        let mut fits = |job: &JobRecord| {
            let known = |terms: &abi::Terms| {
                terms.committee == self.committee.id() && terms.programs.iter().all(|id| programs.contains(id))
            };
            let follows = job.terms().is_some_and(|terms| known(terms) && terms.predecessor == before);
            before = job.id;
            follows && job.is_whole(&self.venue)
        };
        let whole =
            !self.jobs.is_empty() && self.committee.committee == self.committee.id() && self.jobs.iter().all(&mut fits);
        whole.then_some(()).ok_or_else(|| {
            Failure::unfinished("logs are missing or altered: they do not match the board's stored counts and digests; fetch the job again, from another endpoint")
        })
    }
}
