//! The one check of a job's terms, made before any input is sent. The page has its twin, and both are
//! held to `web/test/terms-vectors.json`.

use serde::Serialize;

/// The least time for delivery, off local chains.
const LEAST_DELIVERY: u64 = 3600;
/// The longest that a deposit may be locked.
const LONGEST_LOCK: u64 = 180 * 86_400;
/// Ethereum takes 13 to 19 minutes to finalize a block, and a node complains only after that.
const LEAST_WINDOW: u64 = 1200;

/// What the check looks at. Times are Unix seconds.
#[derive(Debug, Clone, Copy)]
pub struct Facts {
    /// The chain is a local one, where short times do no harm.
    pub local_chain: bool,
    /// The head's time.
    pub now: u64,
    /// How long nodes have to complain about an input, in seconds.
    pub window: u64,
    /// When the job stops taking inputs.
    pub closes_at: u64,
    /// Zero in a job of one phase.
    pub deliver_by: u64,
    /// When the job can be expired.
    pub deadline: u64,
    /// The committee's size.
    pub nodes: usize,
    /// The most nodes that can collude and learn nothing.
    pub threshold: usize,
    /// Whether `n − t` nodes have signed to serve the job. `None` on a board that records no such thing.
    pub accepted: Option<bool>,
    /// The terms let a later job start from this one's state.
    pub has_successors: bool,
    /// The board's setup is made from a seed.
    pub insecure_setup: bool,
    /// `None` if the job takes no deposits.
    pub house: Option<HouseFacts>,
}

/// What the check looks at in an auction house.
#[derive(Debug, Clone, Copy)]
pub struct HouseFacts {
    /// It has the rules of version 2.
    pub guarded: bool,
    /// Deposits are in an ERC-20.
    pub in_token: bool,
    /// It holds a lot, and the call with which it would hand that over reverts.
    pub lot_stuck: bool,
}

/// A client sends no input to a job with any of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
pub enum Refusal {
    /// There is too little time for the second phase.
    #[error("it gives under an hour to deliver envelopes, and one that is late loses its input and any deposit")]
    ShortDelivery,
    /// A deposit could be locked for too long.
    #[error("its deadline is more than 180 days off, and a deposit could be locked until then")]
    FarDeadline,
    /// Fewer nodes than need be could read an input.
    #[error("its committee has a lower threshold than its size allows, so a few of its nodes could read every input")]
    LowThreshold,
    /// The winner could not get the lot.
    #[error("the house could not hand the lot over, so the winner would pay for nothing")]
    StuckLot,
    /// The committee has not signed to serve the job.
    #[error("the committee has not accepted it, so no node may ever serve it")]
    Unaccepted,
}

/// What a client should know before it sends an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
pub enum Warning {
    /// The setup's secret is public.
    #[error("the board's setup is made from a public seed, so anyone can forge a result")]
    InsecureSetup,
    /// A complaint may not land in time.
    #[error("the complaint window is under 20 minutes, so a bad input may get past the nodes and stop the job")]
    ShortWindow,
    /// The terms list successors.
    #[error("the job's secret state may be continued under other programs")]
    Continuable,
    /// The board cannot record an acceptance.
    #[error("the board is of version 1, so nothing shows that the committee's nodes have agreed to this job")]
    UnconfirmedCommittee,
    /// The house takes a deposit of zero.
    #[error("the house is of version 1: anyone can fill the auction for the price of gas, and then win at the reserve")]
    UnguardedHouse,
    /// The seller gains from a delivery that fails.
    #[error("in this house the seller gets the deposit of a bid that is not delivered")]
    SellerTakesForfeits,
    /// A signed bid never expires.
    #[error("in this house a signed bid cannot be revoked, so one that is withheld may still land")]
    IrrevocableSignatures,
}

impl Facts {
    /// The reasons to send no input.
    pub fn refusals(&self) -> Vec<Refusal> {
        let delivery = self.deliver_by.saturating_sub(self.closes_at);
        let lock = self.deadline.saturating_sub(self.now);
        applying([
            (Refusal::ShortDelivery, self.is_two_phase() && !self.local_chain && delivery < LEAST_DELIVERY),
            (Refusal::FarDeadline, self.house.is_some() && lock > LONGEST_LOCK),
            // A stranger can pad a committee of its own with well-known nodes, and keep the threshold low.
            (Refusal::LowThreshold, self.threshold < self.nodes.saturating_sub(1) / 3),
            (Refusal::StuckLot, self.house.is_some_and(|house| house.lot_stuck)),
            (Refusal::Unaccepted, self.accepted == Some(false)),
        ])
    }

    /// What to tell the client in any case.
    pub fn warnings(&self) -> Vec<Warning> {
        let unguarded = self.house.filter(|house| !house.guarded);
        applying([
            (Warning::InsecureSetup, self.insecure_setup),
            (Warning::ShortWindow, !self.local_chain && self.window < LEAST_WINDOW),
            (Warning::Continuable, self.has_successors),
            (Warning::UnconfirmedCommittee, self.accepted.is_none()),
            (Warning::UnguardedHouse, unguarded.is_some()),
            (Warning::SellerTakesForfeits, unguarded.is_some() && self.is_two_phase()),
            (Warning::IrrevocableSignatures, unguarded.is_some_and(|house| house.in_token)),
        ])
    }

    fn is_two_phase(&self) -> bool {
        self.deliver_by != 0
    }
}

fn applying<T>(findings: impl IntoIterator<Item = (T, bool)>) -> Vec<T> {
    findings.into_iter().filter_map(|(finding, applies)| applies.then_some(finding)).collect()
}
