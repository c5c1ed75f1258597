//! Follows one job through final blocks: takes this node's shares out of each envelope, complains
//! about bad ones, and starts each round when it is due.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::JoinHandle;

use alloy_primitives::{B256, Bytes};
use ampc_board::abi::{self, IBoard, Phase, Terms};
use ampc_board::{Block, Call, Event, Job, ProgramError, Violation};
use ampc_snark::Curve;

use super::Node;
use super::programs::Loaded;
use super::worker::{Stocker, Worker};
use crate::{Error, lock};

/// The most complaints that are sent together.
const COMPLAINTS_AT_ONCE: usize = 16;

struct Follower<'a, C: Curve> {
    node: &'a Arc<Node<C>>,
    programs: Vec<Arc<Loaded<C>>>,
    job: Job,
    /// The last block whose logs are in `job`.
    synced: u64,
    /// This node's shares of the inputs not yet settled. They can be rebuilt from the chain.
    shares: BTreeMap<u32, Vec<Vec<C::Scalar>>>,
    complaints: BTreeMap<u32, Call>,
    complaining: Option<JoinHandle<()>>,
    stocker: Option<Stocker<C>>,
    worker: Option<Worker>,
}

/// Returns when the job has ended, or cannot be served.
pub(super) fn follow<C: Curve>(node: &Arc<Node<C>>, job: B256, terms: &Terms) {
    let _span = tracing::info_span!("job", id = %job).entered();
    loop {
        match Follower::start(node, job, terms).and_then(Follower::run) {
            Ok(()) => return,
            Err(Error::Board(error)) if is_hopeless(&error) => return tracing::error!(%error, "not serving the job"),
            Err(error) => tracing::warn!(%error, "reading the job again from its start"),
        }
        std::thread::sleep(node.config.poll());
    }
}

fn is_hopeless(error: &ampc_board::Error) -> bool {
    match error {
        ampc_board::Error::Program(cause) => !cause.is_passing(),
        other => matches!(other, ampc_board::Error::Unreadable(..)),
    }
}

impl<'a, C: Curve> Follower<'a, C> {
    fn start(node: &'a Arc<Node<C>>, id: B256, terms: &Terms) -> Result<Self, Error> {
        let programs = terms.programs.iter().map(|id| node.program(*id)).collect::<Result<Vec<_>, _>>()?;
        let schema = programs
            .first()
            .ok_or(ampc_board::Error::from(ProgramError::Mismatch))?
            .indexed
            .registration
            .schema
            .clone();
        let at = lock(&node.final_block).number;
        if !terms.predecessor.is_zero() {
            let earlier = node.program(node.board.status(terms.predecessor, Some(at))?.program)?;
            if !programs
                .iter()
                .all(|program| program.indexed.program.manifest.can_follow(&earlier.indexed.program.manifest))
            {
                return Err(ampc_board::Error::from(ProgramError::Succession).into());
            }
        }
        let first_state = match last_state(node, terms.predecessor, at)? {
            Some(state) => state,
            None => vec![0; usize::from(schema.stateSize) * C::POINT].into(),
        };
        let mut job = Job::new(id, terms.clone(), schema, first_state);
        // The opening log is fetched with the rest, and passed over.
        job.status.events = 0;
        tracing::info!("serving the job");
        let (shares, complaints) = Default::default();
        Ok(Self { node, programs, job, synced: 0, shares, complaints, complaining: None, stocker: None, worker: None })
    }

    fn run(mut self) -> Result<(), Error> {
        loop {
            let block = *lock(&self.node.final_block);
            if block.number > self.synced {
                match self.sync(block) {
                    Ok(()) if self.act(block.time)? => return Ok(()),
                    Ok(()) => {}
                    Err(error @ ampc_board::Error::Violation(_)) => return Err(error.into()),
                    Err(error) => tracing::warn!(%error, "cannot follow the job; trying again"),
                }
            }
            std::thread::sleep(self.node.config.poll());
        }
    }

    /// Takes in the logs up to `block`. Nothing changes unless they are all there.
    fn sync(&mut self, block: Block) -> Result<(), ampc_board::Error> {
        let (stored, logs) =
            self.node.board.news(self.job.id, (self.synced + 1, block.number), self.job.status.events)?;
        let unsettled = stored.rounds.saturating_mul(self.job.schema.batch.into());
        for logged in logs {
            if matches!(logged.event, Event::JobOpened(_)) {
                self.job.status.events += 1;
                continue;
            }
            self.job.apply(&logged.event)?;
            match logged.event {
                Event::InputSubmitted(input) if input.number >= unsettled => {
                    self.open(input.number, false, input.envelope, &input.proof)?
                }
                Event::EnvelopeDelivered(input) if input.number >= unsettled => {
                    self.open(input.number, true, input.envelope, &input.proof)?
                }
                Event::RoundSettled(_) => self.job.forget_settled(),
                _ => {}
            }
        }
        self.shares = self.shares.split_off(&unsettled);
        self.synced = block.number;
        Ok(Violation::unless(self.job.agrees_with(&stored), "logs", "they do not lead to the board's status")?)
    }

