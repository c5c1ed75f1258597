//! The running node. A fixed set of threads shares one docket of jobs, however many those are:
//!
//! | Thread | What it does |
//! |---|---|
//! | follower | polls the chain, and takes final logs into the docket |
//! | registrar | judges each new job, and checks its programs |
//! | engine, one for each committee | runs the attempts at due rounds, one at a time |
//! | clerk | gathers signatures on acceptances and handovers, and passes the pieces of a state on |
//! | poster | sends every transaction |

mod clerk;
mod docket;
mod engine;
mod follower;
mod health;
mod holdings;
mod origin;
mod poster;
mod programs;
mod registrar;
mod start;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use alloy_primitives::B256;
use ampc_board::{Board, Committee, Rpc, Sender};
use ampc_snark::{Curve, with_curve};

use crate::metrics::Metrics;
use crate::monitor::Monitor;
use crate::net::{Channel, Network};
use crate::store::Store;
use crate::{Bell, Config, Error, Keys, pause};
use docket::Docket;
use health::Vitals;
use poster::Errands;
use programs::Programs;
use registrar::Roll;

/// How often the status is brought up to date.
const REPORT_PAUSE: Duration = Duration::from_millis(500);

/// This node's place in one committee.
struct Membership<C: Curve> {
    committee: Committee<C>,
    me: usize,
    channel: Arc<Channel>,
}

/// What all of a node's threads share.
struct Node<C: Curve> {
    config: Config,
    board: Board,
    encryption: C::Scalar,
    sender: Sender,
    store: Store,
    network: Network,
    /// By the committee's id.
    memberships: BTreeMap<B256, Membership<C>>,
    /// The committees that state may be handed to, or taken from.
    partners: BTreeMap<B256, Committee<C>>,
    programs: Programs<C>,
    docket: Docket,
    roll: Roll,
    errands: Errands,
    /// Has the follower poll now.
    news: Bell,
    vitals: Mutex<Vitals>,
    metrics: Metrics,
    monitor: Arc<Monitor>,
    stop: AtomicBool,
}

/// Checks the node's surroundings, then serves jobs until `stop` is set.
pub fn run(config: Config, stop: &AtomicBool) -> Result<(), Error> {
    let keys = Keys::load(&config.keys)?;
    run_with(config, keys, stop)
}

/// The same, with keys that have been loaded already.
pub fn run_with(config: Config, keys: Keys, stop: &AtomicBool) -> Result<(), Error> {
    let rpc = Rpc::new(&config.rpc)?;
    let found = rpc.chain_id()?;
    if found != config.chain_id {
        return Err(Error::Config(format!(
            "the RPC endpoint is for chain {found}, but the configuration says {}; fix `rpc` or `chain_id`",
            config.chain_id
        )));
    }
    let board = Board::connect(rpc, config.board)?;
    with_curve!(board.curve, C => Arc::new(Node::<C>::start(config, board, keys)?).serve(stop))
}

impl<C: Curve> Node<C> {
    fn serve(self: Arc<Self>, stop: &AtomicBool) -> Result<(), Error> {
        let served = self.spawn_all().and_then(|threads| {
            while !stop.load(Ordering::Relaxed) {
                if threads.iter().any(JoinHandle::is_finished) {
                    return Err(Error::Threads(std::io::Error::other(
                        "one has ended by a fault; start the node again",
                    )));
                }
                self.report();
                pause(REPORT_PAUSE, stop);
            }
            Ok(())
        });
        // Shares are on disk before anything is promised about them, so a round can simply be dropped.
        self.stop.store(true, Ordering::Relaxed);
        self.store.close();
        tracing::info!("stopped");
        served
    }

    fn spawn_all(self: &Arc<Self>) -> Result<Vec<JoinHandle<()>>, Error> {
        let mut threads = vec![
            self.spawn("follower", follower::run)?,
            self.spawn("registrar", registrar::run)?,
            self.spawn("clerk", clerk::run)?,
            self.spawn("poster", poster::run)?,
        ];
        for &committee in self.memberships.keys() {
            threads.push(self.spawn("engine", move |node| engine::run(node, &node.memberships[&committee]))?);
        }
        Ok(threads)
    }

    fn spawn(self: &Arc<Self>, name: &str, work: impl FnOnce(&Self) + Send + 'static) -> Result<JoinHandle<()>, Error> {
        let node = Arc::clone(self);
        std::thread::Builder::new().name(name.into()).spawn(move || work(&node)).map_err(Error::Threads)
    }

    fn is_running(&self) -> bool {
        !self.stop.load(Ordering::Relaxed)
    }

    /// The partner with this id, if the policy's `list` names it.
    fn partner(&self, list: &[B256], id: B256) -> Option<&Committee<C>> {
        self.partners.get(&id).filter(|_| list.contains(&id))
    }
}
