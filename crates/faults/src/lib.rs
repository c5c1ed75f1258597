//! A committee with `t` colluding nodes, on a seeded network in simulated time. The nodes run the
//! product's own sessions with production's waits. Only the work is small and the signatures are cheap,
//! so that 32 nodes can be run. Nothing that ships depends on this crate.
//!
//! ```
//! use ampc_faults::{Plan, Reign, Scenario, Trick};
//!
//! let outcome = Scenario::worst(4, Plan::Fixed(Reign::Filibuster, Trick::NeverConfirm), 0).run();
//! assert_eq!(outcome.failed_attempts, [3]);
//! ```

#![warn(missing_docs)]

mod network;
mod plan;
mod puppet;
mod rounds;
mod sabotage;
mod usurper;
mod witness;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ampc_mpc::Error;
use ampc_node::attempt::{NodeSet, Report, Seat, Session, Timing, Topic};
use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

pub use network::{Network, Port, Weather};
pub use plan::{Cabal, Plan, Reign, Trick};
pub use puppet::Puppet;
pub use rounds::Workload;
pub use sabotage::{FAST_READY, Harm, Sabotage};
pub use witness::Witness;

use rounds::{CheapKeys, Rounds, Script};

/// A node's default waits.
pub const TIMING: Timing = Timing { gather: Duration::from_secs(10), step: Duration::from_secs(20) };
/// When the first round falls due, if the nodes are to make a stock first.
const STOCKING: Duration = Duration::from_secs(90);
/// The same, if strangers' jobs come first.
const SIEGE: Duration = Duration::from_secs(4 * 3600);

/// One run.
#[derive(Debug, Clone)]
pub struct Scenario {
    /// The run follows from it.
    pub seed: u64,
    /// `n`.
    pub nodes: usize,
    /// The colluding nodes.
    pub faulty: NodeSet,
    /// What they do in refereed attempts.
    pub plan: Plan,
    /// What they do on the fast path, before the plan gets its turn.
    pub sabotage: Sabotage,
    /// How many rounds are to be done.
    pub rounds: u32,
    /// What happens between honest nodes.
    pub weather: Weather,
    /// Whether nodes have time to make a stock before the first round.
    pub stocking: bool,
    /// How heavy each round is.
    pub workload: Workload,
    /// How many jobs, which `t` honest nodes decline, have had a round due for hours before the first.
    pub strangers: u8,
}

/// What a run came to. Each list has an entry for each round.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outcome {
    /// The most refereed attempts that any one honest node saw fail.
    pub failed_attempts: Vec<usize>,
    /// The same for fast attempts.
    pub failed_fast: Vec<usize>,
    /// Whether the round was done on the fast path.
    pub done_fast: Vec<bool>,
    /// When the last honest node had the round's result, counted from the first round's falling due.
    pub done_after: Vec<Duration>,
    /// The honest nodes that an honest leader blamed.
    pub wronged: NodeSet,
    /// How many messages the faulty nodes changed, withheld, delayed or made up.
    pub delivered: usize,
    /// The same, on the fast path.
    pub sabotaged: usize,
    /// How many honest messages the weather held up.
    pub held_up: usize,
    /// How often it restarted a node.
    pub restarts: usize,
    /// How many honest nodes' attempts began with a stock.
    pub stocked: usize,
    /// How many attempts at strangers' rounds honest nodes took part in.
    pub diverted: usize,
}

impl Scenario {
    /// One round on a timely network. The faulty nodes are the first to lead.
    pub fn worst(nodes: usize, plan: Plan, seed: u64) -> Self {
        let faulty = (0..(nodes - 1) / 3).collect();
        Self {
            seed,
            nodes,
            faulty,
            plan,
            sabotage: Sabotage::Drawn,
            rounds: 1,
            weather: Weather::CALM,
            stocking: false,
            workload: Workload::LIGHT,
            strangers: 0,
        }
    }

