//! The one loop that follows the chain. A poll asks about all jobs at once. Only a job with news, or
//! whose time has come, costs more requests.

mod census;
mod chores;
pub(super) mod intake;
mod legacy;
mod watch;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::Phase;
use ampc_board::{Block, Event, Standing, Survey, Violation};
use ampc_snark::Curve;

use super::docket::{Case, Since, Tip};
use super::{Node, origin};
use crate::attempt::Proved;
use crate::{Error, lock, pause};
use census::Census;
use chores::Chores;
use legacy::Legacies;
use watch::Watch;

/// The longest that a job whose logs cannot be read is left alone.
const LONGEST_RETRY: Duration = Duration::from_secs(600);
/// How often a job with a due round is looked at, until it is known to be accepted.
const ACCEPTANCE_CHECK: Duration = Duration::from_secs(30);

struct Follower<'a, C: Curve> {
    node: &'a Node<C>,
    watch: Watch,
    census: Census,
    chores: Chores,
    legacies: Legacies,
    /// The jobs that wait for some block to be final.
    pending: BTreeSet<B256>,
    /// When each job with trouble is tried again.
    retries: HashMap<B256, Instant>,
    /// For each job, its count of logs and its final time when its mined rounds were last fetched.
    tails: HashMap<B256, (u32, u64)>,
    /// When each job was last found unaccepted.
    asked: HashMap<B256, Instant>,
}

pub(super) fn run<C: Curve>(node: &Node<C>) {
    let mut follower = Follower {
        node,
        watch: Watch::default(),
        census: Census::default(),
        chores: Chores::default(),
        legacies: Legacies::default(),
        pending: BTreeSet::new(),
        retries: HashMap::new(),
        tails: HashMap::new(),
        asked: HashMap::new(),
    };
    while node.is_running() {
        let again = follower.poll().inspect_err(|error| tracing::warn!(%error, "cannot read the chain; trying again"));
        if matches!(again, Ok(true)) {
            continue;
        }
        let pauses = follower.watch.pauses(node);
        let busy = node.docket.cases().values().any(|case| case.postable.is_some() || case.due.is_some());
        lock(&node.vitals).idle_pause = pauses.idle;
        pause(pauses.busy, &node.stop);
        node.news.wait(if busy { Duration::ZERO } else { pauses.idle - pauses.busy });
    }
}

