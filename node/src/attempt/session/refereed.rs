//! One refereed attempt, and what a member makes of how it ended.

use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::{Error, Material, Party, Schedule, Supply};
use ark_ff::PrimeField;
use rand::Rng;

use super::{Accepted, Session, Stored};
use crate::attempt::channel::{AttemptChannel, Ending};
use crate::attempt::letter::Seed;
use crate::attempt::{Cancelled, NodeSet, Proposal, Report, Seat, Waits};

impl<'a, F: PrimeField> Session<'a, F> {
    pub(super) fn attempt_refereed(&mut self, accepted: Accepted<'a, F>) -> Result<(), Cancelled> {
        let Accepted { proposal, seed, size, work, .. } = accepted;
        let (seat, topic) = (self.floor.seat, proposal.offer.topic);
        let stock = self.take_stock(&proposal);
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
                let supply = Supply::Refereed(material.join(stock));
                let finished = work.run(party, proposal.offer.missing, supply, self.rng.r#gen())?;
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
    made.map_err(|spoiled| channel.accuse(spoiled))
}
