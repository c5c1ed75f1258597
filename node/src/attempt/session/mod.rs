//! A node's life in its committee: it waits for a proposal or makes one, takes part, and keeps account.

mod fast;
mod refereed;

use std::collections::VecDeque;
use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::{Demand, Error, Material, Path};
use ark_ff::PrimeField;
use rand::{CryptoRng, Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use super::floor::Floor;
use super::lead::{Choice, Lead};
use super::letter::Seed;
use super::{Agenda, Cancelled, Link, Message, Proposal, Results, Seat, Size, Topic, Work};

/// How many unused tickets stay good. A proposal may cross a later greeting on its way.
const TICKETS: usize = 4;

/// Material that was made ahead, with the name of the attempt that made it.
pub(super) struct Stored<F: PrimeField> {
    pub name: B256,
    pub material: Material<F>,
}

/// A proposal that this node has agreed to.
struct Accepted<'a, F: PrimeField> {
    proposal: Proposal,
    seed: Seed,
    size: Size,
    /// None for a stock.
    work: Option<Box<dyn Work<F> + 'a>>,
    /// What the work consumes, if it is to take the fast path.
    fast_demand: Option<Demand>,
}

/// One node's part in all of a committee's attempts.
pub struct Session<'a, F: PrimeField> {
    floor: Floor<'a, F>,
    lead: Lead,
    rng: ChaCha20Rng,
    seeds: VecDeque<Seed>,
    pub(super) stock: Option<Stored<F>>,
    /// How long another member may still be busy with the last attempt.
    lag: Duration,
}

