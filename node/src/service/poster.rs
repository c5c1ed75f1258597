//! Sends the node's transactions, several to a block. Nodes take turns at those that only one must send.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::IBoard;
use ampc_board::{Call, Error, Receipt};
use ampc_snark::Curve;

use super::docket::{Case, Since, Tip};
use super::{Membership, Node};
use crate::{Bell, lock};

/// The most transactions under way together. Mempools guarantee an account about this many places.
const AT_ONCE: usize = 16;
/// A turn lasts at least this many blocks, so that it outlasts a batch that is already under way.
const BLOCKS_PER_TURN: u32 = 5;
const LONGEST_IDLE: Duration = Duration::from_millis(250);

/// Calls that another thread has decided on, by what they are about.
#[derive(Default)]
pub(super) struct Errands {
    calls: Mutex<BTreeMap<B256, Call>>,
    pub bell: Bell,
}

impl Errands {
    pub fn add(&self, name: B256, call: Call) {
        lock(&self.calls).insert(name, call);
        self.bell.ring();
    }

    pub fn has(&self, name: B256) -> bool {
        lock(&self.calls).contains_key(&name)
    }
}

/// In the order of their urgency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Chore {
    Complaint { job: B256, input: u32 },
    Settlement { job: B256, leads_to: Tip },
    Errand(B256),
}

impl<C: Curve> Node<C> {
    /// How long after each other nodes post.
    pub(super) fn turn(&self) -> Duration {
        Duration::from_millis(self.config.chain.turn_ms).max(BLOCKS_PER_TURN * lock(&self.vitals).block_time)
    }

    /// How many nodes that are up come before this one, for the `count`-th post about `subject`.
    pub(super) fn place_in_turn(&self, membership: &Membership<C>, subject: B256, count: u32) -> u32 {
        let entries = &membership.committee.entries;
        let first = usize::from(subject[0]) + count as usize;
        let ahead = (first..).map(|place| place % entries.len()).take_while(|node| *node != membership.me);
        let is_up = |node: &usize| {
            self.network.peer(&entries[*node]).is_some_and(|peer| peer.heard_within(3 * self.heartbeat()))
        };
        ahead.filter(is_up).count() as u32
    }
}

pub(super) fn run<C: Curve>(node: &Node<C>) {
    let mut poster = Poster { node, resting: BTreeMap::new() };
    while node.is_running() {
        let (chores, calls): (Vec<Chore>, Vec<Call>) = poster.gather().into_iter().unzip();
        if calls.is_empty() {
            node.errands.bell.wait(LONGEST_IDLE.min(node.config.poll()));
            continue;
        }
        for (chore, result) in chores.into_iter().zip(node.sender.send_all(&calls, &mut |_, _| {})) {
            poster.note(chore, result);
        }
        node.news.ring();
    }
}

struct Poster<'a, C: Curve> {
    node: &'a Node<C>,
    /// Until when each chore that has been tried is left alone. A mined one may still be undone.
    resting: BTreeMap<Chore, Instant>,
}

