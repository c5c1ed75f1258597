//! One round on threads of its own: preprocessing while its batch fills, then attempts until there
//! is a settlement, then posting it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use alloy_primitives::{B256, keccak256};
use ampc_board::abi::{IBoard, Settlement};
use ampc_board::{Call, Round};
use ampc_mpc::wire;
use ampc_snark::Curve;
use ampc_snark::encoding::Hasher;
use ark_ff::AdditiveGroup;
use rand::rngs::OsRng;

use super::Node;
use super::programs::Loaded;
use crate::attempt::stock::{self, Stock};
use crate::attempt::{self, Holdings, NodeSet, Report, Task};
use crate::{Error, pause};

/// Dropping it cancels its work.
pub(super) struct Worker {
    pub round: u32,
    cancelled: Arc<AtomicBool>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

/// Preprocesses for a round that is not due yet.
pub(super) struct Stocker<C: Curve> {
    pub worker: Worker,
    made: Receiver<Stock<C>>,
}

impl<C: Curve> Stocker<C> {
    pub fn start(node: &Arc<Node<C>>, program: &Loaded<C>, job: B256, round: u32) -> Result<Self, Error> {
        let (node, (ready, made)) = (Arc::clone(node), mpsc::channel());
        let demand = stock::full_batch(&program.indexed, program.evaluation[0]);
        let worker = Worker::spawn(round, move |cancelled| {
            let name = Hasher::tagged("ampc/stock").bytes(job).number(round.into()).finish();
            let (link, seat) = (&mut node.peers.link(name, cancelled), (&node.committee, node.me, round));
            if stock::make(link, seat, demand, node.config.timing(), &mut OsRng)
                .is_ok_and(|made| ready.send(made).is_ok())
            {
                tracing::info!("material is in stock");
            }
        })?;
        Ok(Self { worker, made })
    }

    /// The stock, if it is made by now.
    pub fn finish(self) -> Option<Stock<C>> {
        self.made.try_recv().ok()
    }
}

impl Worker {
    pub fn start<C: Curve>(
        node: &Arc<Node<C>>,
        program: &Arc<Loaded<C>>,
        round: Round,
        inputs: BTreeMap<u32, Vec<Vec<C::Scalar>>>,
        stock: Option<Stock<C>>,
    ) -> Result<Self, Error> {
        let words = 2 * program.indexed.program.manifest.state_size();
        let state = match round.old_state.iter().all(|byte| *byte == 0) {
            true => Some(vec![C::Scalar::ZERO; words]),
            false => {
                node.store.state(keccak256(&round.old_state))?.and_then(|bytes| wire::decode_scalars(&bytes, words))
            }
        };
        let holdings = Holdings { state: state.map(|words| words.chunks(2).map(<[_]>::to_vec).collect()), inputs };
        let (node, program) = (Arc::clone(node), Arc::clone(program));
        Self::spawn(round.number, move |cancelled| {
            if let Ok(settlement) = node.prove(&program, &round, holdings, stock, cancelled) {
                node.post(settlement, cancelled);
            }
        })
    }

    fn spawn(round: u32, work: impl FnOnce(&AtomicBool) + Send + 'static) -> Result<Self, Error> {
        let worker = Self { round, cancelled: Arc::default() };
        let (span, cancelled) = (tracing::info_span!("round", number = round), Arc::clone(&worker.cancelled));
        let work = move || span.in_scope(|| work(&cancelled));
        std::thread::Builder::new().name("round".into()).spawn(work).map_err(Error::Threads)?;
        Ok(worker)
    }
}

impl<C: Curve> Node<C> {
    fn prove(
        &self,
        program: &Loaded<C>,
        round: &Round,
        holdings: Holdings<C>,
        stock: Option<Stock<C>>,
        cancelled: &AtomicBool,
    ) -> Result<Settlement, attempt::Cancelled> {
        tracing::info!(inputs = round.inputs().count(), has_state = holdings.state.is_some(), "the round is due");
        let keep = |commitments: &[u8], shares: &Vec<Vec<C::Scalar>>| {
            let kept = self.store.keep_state(
                keccak256(commitments),
                round.job,
                round.number,
                &wire::encode_scalars(&shares.concat()),
            );
            kept.inspect_err(|error| tracing::error!(%error, "cannot write to the store; check the disk")).is_ok()
        };
        let task = Task {
            venue: self.board.venue,
            committee: &self.committee,
            program: &program.indexed,
            round,
            me: self.me,
            signer: &self.sender.signer,
            holdings,
            evaluation: program.evaluation[usize::from(round.last())],
            keep: &keep,
        };
        let name = Hasher::default().bytes(round.job).number(round.number.into()).finish();
        let started = Instant::now();
        let mut report = |Report { view, members, stocked, outcome }| {
            let members = tracing::field::debug(members.nodes().collect::<Vec<_>>());
            match outcome {
                Ok(liars) => {
                    self.metrics.rounds.inc();
                    self.metrics.liars.inc_by(liars.size() as u64);
                    let liars: Vec<usize> = liars.nodes().collect();
                    tracing::info!(
                        view,
                        members,
                        stocked,
                        ?liars,
                        seconds = started.elapsed().as_secs_f32(),
                        "the round is proved"
                    );
                }
                Err(ampc_mpc::Error::Cancelled) => {}
                Err(error) => {
                    self.metrics.attempts_failed.inc();
                    tracing::warn!(view, members, %error, "an attempt failed");
                }
            }
        };
        attempt::run(&mut self.peers.link(name, cancelled), &task, stock, self.config.timing(), &mut OsRng, &mut report)
    }

    /// Posts in this node's turn, so that normally only one node pays. It keeps at it until a final
    /// block shows the round settled, since a posted one can still be undone.
    fn post(&self, settlement: Settlement, cancelled: &AtomicBool) {
        let (job, round, nodes) = (settlement.job, settlement.round, self.committee.entries.len());
        // Signers are known to be up. Each node has its own list of them, which is close enough.
        let order = (0..nodes).map(|place| (place + round as usize + usize::from(job[0])) % nodes);
        let ahead = order
            .take_while(|node| *node != self.me)
            .filter(|node| NodeSet(settlement.signers).contains(*node))
            .count();
        let turn = Duration::from_millis(self.config.chain.turn_ms);
        let call = Call::new(self.board.venue.board, &IBoard::settleCall { settlement });
        pause(turn * ahead as u32, cancelled);
        while !cancelled.load(Ordering::Relaxed) {
            let unsettled = self.board.status(job, None).map(|status| status.rounds == round);
            match unsettled.and_then(|unsettled| unsettled.then(|| self.sender.send(&call)).transpose()) {
                Ok(Some(receipt)) => {
                    self.metrics.settlements.inc();
                    tracing::info!(transaction = %receipt.transaction_hash, gas = receipt.gas(), "posted the settlement");
                }
                Ok(None) => {}
                Err(error) => tracing::warn!(%error, "cannot post the settlement; another node may have been first"),
            }
            pause(turn * (ahead as u32 + 1), cancelled);
        }
    }
}