    /// A mix of all faults, with their places and the weather drawn from `seed` too.
    pub fn drawn(nodes: usize, seed: u64) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let mut scenario = Self::worst(nodes, Plan::Mixed, seed);
        if rng.r#gen() {
            scenario.faulty = index::sample(&mut rng, nodes, scenario.threshold()).into_iter().collect();
        }
        if rng.gen_ratio(1, 3) {
            scenario.weather = Weather::storm(Duration::from_secs(rng.gen_range(30..600)));
        }
        scenario.rounds = rng.gen_range(1..=3);
        scenario.stocking = rng.gen_ratio(1, 3);
        scenario
    }

    /// `t`.
    pub fn threshold(&self) -> usize {
        (self.nodes - 1) / 3
    }

    /// When the first round falls due.
    fn due_at(&self) -> Duration {
        match (self.strangers, self.stocking) {
            (1.., _) => SIEGE,
            (0, true) => STOCKING,
            (0, false) => Duration::ZERO,
        }
    }

    /// Runs it to its end.
    ///
    /// # Panics
    ///
    /// If a promise is broken: a result is wrong or never arrives, material is used twice, or a secret could leak.
    pub fn run(&self) -> Outcome {
        let (due_at, script) = (self.due_at(), Script::new(self));
        let mut cabal = Cabal::new(self.plan, self.seed, self.nodes, self.faulty, rounds::SIZE);
        cabal.sabotage = self.sabotage.clone();
        let witness = Mutex::new(Witness::default());
        let tap = |from: usize, to: usize, frame: &[u8]| {
            if !self.faulty.contains(from) {
                witness.lock().expect("no node panics").observe(from, to, frame);
            }
        };
        let network = Network::new(self.nodes, self.faulty, self.weather, self.seed, &tap);
        let unfinished = AtomicUsize::new(self.nodes - self.faulty.size());
        let logs = network.run(|me, port| self.live(me, port, &script, &cabal, &unfinished));

        let honest: Vec<(usize, &rounds::Log)> =
            logs.iter().enumerate().filter(|(node, _)| !self.faulty.contains(*node)).collect();
        let mut outcome = Outcome {
            failed_attempts: vec![0; self.rounds as usize],
            failed_fast: vec![0; self.rounds as usize],
            done_fast: vec![false; self.rounds as usize],
            done_after: vec![Duration::ZERO; self.rounds as usize],
            wronged: NodeSet::default(),
            delivered: cabal.delivered(),
            sabotaged: cabal.sabotaged(),
            held_up: network.held_up(),
            restarts: honest.iter().map(|(_, log)| log.restarts).sum(),
            stocked: honest.iter().flat_map(|(_, log)| &log.reports).filter(|(_, report)| report.stocked).count(),
            diverted: honest
                .iter()
                .flat_map(|(_, log)| &log.reports)
                .filter(|(topic, _)| matches!(topic, Topic::Round { job, .. } if !job.is_zero()))
                .count(),
        };
        for (node, log) in honest {
            assert_eq!(
                log.done_at.len(),
                self.rounds as usize,
                "node {node} lacks a result in {self:?}: {:?}",
                log.reports
            );
            assert_eq!(log.outputs, script.outputs(), "node {node} has a wrong result in {self:?}");
            assert!(!log.reused, "node {node} used material twice in {self:?}");
            for (round, done_at) in log.done_at.iter().enumerate() {
                let failed = |reports| reports_of(round, reports).filter(|report| is_failure(report)).count();
                outcome.failed_attempts[round] = outcome.failed_attempts[round].max(failed(&log.reports));
                outcome.failed_fast[round] = outcome.failed_fast[round].max(failed(&log.fast_reports));
                outcome.done_fast[round] |= reports_of(round, &log.fast_reports).any(|report| report.outcome.is_ok());
                outcome.done_after[round] = outcome.done_after[round].max(done_at.saturating_sub(due_at));
            }
            for (_, report) in &log.reports {
                if let Err(Error::Accused(blamed)) = &report.outcome {
                    outcome.wronged =
                        outcome.wronged.nodes().chain(blamed.iter().copied()).collect::<NodeSet>() - self.faulty;
                }
            }
        }
        let breach = witness.lock().expect("no node panics").breach();
        assert_eq!(breach, None, "in {self:?}");
        outcome
    }

    /// One node's life, until all honest nodes have every result.
    fn live(
        &self,
        me: usize,
        mut port: Port<'_>,
        script: &Script,
        cabal: &Cabal,
        unfinished: &AtomicUsize,
    ) -> rounds::Log {
        let network = port.network();
        let keys = CheapKeys(me);
        let seat = Seat { me, nodes: self.nodes, threshold: self.threshold(), keys: &keys, timing: TIMING };
        let finish = || {
            if !self.faulty.contains(me) && unfinished.fetch_sub(1, Ordering::Relaxed) == 1 {
                network.end();
            }
        };
        let agenda = Rounds::new(me, script, network, &finish);
        let mut rng = ChaCha20Rng::seed_from_u64(self.seed ^ (me as u64 + 1) << 48);
        if self.faulty.contains(me) {
            let mut puppet = Puppet::new(port, cabal, &keys);
            let mut session = Session::new(&mut puppet, seat, &agenda, &mut rng);
            while session.advance().is_ok() {}
            return rounds::Log::default();
        }
        let mut restarts = 0;
        loop {
            let mut session = Session::new(&mut port, seat, &agenda, &mut rng);
            while session.advance().is_ok() {}
            if network.is_over() {
                return rounds::Log { restarts, ..agenda.log() };
            }
            restarts += 1;
        }
    }
}

/// The reports on one of the scenario's own rounds.
fn reports_of(round: usize, reports: &[(Topic, Report)]) -> impl Iterator<Item = &Report> {
    let own = Topic::Round { job: Default::default(), number: round as u32 };
    reports.iter().filter(move |(topic, _)| *topic == own).map(|(_, report)| report)
}

fn is_failure(report: &Report) -> bool {
    report.outcome.as_ref().is_err_and(|error| *error != Error::Cancelled)
}