impl<C: Curve> Poster<'_, C> {
    fn gather(&mut self) -> Vec<(Chore, Call)> {
        let node = self.node;
        let now = Instant::now();
        self.resting.retain(|_, until| *until > now);
        let turn = node.turn();
        let mut complaints = Vec::new();
        let mut settlements = Vec::new();
        let head_time = lock(&node.vitals).head_time;
        for (job, case) in node.docket.cases().iter() {
            let membership = &node.memberships[&case.job.terms.committee];
            complaints.extend(
                open_complaints(case, membership, head_time).map(|input| Chore::Complaint { job: *job, input }),
            );
            let in_turn = |postable: &Since<Tip>| {
                postable.since.elapsed() >= turn * node.place_in_turn(membership, *job, postable.what.rounds)
            };
            if let Some(postable) = case.postable.filter(in_turn) {
                settlements.push((postable.since, Chore::Settlement { job: *job, leads_to: postable.what }));
            }
        }
        settlements.sort();
        let errands: Vec<Chore> = lock(&node.errands.calls).keys().copied().map(Chore::Errand).collect();
        let chores = complaints.into_iter().chain(settlements.into_iter().map(|(_, chore)| chore)).chain(errands);
        let awake = chores.filter(|chore| !self.resting.contains_key(chore));
        awake.filter_map(|chore| Some((chore, self.call(chore)?))).take(AT_ONCE).collect()
    }

    fn call(&self, chore: Chore) -> Option<Call> {
        let node = self.node;
        match chore {
            Chore::Complaint { job, input } => node.docket.look(job, |case| case.bad.get(&input)?.clone())?,
            Chore::Errand(name) => lock(&node.errands.calls).get(&name).cloned(),
            Chore::Settlement { job, leads_to } => {
                let (proved, round, program) = node.docket.look(job, |case| {
                    let proved = case.path(leads_to)?.pop()?;
                    Some((proved.clone(), case.round_at(Tip::before(proved))?, case.job.status.program))
                })??;
                let settlement = proved.settlement(&node.program(program).ok()?.indexed, &round);
                Some(Call::new(node.board.venue.board, &IBoard::settleCall { settlement }))
            }
        }
    }

    fn note(&mut self, chore: Chore, result: Result<Receipt, Error>) {
        let node = self.node;
        let answered = matches!(result, Ok(_) | Err(Error::Reverted { .. } | Error::Failed { .. }));
        lock(&node.vitals).note_posting(result.as_ref().err().filter(|_| !answered));
        self.resting.insert(chore, Instant::now() + if answered { node.turn() } else { node.turn() / 4 });
        match (chore, result) {
            (Chore::Complaint { job, input }, Ok(receipt)) => {
                node.metrics.complaints.inc();
                tracing::info!(%job, input, transaction = %receipt.transaction_hash, "a complaint was upheld");
            }
            (Chore::Complaint { job, input }, Err(Error::Reverted { name, .. })) => {
                tracing::debug!(%job, input, name, "a complaint is not needed");
            }
            (Chore::Complaint { job, input }, Err(error)) => {
                tracing::warn!(%job, input, %error, "cannot send a complaint")
            }
            (Chore::Settlement { job, leads_to }, result) => self.note_settlement(job, leads_to.rounds - 1, result),
            (Chore::Errand(name), result) => {
                lock(&node.errands.calls).remove(&name);
                match result {
                    Ok(receipt) => {
                        tracing::info!(transaction = %receipt.transaction_hash, "posted the committee's signatures")
                    }
                    Err(error) => tracing::warn!(%error, "cannot post the committee's signatures"),
                }
            }
        }
    }

    fn note_settlement(&self, job: B256, round: u32, result: Result<Receipt, Error>) {
        let node = self.node;
        let error = match result {
            Ok(receipt) => {
                node.metrics.settlements.inc();
                let transaction = receipt.transaction_hash;
                return tracing::info!(%job, round, %transaction, gas = receipt.gas(), "posted the settlement");
            }
            Err(error) => error,
        };
        node.metrics.settlements_reverted.inc_by(matches!(error, Error::Failed { .. }).into());
        let refused = matches!(error, Error::Reverted { .. } | Error::Failed { .. });
        if refused && node.board.status(job, None).is_ok_and(|status| status.rounds > round) {
            tracing::info!(%job, round, "another node has settled the round");
        } else {
            tracing::warn!(%job, round, %error, "cannot post the settlement");
        }
    }
}

/// The inputs that a complaint could still reject. Each node starts elsewhere, so that together they clear a flood faster.
fn open_complaints<C: Curve>(case: &Case, membership: &Membership<C>, now: u64) -> impl Iterator<Item = u32> + use<C> {
    let is_open = |number: &u32| {
        let input = case.job.inputs.get(number).filter(|input| input.live());
        input.is_some_and(|input| now <= input.record.time.saturating_add(case.job.terms.window.into()))
    };
    let mut inputs: Vec<u32> = case.bad.keys().copied().filter(is_open).collect();
    let start = inputs.len() * membership.me / membership.committee.entries.len();
    inputs.rotate_left(start);
    inputs.into_iter()
}
