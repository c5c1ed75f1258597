//! What a node keeps of a job as it goes on and after it has ended, and when it erases that.

use std::collections::{BTreeMap, HashMap};

use alloy_primitives::B256;
use ampc_board::abi::{Phase, Status, Terms};
use ampc_board::{Block, Standing};
use ampc_snark::Curve;

use crate::Error;
use crate::service::docket::Bequest;
use crate::service::{Node, origin};

/// Drops what a job needs no longer, now that its final state has moved on.
pub(super) fn clear_up<C: Curve>(node: &Node<C>, job: B256) -> Result<(), Error> {
    let mut cases = node.docket.cases();
    let Some(case) = cases.get_mut(&job) else { return Ok(()) };
    let (status, now, unsettled) = (case.job.status.clone(), case.now, case.first_unsettled());
    case.branches.forget(status.rounds);
    case.bad = case.bad.split_off(&unsettled);
    for (number, complaint) in &mut case.bad {
        let input = case.job.inputs.get(number).filter(|input| input.live());
        complaint.take_if(|_| input.is_none_or(|input| now > input.record.time + u64::from(case.job.terms.window)));
    }
    let ended = status.phase != Phase::Running || status.expirable(&case.job.terms, now);
    // Only a successor could still need the state.
    let continuable = status.phase == Phase::Finished && !case.job.terms.successors.is_empty();
    let current = case.state_key(status.stateDigest).unwrap_or_default();
    let settled = std::mem::replace(&mut case.pruned_rounds, status.rounds) != status.rounds;
    drop(cases);

    if ended && (settled || !continuable) {
        tracing::info!(%job, finished = status.phase == Phase::Finished, "the job has ended");
    }
    if ended && !continuable {
        return erase(node, job, None);
    }
    if settled {
        node.store.prune(job, unsettled, status.rounds, current)?;
    }
    Ok(())
}

fn erase<C: Curve>(node: &Node<C>, job: B256, keeper: Option<B256>) -> Result<(), Error> {
    node.store.erase(job, keeper, &origin::copies(job))?;
    node.dismiss(job);
    node.roll.forget(job);
    Ok(())
}

/// A finished job's successor.
struct Heir {
    job: B256,
    terms: Terms,
    /// The block at which it was first seen to need the old state no longer.
    done_at: Option<u64>,
}

impl Heir {
    fn needs(&self, state: B256, status: &Status, now: u64) -> bool {
        status.phase == Phase::Running && status.stateDigest == state && now <= self.terms.deadline
    }
}

/// The successors of the finished jobs in the docket.
#[derive(Default)]
pub(super) struct Legacies(HashMap<B256, Heir>);

impl Legacies {
    /// If `job` is finished, follows its successor until a final block shows that the state can go. Gives
    /// whether it waits for such a block.
    pub fn tend<C: Curve>(
        &mut self,
        node: &Node<C>,
        job: B256,
        standings: &BTreeMap<B256, &Standing>,
        head_time: u64,
        final_block: Option<Block>,
    ) -> Result<bool, Error> {
        let finished = node.docket.look(job, |case| {
            let continued = !case.is_running() && !case.head.successor.is_zero();
            continued.then_some((case.head.successor, case.job.status.stateDigest, case.job.terms.committee))
        });
        let Some((successor, state, committee)) = finished.flatten() else { return Ok(false) };
        if self.0.get(&job).is_none_or(|heir| heir.job != successor) {
            self.0.insert(job, Heir { job: successor, terms: node.terms(successor)?, done_at: None });
        }
        let heir = self.0.get_mut(&job).expect("it was just put there");
        if node.docket.look(job, |case| case.bequest.as_ref().map(|known| known.successor)) != Some(Some(successor)) {
            let bequest = Bequest { successor, committee: heir.terms.committee, certificate: None };
            node.update(job, |case| case.bequest = Some(bequest));
        }
        if let Some(Standing { status, block, .. }) = standings.get(&successor) {
            let done = status.phase != Phase::Unknown && !heir.needs(state, status, head_time);
            heir.done_at = done.then(|| heir.done_at.unwrap_or(*block));
        }
        let Some(block) = final_block.filter(|block| heir.done_at.is_some_and(|done_at| done_at <= block.number))
        else {
            return Ok(heir.done_at.is_some());
        };

        let standing = node.board.standing(successor, block.number)?;
        let status = if standing.block == block.number {
            standing.status
        } else {
            node.board.history(successor, block.number)?.0
        };
        if heir.needs(state, &status, block.time) {
            heir.done_at = None;
            return Ok(false);
        }
        // A successor that finishes with the state as it was may itself be continued.
        let passed_on =
            status.phase == Phase::Finished && status.stateDigest == state && !heir.terms.successors.is_empty();
        erase(node, job, (passed_on && heir.terms.committee == committee).then_some(successor))?;
        tracing::info!(%job, %successor, "the job's last state is no longer needed");
        self.0.remove(&job);
        Ok(false)
    }
}
