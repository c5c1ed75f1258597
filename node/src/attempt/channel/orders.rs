//! What a member and the leader say to each other within an attempt.

use std::time::Duration;

use ampc_mpc::Spoiled;
use ark_ff::PrimeField;

use super::{AttemptChannel, Ending};
use crate::attempt::inquest::{Case, Inquest};
use crate::attempt::{Message, Notice, Order, Receipt};

impl<F: PrimeField> AttemptChannel<'_, '_, F> {
    pub(super) fn notify(&mut self, notice: Notice) {
        self.floor.send(self.leader, Message::Notice { attempt: self.attempt, notice });
    }

    /// As the leader: tells all members, and obeys at once itself.
    pub(super) fn order(&mut self, order: Order) {
        for to in self.proposal.members.without(self.leader).nodes() {
            self.floor.send(to, Message::Order { attempt: self.attempt, order });
        }
        self.obey(order);
    }

    pub(super) fn obey(&mut self, order: Order) {
        match order {
            Order::Relay => self.switch_to_relay(),
            Order::Inquest { batch, accuser } if !self.testified => self.testify(batch, accuser),
            Order::Inquest { .. } => {}
            Order::End => self.leader_left = self.leader_left.or(Some(self.floor.now())),
        }
    }

    /// Material is used only once all have said "ready". So a member either says that or reveals its seed, never both.
    fn testify(&mut self, batch: u32, accuser: usize) {
        self.testified = true;
        if self.said_ready() {
            let passed = |receipt: &&Receipt| (receipt.step, receipt.from) == (self.schedule.passed_step(), accuser);
            if let Some(receipt) = self.receipts.iter().find(passed) {
                self.notify(Notice::Alibi(receipt.clone()));
            }
            return;
        }
        self.revealed = true;
        let steps = self.schedule.steps_of(batch);
        let receipts = self.receipts.iter().filter(|receipt| steps.contains(&receipt.step)).cloned().collect();
        self.notify(Notice::Testimony { seed: (*self.seed.bytes).into(), receipts });
    }

    /// Does nothing, but as the leader.
    pub(super) fn start_relay(&mut self) {
        // Members that are computing read the order that much later.
        let allowance = if self.is_online() { self.waits.lag } else { Duration::ZERO };
        let referee = self.referee.as_mut().filter(|_| self.floor.seat.keys.is_binding());
        if referee.is_some_and(|referee| referee.start_relay(self.step, allowance)) {
            self.order(Order::Relay);
        }
    }

    /// As the leader: acts on a member's notice.
    pub(super) fn judge(&mut self, from: usize, notice: Notice) {
        let through = self.is_through();
        let too_late = self.is_online() && self.floor.now() >= self.started + self.waits.last_call();
        let Some(referee) = &mut self.referee else { return };
        match (notice, &mut referee.inquest) {
            (Notice::Stuck, _) if too_late => {}
            (Notice::Stuck, _) => self.start_relay(),
            // Its own "ready" gives it the lie, and the attempt can go on.
            (Notice::Spoiled { .. }, None) if through => referee.convicted = referee.convicted.with(from),
            (Notice::Spoiled { batch }, None) => {
                referee.inquest = Some(Inquest::new(Spoiled { batch }, from));
                self.order(Order::Inquest { batch, accuser: from });
            }
            (answer, Some(inquest)) => {
                let case = Case {
                    attempt: self.attempt,
                    proposal: self.proposal,
                    schedule: self.schedule,
                    seat: self.floor.seat,
                };
                if let Some(guilty) = inquest.hear::<F>(&case, from, answer) {
                    self.end(Ending::Blamed(guilty));
                }
            }
            (_, None) => {}
        }
    }
}
