//! One fast attempt. Its failure names nobody and counts against no leader: it only closes the fast path for a while.

use ampc_mpc::{Demand, Error, Material, Party, Path, Schedule, Supply};
use ark_ff::PrimeField;
use rand::Rng;
use zeroize::Zeroizing;

use super::Session;
use crate::attempt::channel::FastChannel;
use crate::attempt::{Cancelled, Proposal, Report, Size, Waits, Work};

impl<F: PrimeField> Session<'_, F> {
    /// `size` is the work's on the refereed path, and `demand` what it consumes on this one.
    pub(super) fn attempt_fast(
        &mut self,
        proposal: &Proposal,
        work: &dyn Work<F>,
        size: Size,
        demand: Demand,
    ) -> Result<(), Cancelled> {
        let seat = self.floor.seat;
        let topic = proposal.offer.topic;
        let keyed = proposal.path(seat.threshold) == Path::Keyed;
        // Keys need no stock, so one that there is stays for a refereed attempt.
        let stock = if keyed { Material::default() } else { self.take_stock(proposal) };
        let to_make = if keyed { Demand::default() } else { stock.shortfall(demand) };
        let schedule = Schedule::new(to_make, proposal.members.size());
        let waits = Waits::new(self.floor.views.timing(), size, &schedule, seat.nodes, seat.threshold);
        let overtook = self.floor.first_ready().is_some_and(|first| first != topic);
        self.floor.announce(None, self.stock_name());

        let mut channel = FastChannel::new(&mut self.floor, proposal, size, waits);
        let mut party = Party::new(seat.me, proposal.members.nodes().collect(), seat.threshold, &mut channel);
        let supply = match keyed {
            true => Ok(Supply::Keyed(demand)),
            false => preprocess(&mut party, &schedule, self.rng.r#gen()).map(|made| Supply::Dealt(made.join(stock))),
        };
        let finished = supply.and_then(|supply| work.run(party, proposal.offer.missing, supply, self.rng.r#gen()));
        let dawdled = channel.dawdled;
        let elapsed = channel.leave(finished.as_ref().ok().map(|finished| &finished.result[..]));
        if matches!(finished, Err(Error::Cancelled)) {
            return Err(Cancelled);
        }

        // A member that was sent one step more than the others may have all its computing before it.
        self.lag = if finished.is_ok() { waits.lag } else { waits.computing() };
        let moot = finished.is_err() && !self.floor.offers(topic);
        let failed = finished.is_err() && !moot;
        if failed || dawdled > waits.lateness + waits.lag || elapsed > waits.fast_total() * 2 / 3 {
            self.floor.no_fast_path.start(self.floor.results);
        }
        if !failed && self.floor.views.view == proposal.view {
            // The leader could not have left a slow member out, so no slowness counts against it.
            self.floor.views.succeeded(elapsed.min(waits.overlong()), &waits, overtook);
        }
        let outcome = if moot { Err(Error::Cancelled) } else { finished.map(|finished| finished.liars) };
        let stocked = !keyed && !proposal.stock.is_zero();
        let report = Report { view: proposal.view, members: proposal.members, stocked, outcome };
        self.floor.agenda.report_fast(topic, report);
        Ok(())
    }
}

/// Preprocessing with all its checks and no referee, so the seed is never revealed.
fn preprocess<F: PrimeField>(party: &mut Party<'_>, schedule: &Schedule, seed: [u8; 32]) -> Result<Material<F>, Error> {
    // A member keeps no long message from before it has joined, so the first step is empty.
    party.broadcast(&[]);
    party.gather()?;
    schedule.make(party, &Zeroizing::new(seed))?.map_err(|_| Error::Stalled)
}
