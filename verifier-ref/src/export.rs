//! A job as one JSON file: its logs, and the storage that vouches for their completeness.

use std::collections::BTreeMap;

use alloy_primitives::{B256, Bytes, keccak256};
use ampc_board::abi::{self, IBoard, Venue};
use ampc_board::{Block, Board, Error, Event, Logged};
use ampc_snark::CurveId;
use serde::{Deserialize, Serialize};

use crate::tie::has_known_code;
use crate::{Failure, Source};

const VERSION: u32 = 1;
/// The largest exported file that is read.
pub const MAX_EXPORT_BYTES: u64 = 512 << 20;
/// The longest chain of jobs, each continuing the one before, that is followed.
const MAX_LINEAGE: usize = 256;
const DIGESTS_PER_CALL: u32 = 512;

/// One job of an export.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobRecord {
    /// Its id.
    pub id: B256,
    /// From storage.
    pub status: abi::Status,
    /// From storage: each input number's record digest, or zero.
    pub digests: Vec<B256>,
    /// All its logs, in order.
    pub logs: Vec<Logged>,
}

/// All that an audit needs, but for the setup's file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Export {
    /// The format's version.
    pub version: u32,
    /// The chain and the board.
    pub venue: Venue,
    /// The board's curve.
    pub curve: CurveId,
    /// The setup's τ in G2.
    pub tau: Bytes,
    /// The seed of an insecure setup, else zero.
    pub seed: B256,
    /// The block that it reaches up to.
    pub block: Block,
    /// Whether the contracts were those that the exporting release ships.
    pub known_code: bool,
    /// The job's committee.
    pub committee: IBoard::CommitteeRegistered,
    /// The other committees of the jobs that it continues, after a handover.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier_committees: Vec<IBoard::CommitteeRegistered>,
    /// Every program that the jobs' terms list.
    pub programs: Vec<abi::Program>,
    /// The job comes last, after the jobs whose state it continues.
    pub jobs: Vec<JobRecord>,
}

impl JobRecord {
    /// The terms in its first log.
    pub fn terms(&self) -> Option<&abi::Terms> {
        match &self.logs.first()?.event {
            Event::JobOpened(opened) => Some(&opened.terms),
            _ => None,
        }
    }

    /// The job as it stands at block `at`. If the endpoint no longer has that state, the head's vouches for it.
    fn fetch(board: &Board, id: B256, terms: &abi::Terms, at: u64) -> Result<Self, Error> {
        let whole = match Self::fetch_stored(board, id, terms, at) {
            Err(Error::Refused { .. }) => Self::fetch_stored(board, id, terms, board.rpc.head()?.number)?,
            then => return then,
        };
        let (status, logs) = board.history(id, at)?;
        if !whole.is_whole(&board.venue) || !whole.logs.starts_with(&logs) {
            return Err(Error::Incomplete("the job's logs do not match the board's storage".into()));
        }
        let records = records(&logs);
        let digests =
            (0..span(terms, &status)).map(|number| records.get(&number).map(abi::Record::digest).unwrap_or_default());
        Ok(Self { id, digests: digests.collect(), status, logs })
    }

    /// Storage comes first, since reading the logs can take longer than an endpoint keeps a state.
    fn fetch_stored(board: &Board, id: B256, terms: &abi::Terms, at: u64) -> Result<Self, Error> {
        let digests = stored_digests(board, id, terms, &board.status(id, Some(at))?, at)?;
        let (status, logs) = board.history(id, at)?;
        Ok(Self { id, status, digests, logs })
    }

    /// Whether the logs are all there, and their inputs, state and result are those in storage.
    fn is_whole(&self, venue: &Venue) -> bool {
        let mut state = self.status.stateDigest;
        let mut outputs = B256::ZERO;
        for logged in &self.logs {
            if let Event::RoundSettled(round) = &logged.event {
                state = if round.newState.is_empty() { state } else { keccak256(&round.newState) };
                outputs = if round.last { abi::words_digest(&round.outputs) } else { outputs };
            }
        }
        let stored =
            (0..).zip(&self.digests).filter(|(_, digest)| !digest.is_zero()).map(|(number, digest)| (number, *digest));
        self.logs.len() == self.status.events as usize
            && (state, outputs) == (self.status.stateDigest, self.status.outputsDigest)
            && self.terms().is_some_and(|terms| venue.job_id(terms) == self.id)
            && stored.eq(records(&self.logs).iter().map(|(number, record)| (*number, record.digest())))
    }
}

