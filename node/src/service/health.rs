//! What is wrong with a node, and what each of its jobs is waiting for.

use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use alloy_primitives::U256;
use ampc_board::abi::Phase;
use ampc_board::{Block, InputState, Survey};
use ampc_snark::Curve;

use super::docket::{Case, Since};
use super::{Membership, Node};
use crate::lock;
use crate::net::Peer;
use crate::status::{JobStatus, PeerStatus, Status};

const GWEI: u128 = 1_000_000_000;
/// A peer that is up is heard at least this often, and one that has missed a few is taken to be down.
const LONGEST_HEARTBEAT: Duration = Duration::from_secs(10);
const MISSED_HEARTBEATS: u32 = 5;
/// How long the endpoint, or a job's logs, may fail before the node is unhealthy.
const PATIENCE: Duration = Duration::from_secs(60);
/// The same for a public chain that shows no new block.
const FROZEN: Duration = Duration::from_secs(600);
/// The same for due rounds, while none is done.
const STALLED: Duration = Duration::from_secs(900);

/// What the node last learned of the chain.
pub(super) struct Vitals {
    pub head_time: u64,
    pub block_time: Duration,
    pub idle_pause: Duration,
    pub base_fee: u128,
    pub balance: U256,
    head_block: u64,
    final_block: u64,
    started: Instant,
    polled: Instant,
    head_moved: Instant,
    /// Why the last transaction could not be sent, and when that was.
    posting: Option<Since<String>>,
    /// The count of rounds done, and since when it has stood.
    progress: Since<u64>,
}

impl Vitals {
    pub fn new(head: Block, balance: U256) -> Self {
        let now = Instant::now();
        Self {
            head_time: head.time,
            block_time: Duration::ZERO,
            idle_pause: Duration::ZERO,
            base_fee: head.base_fee(),
            balance,
            head_block: head.number,
            final_block: 0,
            started: now,
            polled: now,
            head_moved: now,
            posting: None,
            progress: Since { what: 0, since: now },
        }
    }

    pub fn observe(&mut self, survey: &Survey, final_block: Option<Block>, block_time: Duration) {
        self.polled = Instant::now();
        if survey.block != self.head_block {
            self.head_moved = self.polled;
        }
        self.head_block = survey.block;
        self.head_time = survey.time;
        self.block_time = block_time;
        self.final_block = final_block.map_or(self.final_block, |block| block.number);
    }

    pub fn note_posting(&mut self, error: Option<&ampc_board::Error>) {
        self.posting = error.map(|error| Since { what: error.to_string(), since: Instant::now() });
    }
}

impl<C: Curve> Node<C> {
    pub(super) fn heartbeat(&self) -> Duration {
        self.config.timing().gather.min(LONGEST_HEARTBEAT)
    }

    /// Brings the status and the metrics up to date, and logs what has changed.
    pub(super) fn report(&self) {
        let status = self.status();
        self.measure(&status);
        let before = std::mem::replace(&mut *lock(&self.monitor.status), status.clone());
        for problem in status.problems.iter().filter(|problem| !before.problems.contains(problem)) {
            tracing::warn!(problem, "the node is unhealthy");
        }
        if status.problems.is_empty() && !before.problems.is_empty() {
            tracing::info!("the node is healthy again");
        }
    }

    fn status(&self) -> Status {
        let mut problems = self.chain_problems();
        let vitals = lock(&self.vitals);
        let Vitals { head_block, final_block, head_time, started, .. } = *vitals;
        let stalled_for = vitals.progress.since.elapsed();
        drop(vitals);

        let cases = self.docket.cases();
        for membership in self.memberships.values().filter(|_| started.elapsed() >= self.silence()) {
            let id = membership.committee.id;
            let needed = !self.config.policy.draining.contains(&id)
                || cases.values().any(|case| case.is_running() && case.job.terms.committee == id);
            problems.extend(self.peer_problem(membership).filter(|_| needed));
        }
        let lasting = |case: &&Case| case.trouble.as_ref().is_some_and(|trouble| trouble.since.elapsed() >= PATIENCE);
        if let Some(case) = cases.values().find(lasting) {
            problems.push(format!("the logs of job {} cannot be read; see `ampc node status`", case.job.id));
        }
        let waiting = cases.values().filter_map(|case| case.due).map(|due| due.since.elapsed()).max();
        if waiting.is_some_and(|waiting| waiting.min(stalled_for) >= STALLED) {
            problems.push("rounds are due, and none has been proved for 15 minutes; see the log".into());
        }
        let jobs = cases.values().map(|case| job_status(case, head_time)).collect();
        drop(cases);

        let peer_status = |peer: &Arc<Peer>| {
            let contact = peer.contact();
            PeerStatus {
                account: peer.account,
                endpoint: contact.endpoint,
                heard: peer.heard_within(self.silence()),
                trouble: contact.trouble,
            }
        };
        Status {
            account: self.sender.address(),
            problems,
            head_block,
            final_block,
            peers: self.network.peers().map(peer_status).collect(),
            jobs,
            declined: lock(&self.roll.declined).iter().cloned().collect(),
        }
    }

    /// How long a peer may be silent.
    fn silence(&self) -> Duration {
        (MISSED_HEARTBEATS * self.heartbeat()).max(LONGEST_HEARTBEAT)
    }