impl<'a, F: PrimeField> Session<'a, F> {
    /// A node that has just started.
    pub fn new(
        link: &'a mut dyn Link,
        seat: Seat<'a>,
        agenda: &'a dyn Agenda<F>,
        rng: &mut (impl Rng + CryptoRng),
    ) -> Self {
        Self {
            floor: Floor::new(link, seat, agenda, rng.r#gen()),
            lead: Lead::new(0, seat.nodes),
            rng: ChaCha20Rng::from_seed(rng.r#gen()),
            seeds: VecDeque::new(),
            stock: None,
            lag: Duration::ZERO,
        }
    }

    /// Runs until this node has been through one more attempt, or has been handed a result.
    pub fn advance(&mut self) -> Result<(), Cancelled> {
        match self.await_proposal()? {
            Some(Accepted { proposal, size, work: Some(work), fast_demand: Some(demand), .. }) => {
                self.attempt_fast(&proposal, &*work, size, demand)?;
            }
            Some(accepted) => self.attempt_refereed(accepted)?,
            None => {}
        }
        self.floor.keep_up();
        Ok(())
    }

    fn await_proposal(&mut self) -> Result<Option<Accepted<'a, F>>, Cancelled> {
        let results = self.floor.results;
        // Since when `n − t` nodes have had work for the present leader.
        let mut since = None;
        while self.floor.results == results {
            let now = self.floor.now();
            if now >= self.floor.repeat_at || self.floor.is_busy() {
                self.greet();
            }
            self.floor.keep_up();
            if self.lead.view != self.floor.views.view {
                self.lead = Lead::new(self.floor.views.view, self.floor.seat.nodes);
                since = None;
            }
            let mut wake = self.propose();
            let (leader, view) = (self.floor.views.leader(), self.floor.views.view);
            let proposed = self.floor.peers[leader].proposal.take_if(|(proposal, _)| proposal.view == view);
            if let Some(accepted) = proposed.and_then(|(proposal, ancestry)| self.accept(proposal, &ancestry)) {
                return Ok(Some(accepted));
            }

            // Honest nodes may differ on whether a stock is worth making, so a leader owes them none.
            let owed = self.floor.first_ready().filter(|topic| matches!(topic, Topic::Round { .. }));
            since = owed.and(since.or(Some(now)));
            if let Some(since) = since.filter(|_| self.floor.views.wish <= view) {
                let silent_at = since + self.floor.views.timing().for_leader(self.lag);
                if now >= silent_at {
                    tracing::warn!(view, leader, "the leader has proposed nothing; asking for the next");
                    self.floor.views.wish_for_next();
                }
                wake = wake.min(silent_at);
            }
            self.floor.pump(wake, None)?;
        }
        Ok(None)
    }

    /// Greets with a fresh ticket.
    fn greet(&mut self) {
        let seed = Seed::new(self.rng.r#gen());
        let ticket = seed.ticket;
        self.seeds.push_front(seed);
        self.seeds.truncate(TICKETS);
        self.floor.announce(Some(ticket), self.stock_name());
    }

    fn stock_name(&self) -> B256 {
        self.stock.as_ref().map_or(B256::ZERO, |stock| stock.name)
    }

    /// Gives the stock up, for use if the proposal names it. That comes before this node sends anything in the
    /// attempt. Any two attempts have an honest member in common, so no second one can then start with it.
    fn take_stock(&mut self, proposal: &Proposal) -> Material<F> {
        let stock = self.stock.take().filter(|stock| stock.name == proposal.stock);
        stock.map(|stock| stock.material).unwrap_or_default()
    }

    /// As the leader, proposes if it is time. Gives when to look again.
    fn propose(&mut self) -> Duration {
        let me = self.floor.seat.me;
        if self.floor.views.leader() != me || !self.floor.views.has_patience() {
            return Duration::MAX;
        }
        let mut proposal = match self.lead.choose(&self.floor, self.lag) {
            Choice::Propose(proposal) => proposal,
            Choice::WaitUntil(time) => return time,
        };
        let offer = proposal.offer;
        if let Topic::Round { .. } = offer.topic {
            let Some(work) = self.floor.agenda.work(&offer) else { return Duration::MAX };
            proposal.digest = work.digest();
            let path = proposal.path(self.floor.seat.threshold);
            proposal.fast = proposal.fast && work.fast_demand(offer.missing, path).is_some();
        } else {
            proposal.fast = false;
        }
        for node in proposal.members.without(me).nodes() {
            let elsewhere = self.floor.peers[node].offers[&offer.topic].state != offer.state;
            let ancestry =
                if elsewhere { Results::new(&self.floor.agenda.ancestry(&offer)) } else { Results::default() };
            self.floor.send(node, Message::Propose { proposal: proposal.clone(), ancestry });
        }
        self.floor.peers[me].proposal = Some((proposal, Results::default()));
        Duration::MAX
    }

    fn accept(&mut self, proposal: Proposal, ancestry: &Results) -> Option<Accepted<'a, F>> {
        let (seat, members, offer) = (self.floor.seat, proposal.members, proposal.offer);
        let place = self.seeds.iter().position(|seed| Some(seed.ticket) == proposal.ticket(seat.me))?;
        let sound = members.size() >= seat.quorum()
            && (members - seat.everyone()).is_empty()
            && members.contains(self.floor.views.leader())
            && proposal.tickets.len() == members.size()
            && (seat.keys.is_binding() || !proposal.relayed)
            && (proposal.stock.is_zero() || self.stock.as_ref().is_some_and(|stock| stock.name == proposal.stock));
        if !sound || !self.floor.views.has_patience() || !self.floor.offers(offer.topic) {
            return None;
        }
        let (size, work) = match offer.topic {
            Topic::Stock(_) => (Size { demand: self.floor.wanted_stock?, ..Size::default() }, None),
            Topic::Round { .. } => {
                self.floor.adopt(ancestry.iter());
                let work = self.floor.agenda.work(&offer)?;
                if work.digest() != proposal.digest {
                    tracing::warn!("{}", Error::Disagreement(self.floor.views.leader()));
                    return None;
                }
                if offer.missing.union(work.missing()) != offer.missing {
                    return None;
                }
                (work.size(offer.missing), Some(work))
            }
        };
        let fast_demand = match proposal.path(seat.threshold) {
            _ if !proposal.fast => None,
            Path::Refereed => return None,
            path => Some(work.as_ref().filter(|_| self.floor.allows_fast())?.fast_demand(offer.missing, path)?),
        };
        // A seed serves once, so no attempt's name comes up twice.
        Some(Accepted { seed: self.seeds.remove(place)?, proposal, size, work, fast_demand })
    }
}
