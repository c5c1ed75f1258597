//! One round on its own, for programs that bring their own links and their own view of the chain.

use std::cell::{OnceCell, RefCell};

use alloy_primitives::{Bytes, keccak256};
use ampc_board::abi::Settlement;
use ampc_mpc::Demand;
use ampc_snark::Curve;
use rand::{CryptoRng, Rng};

use super::session::Stored;
use super::stock::Stock;
use super::{
    AccountKeys, Agenda, Cancelled, Due, Link, Offer, Outcome, Proved, Report, RoundWork, Seat, Session, Task, Timing,
    Topic, Work,
};

struct Single<'a, 'r, C: Curve> {
    task: &'a Task<'a, C>,
    result: OnceCell<Proved>,
    report: RefCell<&'r mut dyn FnMut(Report)>,
}

/// Runs attempts until this node holds a settlement that `n − t` nodes have signed.
pub fn run<C: Curve>(
    link: &mut dyn Link,
    task: &Task<'_, C>,
    stock: Option<Stock<C>>,
    timing: Timing,
    rng: &mut (impl Rng + CryptoRng),
    report: &mut dyn FnMut(Report),
) -> Result<Settlement, Cancelled> {
    let committee = task.committee;
    let keys = AccountKeys { committee, signer: task.signer };
    let seat =
        Seat { me: task.me, nodes: committee.entries.len(), threshold: committee.threshold, keys: &keys, timing };
    let agenda = Single { task, result: OnceCell::new(), report: RefCell::new(report) };
    let mut session = Session::new(link, seat, &agenda, rng);
    session.stock = stock.map(|Stock { name, material }| Stored { name, material });
    loop {
        session.advance()?;
        if let Some(proved) = agenda.result.get() {
            return Ok(proved.settlement(task.program, task.round));
        }
    }
}

impl<C: Curve> Single<'_, '_, C> {
    fn topic(&self) -> Topic {
        Topic::Round { job: self.task.round.job, number: self.task.round.number }
    }
}

impl<C: Curve> Agenda<C::Scalar> for Single<'_, '_, C> {
    fn revision(&self) -> u64 {
        self.result.get().is_some().into()
    }

    fn due(&self) -> Vec<Due> {
        let state = keccak256(&self.task.round.old_state);
        let offer = Offer { topic: self.topic(), state, missing: RoundWork::of(self.task).missing() };
        self.result.get().map_or(vec![Due { offer, rank: 0, promised: true }], |_| Vec::new())
    }

    fn stock(&self) -> Option<Demand> {
        None
    }

    fn work(&self, _: &Offer) -> Option<Box<dyn Work<C::Scalar> + '_>> {
        Some(Box::new(RoundWork::of(self.task)))
    }

    fn results_for(&self, offer: &Offer) -> Vec<Bytes> {
        self.result.get().filter(|_| offer.topic == self.topic()).map(Proved::to_bytes).into_iter().collect()
    }

    fn ancestry(&self, _: &Offer) -> Vec<Bytes> {
        Vec::new()
    }

    fn adopt(&self, result: &[u8]) -> Option<bool> {
        if self.result.get().is_some() {
            return Some(false);
        }
        let Task { venue, committee, program, round, .. } = self.task;
        let Outcome::Round(proved) = Outcome::from_bytes(result)? else { return None };
        (proved.is_signed(committee) && proved.is_proved(venue, program, round))
            .then(|| self.result.set(proved).is_ok())
    }

    fn report(&self, _: Topic, report: Report) {
        self.report.borrow_mut()(report);
    }
}