/// Each input number's record digest at block `at`, where the job has this `status`.
pub(crate) fn stored_digests(
    board: &Board,
    job: B256,
    terms: &abi::Terms,
    status: &abi::Status,
    at: u64,
) -> Result<Vec<B256>, Error> {
    let span = span(terms, status);
    let mut digests = Vec::new();
    for first in (0..span).step_by(DIGESTS_PER_CALL as usize) {
        let call = IBoard::inputDigestsCall { job, first, count: DIGESTS_PER_CALL.min(span - first) };
        digests.extend(board.view(call, Some(at))?);
    }
    Ok(digests)
}

/// How many input numbers a job has in use.
fn span(terms: &abi::Terms, status: &abi::Status) -> u32 {
    if terms.roster.is_empty() {
        status.inputs.min(status.events).min(terms.maxInputs)
    } else {
        terms.roster.len() as u32
    }
}

/// Each input's record after `logs`.
fn records(logs: &[Logged]) -> BTreeMap<u32, abi::Record> {
    let mut records = BTreeMap::new();
    for logged in logs {
        match &logged.event {
            Event::InputSubmitted(input) => records.extend([(input.number, input.record())]),
            Event::EnvelopeDelivered(delivery) => {
                if let Some(record) = records.get_mut(&delivery.number) {
                    record.time = delivery.time;
                    record.envelopeHash = keccak256(&delivery.envelope);
                }
            }
            _ => {}
        }
    }
    records
}

impl Export {
    /// Gathers `job` as it stands at `block`.
    pub fn fetch(board: &Board, job: B256, block: Block) -> Result<Self, Error> {
        let mut jobs = Vec::new();
        let mut programs = BTreeMap::new();
        let mut next = job;
        let mut committees: Vec<IBoard::CommitteeRegistered> = Vec::new();
        while !next.is_zero() {
            if jobs.len() == MAX_LINEAGE {
                return Err(Error::Input(format!(
                    "the job continues more than {MAX_LINEAGE} others, which is past the auditor's limit"
                )));
            }
            let terms = board.terms(next)?;
            jobs.insert(0, JobRecord::fetch(board, next, &terms, block.number)?);
            if committees.iter().all(|known| known.id() != terms.committee) {
                committees.push(board.registered_committee(terms.committee)?);
            }
            for id in terms.programs {
                programs.insert(id, board.program(id)?);
            }
            next = terms.predecessor;
        }
        let known_code = has_known_code(board)?;
        board.rpc.check_unchanged(&block)?;
        let mut committees = committees.into_iter();
        let committee = committees.next().ok_or(Error::Unknown("job", job))?;
        let venue = board.venue;
        let curve = board.curve;
        let tau = board.tau.clone();
        let seed = board.seed;
        Ok(Self {
            version: VERSION,
            venue,
            curve,
            tau,
            seed,
            block,
            known_code,
            committee,
            earlier_committees: committees.collect(),
            programs: programs.into_values().collect(),
            jobs,
        })
    }

    /// Reads an exported file. Nothing in it is checked until it is audited.
    pub fn from_json(text: &str) -> Result<Self, Failure> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let unreadable = |cause: serde_json::Error| {
            let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
            Failure::unfinished(format!("the file is not an exported job ({cause}); export it again"))
        };
        match serde_json::from_str::<Versioned>(text).map_err(unreadable)?.version {
            VERSION => serde_json::from_str(text).map_err(unreadable),
            other => Err(Failure::unfinished(format!("the export has format version {other}; upgrade ampc"))),
        }
    }

    pub(crate) fn committee_of(&self, terms: &abi::Terms) -> Option<&IBoard::CommitteeRegistered> {
        let mut all = self.earlier_committees.iter().chain([&self.committee]);
        all.find(|committee| committee.committee == terms.committee && committee.id() == terms.committee)
    }

    /// Data that is missing or does not fit together is never held against the job.
    pub(crate) fn check_whole(&self, source: Source) -> Result<(), Failure> {
        let mut before = B256::ZERO;
        let programs = self.programs.iter().map(abi::Program::id).collect::<Vec<_>>();
        let mut fits = |job: &JobRecord| {
            let known = |terms: &abi::Terms| {
                self.committee_of(terms).is_some() && terms.programs.iter().all(|id| programs.contains(id))
            };
            let follows = job.terms().is_some_and(|terms| known(terms) && terms.predecessor == before);
            before = job.id;
            follows && job.is_whole(&self.venue)
        };
        let whole = !self.jobs.is_empty() && self.jobs.iter().all(&mut fits);
        whole.then_some(()).ok_or_else(|| {
            let fault = "logs are missing or altered: they do not match the board's stored counts and digests";
            Failure::unfinished(format!("{fault}; {}", source.advice()))
        })
    }
}
