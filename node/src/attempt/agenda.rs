//! What a [`Session`](super::Session) needs to know of the work that it organises.

use alloy_primitives::{B256, Bytes};
use ampc_mpc::{Demand, Error, Party, Path, Supply};
use ark_ff::PrimeField;

use super::{Missing, NodeSet, Offer, Topic};

/// A round that this node could work on now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Due {
    /// What the node offers for it.
    pub offer: Offer,
    /// Its place in the order that all nodes share, in seconds. The lowest goes first.
    pub rank: u64,
    /// Whether every honest node serves it. Faulty nodes can stall any other round, so those go last.
    pub promised: bool,
}

impl Due {
    /// What rounds are sorted by, with `penalty` added to the rank.
    pub fn order(&self, penalty: u64) -> impl Ord + use<> {
        (!self.promised, self.rank.saturating_add(penalty), self.offer.topic)
    }
}

/// How much an attempt has to do. All members get the same figures, and make their waits from them.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    /// The material, on the refereed path.
    pub demand: Demand,
    /// The network rounds after "ready".
    pub steps: usize,
    /// The setup's powers that its proof takes.
    pub powers: usize,
}

/// What an attempt that succeeds gives.
pub struct Finished {
    /// Convinces any node that the round is done.
    pub result: Bytes,
    /// The members that were caught lying, and corrected.
    pub liars: NodeSet,
}

/// How one attempt that this node took part in ended.
#[derive(Debug, Clone)]
pub struct Report {
    /// The view that it was proposed in.
    pub view: u32,
    /// The nodes that it was proposed for.
    pub members: NodeSet,
    /// Whether it began with material that was made ahead.
    pub stocked: bool,
    /// The liars that were corrected, or what ended the attempt. It is `Cancelled` if the round was done elsewhere.
    pub outcome: Result<NodeSet, Error>,
}

/// One node's part in one round, from one state.
pub trait Work<F: PrimeField> {
    /// Covers everything that the result depends on.
    fn digest(&self) -> B256;
    /// What this node has no shares of.
    fn missing(&self) -> Missing;
    /// The work's size, if what is `missing` has to be restored.
    fn size(&self, missing: Missing) -> Size;
    /// What it consumes on one of the fast paths, if it can take that.
    fn fast_demand(&self, _missing: Missing, _path: Path) -> Option<Demand> {
        None
    }
    /// Runs the steps after preprocessing. `seed` is secret.
    fn run(&self, party: Party<'_>, missing: Missing, supply: Supply<F>, seed: [u8; 32]) -> Result<Finished, Error>;
}

/// The rounds that one node has before it.
pub trait Agenda<F: PrimeField> {
    /// Changes whenever [`Self::due`] or [`Self::stock`] may have.
    fn revision(&self) -> u64;
    /// At most one round of each job.
    fn due(&self) -> Vec<Due>;
    /// The material that is worth making ahead, if any.
    fn stock(&self) -> Option<Demand>;
    /// Whether this node is to take the fast path at all.
    fn allows_fast(&self) -> bool {
        true
    }
    /// The offered round, if it is due and this node knows its state.
    fn work(&self, offer: &Offer) -> Option<Box<dyn Work<F> + '_>>;
    /// The results that a node which makes this offer lacks. None, unless the offered round is done.
    fn results_for(&self, offer: &Offer) -> Vec<Bytes>;
    /// The unsettled results that lead to the state of this node's own offer.
    fn ancestry(&self, offer: &Offer) -> Vec<Bytes>;
    /// Checks a result from anywhere, and takes it in. Gives whether it was new, or `None` if it cannot be checked.
    fn adopt(&self, result: &[u8]) -> Option<bool>;
    /// Hears how each attempt ended.
    fn report(&self, topic: Topic, report: Report);
    /// The same, for an attempt on the fast path.
    fn report_fast(&self, topic: Topic, report: Report) {
        self.report(topic, report);
    }
    /// An honest node has a round that this one does not, so the chain may have news.
    fn nudge(&self) {}
}
