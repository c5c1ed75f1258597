//! What the board's storage says of many jobs at once. It is what logs are checked against.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use alloy_primitives::{B256, U256};

use super::logs::Filter;
use crate::abi::{self, IBoard, IBoard2, Phase};
use crate::{Board, Error, Event};

const JOBS_PER_CALL: usize = 512;
/// The most requests that a look at recent logs is worth.
const MAX_GLANCES: usize = 4;

/// How far a job's logs have been read.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Bookmark {
    /// Every log up to this block has been read.
    pub block: u64,
    /// How many those are.
    pub events: u32,
}

/// One job, as the board's storage has it at one block.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Standing {
    /// The job's id.
    pub job: B256,
    /// The block.
    pub block: u64,
    /// The job's status there.
    pub status: abi::Status,
    /// What a board of version 1 does not say.
    pub progress: Option<abi::Progress>,
}

/// The head of the chain, with the jobs that were asked about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Survey {
    /// The head's number.
    pub block: u64,
    /// The head's time.
    pub time: u64,
    /// How many jobs the board has.
    pub job_count: u64,
    /// The jobs, in the order in which they were asked about.
    pub jobs: Vec<Standing>,
}

impl Board {
    /// The head, and each of `jobs` there. It takes one request, but on a board of version 1 one more for each job.
    pub fn survey(&self, jobs: &[B256]) -> Result<Survey, Error> {
        if !self.has_additions()? {
            let head = self.rpc.head()?;
            let job_count = self.view(IBoard::jobCountCall {}, Some(head.number))?.saturating_to();
            let jobs = jobs.iter().map(|job| self.plain_standing(*job, head.number)).collect::<Result<_, _>>()?;
            return Ok(Survey { block: head.number, time: head.time, job_count, jobs });
        }
        let mut parts = jobs.chunks(JOBS_PER_CALL);
        let mut survey = self.survey_part(parts.next().unwrap_or_default(), None)?;
        for part in parts {
            survey.jobs.extend(self.survey_part(part, None)?.jobs);
        }
        Ok(survey)
    }

    /// `job` at block `at`, or at the head if the endpoint no longer has that block's state.
    pub fn standing(&self, job: B256, at: u64) -> Result<Standing, Error> {
        let then = match self.has_additions()? {
            true => self.survey_part(&[job], Some(at)).map(|mut survey| survey.jobs.remove(0)),
            false => self.plain_standing(job, at),
        };
        let standing = match then {
            Err(Error::Refused { .. }) => self.survey(&[job])?.jobs.remove(0),
            then => then?,
        };
        if standing.status.phase == Phase::Unknown { Err(Error::Unknown("job", job)) } else { Ok(standing) }
    }

    /// The ids of some jobs from the `first` opened on, of `count` in all. At least one, if there is one.
    pub fn some_jobs(&self, first: u64, count: u64) -> Result<Vec<B256>, Error> {
        let wanted = count.saturating_sub(first).min(JOBS_PER_CALL as u64);
        if !self.has_additions()? {
            let job_at = |index| self.view(IBoard::jobAtCall { index: U256::from(index) }, None);
            return (first..first + wanted.min(16)).map(job_at).collect();
        }
        let mut jobs =
            self.view(IBoard2::jobsFromCall { first: U256::from(first), count: U256::from(wanted) }, None)?;
        jobs.truncate(wanted as usize);
        Ok(jobs)
    }

    /// Every job from the `first` opened on, as the head has it.
    pub fn all_jobs(&self, first: u64) -> Result<Vec<Standing>, Error> {
        let count = self.survey(&[])?.job_count;
        let mut jobs = Vec::new();
        while first + (jobs.len() as u64) < count {
            let some = self.some_jobs(first + jobs.len() as u64, count)?;
            if some.is_empty() {
                break;
            }
            jobs.extend(self.survey(&some)?.jobs);
        }
        Ok(jobs)
    }

    /// The jobs that have logs in `blocks`, or `None` if that takes too many requests. Nothing vouches for it.
    pub fn stirred(&self, blocks: RangeInclusive<u64>) -> Result<Option<BTreeSet<B256>>, Error> {
        let filter = Filter { address: self.venue.board, kinds: Event::TOPICS, subject: None };
        let (mut next, last) = blocks.into_inner();
        let mut jobs = BTreeSet::new();
        for _ in 0..MAX_GLANCES {
            if next > last {
                return Ok(Some(jobs));
            }
            let window = match self.rpc.logs_from(&filter, next..=last) {
                Err(Error::Incomplete(_)) => return Ok(None),
                window => window?,
            };
            jobs.extend(window.logs.iter().filter_map(|log| log.topics.get(1)));
            next = window.blocks.end().saturating_add(1);
        }
        Ok((next > last).then_some(jobs))
    }

    /// `job` at `block`, with only what every board says.
    pub fn plain_standing(&self, job: B256, block: u64) -> Result<Standing, Error> {
        Ok(Standing { job, block, status: self.view(IBoard::statusCall { job }, Some(block))?, progress: None })
    }

    fn survey_part(&self, jobs: &[B256], at: Option<u64>) -> Result<Survey, Error> {
        let answer = self.view(IBoard2::surveyCall { jobs: jobs.into() }, at)?;
        if answer.progress.len() != jobs.len() {
            return Err(Error::Nonsense("eth_call"));
        }
        let block = answer.blockNumber;
        let standing = |(job, progress): (&B256, abi::Progress)| Standing {
            job: *job,
            block,
            status: progress.status.clone(),
            progress: Some(progress),
        };
        let jobs = jobs.iter().zip(answer.progress).map(standing).collect();
        Ok(Survey { block, time: answer.time, job_count: answer.jobCount.saturating_to(), jobs })
    }
}
