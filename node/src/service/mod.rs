//! The running node: it watches the board for jobs, and gives each one that it serves a thread.

mod follower;
mod programs;
mod start;
mod worker;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use alloy_primitives::{B256, U256};
use ampc_board::abi::{Phase, Terms};
use ampc_board::{Block, Board, Committee, Rpc, Sender};
use ampc_snark::{Curve, with_curve};

use crate::metrics::{Metrics, unix_time};
use crate::net::Peers;
use crate::store::Store;
use crate::{Config, Error, Keys, lock};
use programs::Programs;

/// What all of a node's threads share.
struct Node<C: Curve> {
    config: Config,
    board: Board,
    committee: Committee<C>,
    me: usize,
    encryption: C::Scalar,
    sender: Sender,
    store: Store,
    peers: Peers,
    programs: Programs<C>,
    metrics: Metrics,
    /// The last final block. Nothing later is ever acted on.
    final_block: Mutex<Block>,
}

/// Checks the node's surroundings, then serves jobs until `stop` is set.
pub fn run(config: Config, stop: &AtomicBool) -> Result<(), Error> {
    let keys = Keys::load(&config.keys)?;
    let rpc = Rpc::new(&config.rpc)?;
    let (found, wanted) = (rpc.chain_id()?, config.chain_id);
    if found != wanted {
        return Err(Error::Config(format!(
            "the RPC endpoint is for chain {found}, but the configuration says {wanted}; fix `rpc` or `chain_id`"
        )));
    }
    let board = Board::connect(rpc, config.board)?;
    with_curve!(board.curve, C => Node::<C>::start(config, board, keys).map(|node| Arc::new(node).serve(stop)))
}

/// The jobs that the node has heard of.
#[derive(Default)]
struct Docket {
    /// How many of the board's jobs have been looked at.
    seen: u64,
    waiting: VecDeque<(B256, Terms)>,
    running: Vec<JoinHandle<()>>,
}

impl<C: Curve> Node<C> {
    fn serve(self: Arc<Self>, stop: &AtomicBool) {
        let (mut docket, mut looked_at) = (Docket::default(), None);
        while !stop.load(Ordering::Relaxed) {
            match self.poll(&mut docket, looked_at) {
                Ok(block) => looked_at = Some(block),
                Err(error) => tracing::warn!(%error, "cannot read the chain; trying again"),
            }
            docket.running.retain(|thread| !thread.is_finished());
            while docket.running.len() < self.config.policy.max_jobs {
                let Some((job, terms)) = docket.waiting.pop_front() else { break };
                let node = Arc::clone(&self);
                docket.running.push(std::thread::spawn(move || follower::follow(&node, job, &terms)));
            }
            self.metrics.jobs.set(docket.running.len() as i64);
            crate::pause(self.config.poll(), stop);
        }
        // Shares are on disk before anything is promised about them, so a round can simply be dropped.
        self.store.close();
        tracing::info!("stopped");
    }

    /// Moves to the last final block, and looks at the jobs opened up to it.
    fn poll(&self, docket: &mut Docket, looked_at: Option<u64>) -> Result<u64, ampc_board::Error> {
        let reported = self.board.rpc.final_block(self.config.finality())?;
        let block = {
            let mut known = lock(&self.final_block);
            *known = std::cmp::max_by_key(reported, *known, |block| block.number);
            known.number
        };
        self.metrics.last_poll_seconds.set(unix_time());
        self.metrics.final_block.set(block as i64);
        if looked_at == Some(block) {
            return Ok(block);
        }
        let balance = self.board.rpc.balance(self.sender.address())?;
        self.metrics.balance_gwei.set((balance / U256::from(1_000_000_000)).saturating_to());
        // The head's list may name jobs that are not final yet. Those are met again later.
        for job in self.board.jobs(docket.seen, None)? {
            let job = job?;
            let status = self.board.status(job, None)?;
            if status.openedBlock > block {
                break;
            }
            if self.board.status(job, Some(block))?.phase == Phase::Running {
                match self.board.terms(job) {
                    Err(error @ ampc_board::Error::Unreadable(..)) => tracing::warn!(%error, "not serving a job"),
                    terms => self.consider(docket, job, terms?),
                }
            }
            docket.seen += 1;
        }
        Ok(block)
    }

    fn consider(&self, docket: &mut Docket, job: B256, terms: Terms) {
        if terms.committee != self.committee.id {
            return;
        }
        match self.config.policy.objection(&terms) {
            Some(reason) => tracing::warn!(%job, reason, "not serving a job"),
            None => docket.waiting.push_back((job, terms)),
        }
    }
}
