//! A node's life in its committee: it waits for a proposal or makes one, takes part, and keeps account.

use std::collections::VecDeque;
use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::{Error, Material, Party, Schedule};
use ark_ff::PrimeField;
use rand::{CryptoRng, Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use super::channel::{AttemptChannel, Ending};
use super::floor::Floor;
use super::lead::{Choice, Lead};
use super::letter::Seed;
use super::{
    Agenda, Cancelled, Keyring, Link, Message, NodeSet, Proposal, Report, Results, Size, Timing, Topic, Waits, Work,
};

/// How many unused tickets stay good. A proposal may cross a later greeting on its way.
const TICKETS: usize = 4;

/// A node's place in its committee.
#[derive(Clone, Copy)]
pub struct Seat<'a> {
    pub me: usize,
    /// `n`.
    pub nodes: usize,
    /// `t`.
    pub threshold: usize,
    pub keys: &'a dyn Keyring,
    pub timing: Timing,
}

impl Seat<'_> {
    pub(super) fn quorum(&self) -> usize {
        self.nodes - self.threshold
    }

    pub(super) fn everyone(&self) -> NodeSet {
        (0..self.nodes).collect()
    }

    /// A node that has not greeted for this long is taken to be down.
    pub(super) fn quiet_after(&self) -> Duration {
        12 * self.timing.gather
    }
}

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
        if let Some(accepted) = self.await_proposal()? {
            self.attempt(accepted)?;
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

            since = self.floor.first_ready().and(since.or(Some(now)));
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
        self.floor.announce(Some(ticket), self.stock.as_ref().map_or(B256::ZERO, |stock| stock.name));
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
        // A seed serves once, so no attempt's name comes up twice.
        Some(Accepted { seed: self.seeds.remove(place)?, proposal, size, work })
    }

    fn attempt(&mut self, Accepted { proposal, seed, size, work }: Accepted<'a, F>) -> Result<(), Cancelled> {
        let (seat, topic) = (self.floor.seat, proposal.offer.topic);
        // The stock goes before this node confirms anything. Any two attempts have an honest member
        // in common, so no second attempt can then start with it.
        let stock = self.stock.take().filter(|stock| stock.name == proposal.stock);
        let stock = stock.map(|stock| stock.material).unwrap_or_default();
        let schedule = Schedule::new(stock.shortfall(size.demand), proposal.members.size());
        let waits = Waits::new(self.floor.views.timing(), size, &schedule, seat.nodes, seat.threshold);
        let overtook = self.floor.first_ready().is_some_and(|first| first != topic);
        self.floor.announce(None, B256::ZERO);

        let mut channel = AttemptChannel::new(&mut self.floor, &proposal, &schedule, &seed, size, waits);
        let material = preprocess(&mut channel, seat, &proposal, &schedule, &seed);
        let online = material.is_ok();
        let relayed = channel.relayed;
        let outcome = material.and_then(|material| match &work {
            Some(work) => {
                let mut party = party(&mut channel, seat, &proposal);
                party.skip(schedule.ready_step());
                let finished = work.run(party, proposal.offer.missing, material.join(stock), self.rng.r#gen())?;
                channel.adopt(&finished.result);
                Ok(finished.liars)
            }
            None => {
                channel.see_others_through()?;
                self.stock = Some(Stored { name: proposal.attempt(), material });
                Ok(NodeSet::default())
            }
        });
        let elapsed = channel.leave();
        // An honest leader's attempt fails in preprocessing, or not at all.
        let stalled = elapsed >= channel.time_for_refereeing();
        let (ending, referee) = (channel.ending, channel.referee.take());
        if ending == Some(Ending::Cancelled) {
            return Err(Cancelled);
        }

        self.floor.keep_up();
        self.lag = if online { waits.lag } else { Duration::ZERO };
        let moot = outcome.is_err() && work.is_some() && !self.floor.offers(topic);
        let failed = outcome.is_err() && !moot;
        // Any leader may fail at a round that nobody was promised, so that must not cost a promised one an attempt.
        let unpromised = work.is_some() && !self.floor.is_promised(topic);
        if let Some(referee) = referee {
            self.lead.exclude(referee.late_by(waits.lateness / 2), self.floor.results);
            self.lead.exclude(referee.convicted, self.floor.results);
            match ending {
                Some(Ending::Blamed(guilty)) => self.lead.exclude(guilty, self.floor.results),
                _ if failed && unpromised && self.floor.views.is_owing() => {}
                _ if failed => self.lead.forget(),
                _ if relayed => self.lead.keep_relaying(self.floor.results),
                _ => {}
            }
        }
        if failed && online && stalled {
            self.floor.postpone(topic);
        }
        if self.floor.views.view == proposal.view {
            // A slow stock is time lost, with no round to show for it.
            match failed || (work.is_none() && elapsed > waits.overlong()) {
                true if unpromised => self.floor.views.failed_unpromised(stalled),
                true => self.floor.views.failed(stalled),
                false => self.floor.views.succeeded(elapsed, &waits, overtook),
            }
        }
        let outcome = if moot { Err(Error::Cancelled) } else { outcome };
        let stocked = !proposal.stock.is_zero();
        self.floor.agenda.report(topic, Report { view: proposal.view, members: proposal.members, stocked, outcome });
        Ok(())
    }
}

fn party<'p, F: PrimeField>(
    channel: &'p mut AttemptChannel<'_, '_, F>,
    seat: Seat<'_>,
    proposal: &Proposal,
) -> Party<'p> {
    Party::new(seat.me, proposal.members.nodes().collect(), seat.threshold, channel)
}

/// The steps from confirming to "ready".
fn preprocess<F: PrimeField>(
    channel: &mut AttemptChannel<'_, '_, F>,
    seat: Seat<'_>,
    proposal: &Proposal,
    schedule: &Schedule,
    seed: &Seed,
) -> Result<Material<F>, Error> {
    channel.confirm()?;
    let made = schedule.make(&mut party(channel, seat, proposal), &seed.bytes)?;
    made.map_err(|spoiled| channel.accuse(spoiled)).inspect(|_| tracing::debug!("preprocessing is checked"))
}