impl<C: Curve> Follower<'_, C> {
    /// Gives whether to poll again at once.
    fn poll(&mut self) -> Result<bool, Error> {
        let node = self.node;
        let idle_pause = self.watch.pauses(node).idle;
        let thorough = self.chores.are_due(idle_pause);
        // The final block is read first, so that the survey is of a chain that has it.
        let wanted = thorough || !self.pending.is_empty();
        let final_block = wanted.then(|| node.board.rpc.final_block(node.config.finality())).transpose()?;
        let survey = self.survey(thorough)?;
        lock(&node.vitals).observe(&survey, final_block, self.watch.block_time());
        self.census.update(node, survey.job_count, final_block.map(|block| block.number))?;

        let standings: BTreeMap<B256, &Standing> =
            survey.jobs.iter().map(|standing| (standing.job, standing)).collect();
        self.pending.clear();
        for standing in &survey.jobs {
            if self.retries.get(&standing.job).is_some_and(|retry| Instant::now() < *retry) {
                continue;
            }
            let followed = self.follow(standing, survey.time, final_block);
            let tended =
                followed.and_then(|()| self.legacies.tend(node, standing.job, &standings, survey.time, final_block));
            self.note_outcome(standing.job, tended)?;
        }
        self.chores.run(node, idle_pause, thorough, self.watch.head())?;
        Ok(final_block.is_none() && !self.pending.is_empty())
    }

    fn survey(&mut self, thorough: bool) -> Result<Survey, Error> {
        let node = self.node;
        let head_time = lock(&node.vitals).head_time;
        let mut jobs = BTreeSet::new();
        let mut urgent = self.pending.clone();
        for (job, case) in node.docket.cases().iter() {
            jobs.insert(*job);
            jobs.extend(Some(case.head.successor).filter(|successor| !successor.is_zero()));
            if case.postable.is_some() || case.moment <= head_time || case.head.events != case.read.events {
                urgent.insert(*job);
            }
        }
        self.retries.retain(|job, _| jobs.contains(job));
        self.tails.retain(|job, _| jobs.contains(job));
        self.asked.retain(|job, _| jobs.contains(job));
        self.watch.look(node, &jobs, &urgent, thorough)
    }

    /// Keeps one job's failure from holding up the others. `waiting` is whether it waits for finality.
    fn note_outcome(&mut self, job: B256, waiting: Result<bool, Error>) -> Result<(), Error> {
        use ampc_board::Error::{Busy, Unreachable, Violation};
        let node = self.node;
        match waiting {
            Ok(waiting) => {
                self.pending.extend(waiting.then_some(job));
                node.docket.note(job, |case| case.trouble = None);
            }
            Err(error @ Error::Board(Unreachable { .. } | Busy { .. })) => return Err(error),
            Err(Error::Board(Violation(violation))) => {
                tracing::warn!(%job, %violation, "reading the job again from its start");
                node.dismiss(job);
                node.store.unread(job, &origin::copies(job))?;
                node.roll.ask(job);
            }
            Err(error) => {
                tracing::warn!(%job, %error, "cannot follow the job; trying again");
                node.board.rpc.fail_over();
                let since = node.docket.note(job, |case| {
                    let since = case.trouble.as_ref().map_or_else(Instant::now, |trouble| trouble.since);
                    case.trouble.insert(Since { what: error.to_string(), since }).since
                });
                self.retries.extend(since.map(|since| (job, Instant::now() + LONGEST_RETRY.min(since.elapsed() / 2))));
                self.pending.insert(job);
            }
        }
        Ok(())
    }

    /// Brings one job up to date with the head, and with the final block if that has been read.
    fn follow(&mut self, standing: &Standing, head_time: u64, final_block: Option<Block>) -> Result<(), Error> {
        let (node, job, head) = (self.node, standing.job, &standing.status);
        let is_pending = |case: &Case| head.events != case.read.events || case.moment <= head_time;
        let Some((read, now, pending)) = node.docket.look(job, |case| (case.read, case.now, is_pending(case))) else {
            return Ok(());
        };
        if standing.block < read.block {
            return Ok(());
        }
        let kept = head.phase != Phase::Unknown && head.events >= read.events;
        Violation::unless(kept, "logs", "a reorg has taken some back").map_err(ampc_board::Error::from)?;

        let is_news = |block: &Block| block.number > read.block || (block.number == read.block && block.time > now);
        let advanced = final_block.filter(|block| pending && is_news(block) && block.number <= standing.block);
        if let Some(block) = advanced {
            intake::read_up_to(node, standing, block)?;
        }
        let agrees = |case: &Case| head.events != case.read.events || case.job.agrees_with(head);
        let agrees = node.docket.look(job, agrees) != Some(false);
        Violation::unless(agrees, "logs", "they do not lead to the board's status").map_err(ampc_board::Error::from)?;
        if advanced.is_some() || node.docket.look(job, |case| case.head != *head) == Some(true) {
            node.update(job, |case| {
                case.head = head.clone();
                case.now = advanced.map_or(case.now, |block| block.time);
            });
        }
        if advanced.is_some() {
            legacy::clear_up(node, job)?;
        }
        self.pending.extend((node.docket.look(job, is_pending) == Some(true)).then_some(job));
        self.look_for_acceptance(job)?;
        self.fetch_mined(standing)
    }

    /// Faulty nodes may post an acceptance that this node knows nothing of, and no counted log shows it.
    fn look_for_acceptance(&mut self, job: B256) -> Result<(), Error> {
        let node = self.node;
        let matters = node.docket.look(job, |case| !case.accepted && case.is_running() && case.due.is_some());
        if matters != Some(true) || self.asked.get(&job).is_some_and(|asked| asked.elapsed() < ACCEPTANCE_CHECK) {
            return Ok(());
        }
        if node.board.service(job)?.is_some_and(|service| service.is_accepted()) {
            node.update(job, Case::note_acceptance);
        }
        self.asked.insert(job, Instant::now());
        Ok(())
    }

    /// Takes in the mined rounds that no peer has handed over: a rival's, or those from before a restart.
    fn fetch_mined(&mut self, standing: &Standing) -> Result<(), Error> {
        let (node, job) = (self.node, standing.job);
        let unknown =
            |case: &Case| case.path(case.mined_tip()).is_none().then(|| (case.read, case.now, case.final_tip()));
        let Some((read, now, mut tip)) = node.docket.look(job, unknown).flatten() else { return Ok(()) };
        let occasion = (standing.status.events, now);
        if now == 0 || self.tails.get(&job) == Some(&occasion) {
            return Ok(());
        }
        node.board.read(standing, read, standing.block, &mut |logs| {
            for logged in logs {
                if let Event::RoundSettled(round) = logged.event {
                    let proved = Proved::mined(round, tip.state);
                    tip = Tip::after(&proved);
                    node.adopt(proved);
                }
            }
            Ok(())
        })?;
        // An endpoint can show a block's state a moment before its logs.
        if tip.rounds >= standing.status.rounds {
            self.tails.insert(job, occasion);
        }
        Ok(())
    }
}
