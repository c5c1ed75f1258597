//! Which jobs an operator wants served, and at what price.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::Terms;
use ampc_board::pay::Listing;
use serde::{Deserialize, Serialize};

const GWEI: u64 = 1_000_000_000;

/// The `[policy]` of a node's configuration.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    /// Jobs that these addresses open are served.
    pub creators: Vec<Address>,
    /// So are those that use only these programs.
    pub programs: Vec<B256>,
    /// So is every job.
    pub everything: bool,
    /// The shortest window for complaints that a job may have.
    pub min_window_secs: u32,
    /// The most due rounds that are offered at once. Later ones wait their turn.
    pub max_jobs: usize,
    /// Unless it is empty: of a house's auctions, only these sellers' are served.
    pub sellers: Vec<Address>,
    /// What each round must pay this node.
    pub price_gwei: u64,
    /// The least bond of an auction in a house. A bond in a token counts as none.
    pub min_bond_gwei: u64,
    /// The most time from now to a job's deadline.
    pub max_job_secs: Option<u64>,
    /// More committees that this node is in, and takes jobs for.
    pub also_serve: Vec<B256>,
    /// Committees whose jobs this node finishes, but takes no new ones for.
    pub draining: Vec<B256>,
    /// Committees that may be handed the secret state of this node's finished jobs.
    pub hand_to: Vec<B256>,
    /// Committees whose finished jobs' state this node takes over.
    pub take_from: Vec<B256>,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            creators: Vec::new(),
            programs: Vec::new(),
            everything: false,
            min_window_secs: 1800,
            max_jobs: 1024,
            sellers: Vec::new(),
            price_gwei: 0,
            min_bond_gwei: 0,
            max_job_secs: None,
            also_serve: Vec::new(),
            draining: Vec::new(),
            hand_to: Vec::new(),
            take_from: Vec::new(),
        }
    }
}

/// A job, as a policy judges it.
pub(crate) struct Application<'a> {
    pub terms: &'a Terms,
    pub listing: Option<&'a Listing>,
    /// What each round pays the whole committee.
    pub rate: U256,
    pub nodes: usize,
    /// The time at the head of the chain.
    pub now: u64,
}

impl Policy {
    /// Why the operator does not want the job served, if so.
    pub(crate) fn objection(
        &self,
        Application { terms, listing, rate, nodes, now }: &Application<'_>,
    ) -> Option<&'static str> {
        if self.draining.contains(&terms.committee) {
            return Some("its committee is in policy.draining");
        }
        let listed =
            self.creators.contains(&terms.creator) || terms.programs.iter().all(|id| self.programs.contains(id));
        if !(self.everything || listed) {
            return Some("neither its creator nor its programs are in the policy");
        }
        if terms.window < self.min_window_secs {
            return Some("its complaint window is shorter than policy.min_window_secs");
        }
        if self.max_job_secs.is_some_and(|most| terms.deadline.saturating_sub(*now) > most) {
            return Some("its deadline is further off than policy.max_job_secs");
        }
        if *rate < wei(self.price_gwei) * U256::from(*nodes) {
            return Some("its rate is below policy.price_gwei for each node");
        }
        let listing = (*listing)?;
        if !self.sellers.is_empty() && !self.sellers.contains(&listing.seller) {
            return Some("its seller is not in policy.sellers");
        }
        let bond = if listing.sale.token.is_zero() { listing.sale.bond } else { U256::ZERO };
        (bond < wei(self.min_bond_gwei)).then_some("its bond in ETH is below policy.min_bond_gwei")
    }
}

fn wei(gwei: u64) -> U256 {
    U256::from(gwei) * U256::from(GWEI)
}