    fn open(&mut self, number: u32, delivery: bool, envelope: Bytes, proof: &[u8]) -> Result<(), Violation> {
        let (node, program, record) = (self.node, &self.programs[0].indexed, &self.job.inputs[&number].record);
        let sealing = program.sealing(self.job.id, &node.committee, number);
        // The board has checked this proof, but a forged log must not get a key out of the node.
        let claim = self.job.claim(number, delivery).expect("the input was just applied");
        let Some(checked) = sealing.check(claim, &record.commitment, &envelope, proof)? else { return Ok(()) };
        match sealing.open(&checked, number, node.me, &node.encryption) {
            Ok(shares) => self.shares.extend([(number, shares)]),
            Err(evidence) => {
                tracing::warn!(input = number, "an input's share is bad");
                let complaint =
                    evidence.complaint(self.job.id, number, record.clone(), envelope, program.proved_bases(number));
                self.complaints.insert(number, Call::new(node.board.venue.board, &IBoard::complainCall { complaint }));
            }
        }
        Ok(())
    }

    /// Does what is due at `now`. True once the job needs nothing more.
    fn act(&mut self, now: u64) -> Result<bool, Error> {
        let (node, job) = (self.node, &self.job);
        let round = job.due(now);
        if self.worker.take_if(|worker| round.as_ref().is_none_or(|round| round.number != worker.round)).is_some() {
            node.store.prune(job.id, job.status.rounds, job.status.stateDigest)?;
        }
        if job.status.phase != Phase::Running || job.status.expirable(&job.terms, now) {
            // Only a successor could still need the state.
            let continued = job.status.phase == Phase::Finished && !job.terms.successors.is_empty();
            node.store.prune(job.id, u32::MAX, if continued { job.status.stateDigest } else { B256::ZERO })?;
            tracing::info!(finished = job.status.phase == Phase::Finished, "the job has ended");
            return Ok(true);
        }
        let chosen = self.programs.iter().find(|program| program.indexed.id == job.status.program);
        self.stocker.take_if(|stocker| stocker.worker.round != job.status.rounds);
        match (&self.worker, round, chosen) {
            (None, Some(round), Some(program)) => {
                let inputs = round
                    .inputs()
                    .filter_map(|(number, _)| Some((number, self.shares.get(&number)?.clone())))
                    .collect();
                let stock = self.stocker.take().and_then(Stocker::finish);
                self.worker = Some(Worker::start(node, program, round, inputs, stock)?);
            }
            // An unsettled input makes another round of `process` certain.
            (None, None, Some(program)) if self.stocker.is_none() && !self.shares.is_empty() => {
                self.stocker = Some(Stocker::start(node, program, job.id, job.status.rounds)?);
            }
            _ => {}
        }
        self.complain(now);
        Ok(false)
    }

    /// Sends the complaints that can still be upheld, again and again until a final block shows them.
    fn complain(&mut self, now: u64) {
        let (job, node) = (&self.job, Arc::clone(self.node));
        let open =
            |input: &ampc_board::InputState| input.live() && now <= input.record.time + u64::from(job.terms.window);
        self.complaints.retain(|number, _| job.inputs.get(number).is_some_and(open));
        if self.complaints.is_empty() || self.complaining.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return;
        }
        let mut calls: Vec<Call> = self.complaints.values().cloned().collect();
        // Each node starts elsewhere, so that together they clear a flood of bad inputs faster.
        calls.rotate_left(self.complaints.len() * node.me / node.committee.entries.len());
        self.complaining = Some(std::thread::spawn(move || {
            for result in calls.chunks(COMPLAINTS_AT_ONCE).flat_map(|calls| node.sender.send_all(calls, &mut |_, _| {}))
            {
                match result {
                    Ok(receipt) => {
                        node.metrics.complaints.inc();
                        tracing::info!(transaction = %receipt.transaction_hash, "a complaint was upheld");
                    }
                    Err(ampc_board::Error::Reverted { name, .. }) => tracing::debug!(name, "a complaint is not needed"),
                    Err(error) => tracing::warn!(%error, "cannot send a complaint"),
                }
            }
        }));
    }
}

/// The last state that `job`, or a job that it continues, has written.
fn last_state<C: Curve>(node: &Node<C>, mut job: B256, at: u64) -> Result<Option<Bytes>, ampc_board::Error> {
    while !job.is_zero() {
        let written = |logged: ampc_board::Logged| match logged.event {
            Event::RoundSettled(abi::IBoard::RoundSettled { newState, .. }) if !newState.is_empty() => Some(newState),
            _ => None,
        };
        if let Some(state) = node.board.history(job, at)?.1.into_iter().rev().find_map(written) {
            return Ok(Some(state));
        }
        job = node.board.terms(job)?.predecessor;
    }
    Ok(None)
}