    fn chain_problems(&self) -> Vec<String> {
        let turn = self.turn();
        let vitals = lock(&self.vitals);
        let mut problems = Vec::new();
        if vitals.polled.elapsed() > PATIENCE + vitals.idle_pause {
            problems.push("the RPC endpoint does not answer".into());
        } else if vitals.head_moved.elapsed() > FROZEN && !self.board.venue.is_local() {
            problems.push("the RPC endpoint has shown no new block for 10 minutes".into());
        }
        if vitals.balance < U256::from(GWEI) {
            problems.push("the node's account is empty".into());
        }
        if vitals.base_fee > self.sender.settings.fee_cap {
            problems
                .push("gas costs more than chain.fee_cap_gwei, so the node can post nothing; raise it, or wait".into());
        } else if let Some(posting) = vitals.posting.as_ref().filter(|posting| posting.since.elapsed() < turn) {
            problems.push(format!("the node cannot post: {}", posting.what));
        }
        problems
    }

    fn peer_problem(&self, Membership { committee, .. }: &Membership<C>) -> Option<String> {
        let peers = || committee.entries.iter().filter_map(|entry| self.network.peer(entry));
        let heard = peers().filter(|peer| peer.heard_within(self.silence())).count();
        let dialled = peers().filter(|peer| peer.contact().trouble.is_none()).count();
        let both = peers().filter(|peer| peer.heard_within(self.silence()) && peer.contact().trouble.is_none()).count();
        if heard == 0 && dialled > 0 {
            return Some(
                "no peer reaches this node, though it reaches them; check its endpoint and its firewall".into(),
            );
        }
        let (up, nodes, quorum) = (both + 1, committee.entries.len(), committee.quorum());
        (up < quorum).then(|| {
            format!(
                "only {up} of the {nodes} nodes of committee {} are in touch, and a round needs {quorum}",
                committee.id
            )
        })
    }

    fn measure(&self, status: &Status) {
        let metrics = &self.metrics;
        let mut vitals = lock(&self.vitals);
        if vitals.progress.what != metrics.rounds.get() {
            vitals.progress = Since { what: metrics.rounds.get(), since: Instant::now() };
        }
        let polled =
            SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().saturating_sub(vitals.polled.elapsed());
        metrics.last_poll_seconds.set(polled.as_secs() as i64);
        metrics.balance_gwei.set((vitals.balance / U256::from(GWEI)).saturating_to());
        metrics.base_fee_gwei.set((vitals.base_fee / GWEI) as i64);
        drop(vitals);

        let seconds = |seconds: u64| i64::try_from(seconds).unwrap_or(i64::MAX);
        let running = || status.jobs.iter().filter(|job| job.running);
        metrics.healthy.set(status.problems.is_empty().into());
        metrics.final_block.set(seconds(status.final_block));
        metrics.jobs.set(running().count() as i64);
        metrics
            .oldest_due_round_seconds
            .set(status.jobs.iter().filter_map(|job| job.due_for_secs).max().map_or(0, seconds));
        for peer in &status.peers {
            metrics.peer_heard.get_or_create(&[("peer", peer.account.to_string())]).set(peer.heard.into());
        }
        metrics.job_deadline_seconds.clear();
        for job in running().filter(|job| job.inputs > 0) {
            metrics
                .job_deadline_seconds
                .get_or_create(&[("id", job.job.to_string())])
                .set(seconds(job.deadline_in_secs));
        }
    }
}

fn job_status(case: &Case, head_time: u64) -> JobStatus {
    JobStatus {
        job: case.job.id,
        committee: case.job.terms.committee,
        running: case.is_running(),
        inputs: case.head.inputs,
        final_rounds: case.job.status.rounds,
        mined_rounds: case.mined_tip().rounds,
        proved_rounds: case.proved_rounds(),
        waiting_for: case
            .trouble
            .as_ref()
            .map_or_else(|| waiting_for(case, head_time).into(), |trouble| format!("its logs: {}", trouble.what)),
        due_for_secs: case.due.map(|due| due.since.elapsed().as_secs()),
        deadline_in_secs: case.job.terms.deadline.saturating_sub(head_time),
    }
}

fn waiting_for(case: &Case, head_time: u64) -> &'static str {
    let (terms, head) = (&case.job.terms, &case.head);
    let in_window = |input: &InputState| input.delivered() && head_time <= input.record.time + u64::from(terms.window);
    let reasons = [
        (case.due.is_some(), "the committee to compute"),
        (!case.is_running() && case.bequest.is_some(), "its successor to write a state of its own"),
        (!case.is_running(), "a successor, which needs its state"),
        (case.postable.is_some(), "a settlement to be mined"),
        (case.has_inherited_state() && case.sharing.is_zero(), "the old committee to hand its state over"),
        (case.promise.is_some() && !head.closed(terms, head_time), "enough nodes to accept it"),
        (head.phase == Phase::Running && !head.closed(terms, head_time), "inputs"),
        (head.phase == Phase::Running && !head.sealed(terms, head_time), "envelopes"),
        (head.program.is_zero(), "its program to be chosen"),
        (case.job.inputs.values().any(in_window), "complaint windows to end"),
    ];
    reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason)).unwrap_or("the chain's finality")
}
