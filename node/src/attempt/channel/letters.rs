//! Sends and takes in the signed letters of preprocessing, directly or through the leader.

use ark_ff::PrimeField;

use super::{AttemptChannel, Sent};
use crate::attempt::letter::Route;
use crate::attempt::{Letter, Message};

/// A member keeps its letters of this many steps. No honest member lacks an earlier one.
const KEPT_STEPS: u32 = 3;

impl<F: PrimeField> AttemptChannel<'_, '_, F> {
    pub(super) fn send_letter(&mut self, sent: Sent) {
        self.post(&sent);
        if !self.relayed {
            self.sent.retain(|earlier| earlier.step + KEPT_STEPS > sent.step);
            self.sent.push_back(sent);
        }
    }

    /// Sends the latest letters again through the leader, as all later ones will go.
    pub(super) fn switch_to_relay(&mut self) {
        if !self.floor.seat.keys.is_binding() {
            return;
        }
        self.relayed = true;
        std::mem::take(&mut self.sent).iter().for_each(|sent| self.post(sent));
    }

    fn post(&mut self, Sent { step, to, payload }: &Sent) {
        let (from, to, step) = (self.floor.seat.me, *to, *step);
        let route = Route { attempt: self.attempt, step, from, to };
        let payload = match self.proposal.ticket(to).filter(|_| self.relayed) {
            Some(ticket) => self.seed.seal(ticket, route, payload).into(),
            None => payload.clone(),
        };
        let signature = Default::default();
        let letter = Letter { attempt: self.attempt, step, from, to, sealed: self.relayed, payload, signature };
        let next_hop = if self.relayed { self.leader } else { to };
        self.floor.send(next_hop, Message::Letter(letter.signed(self.floor.seat.keys)));
    }

    /// Takes a letter that came over the link from `bearer`. One that is too long or not signed never came.
    pub(super) fn take_letter(&mut self, bearer: usize, letter: Letter) {
        let longest = self.schedule.longest_message::<F>(letter.step, self.floor.seat.threshold);
        if letter.payload.len() > longest || !self.proposal.members.contains(letter.from) {
            return;
        }
        if !letter.sealed {
            // Once letters are relayed, the leader must see all that anyone acts on.
            if bearer == letter.from && !self.relayed {
                self.open(letter);
            }
        } else if self.referee.is_some() {
            if bearer == letter.from {
                self.relay(letter);
            }
        } else if bearer == self.leader && self.floor.seat.keys.is_binding() {
            self.switch_to_relay();
            self.open(letter);
        }
    }

    fn relay(&mut self, letter: Letter) {
        let Some(referee) = &mut self.referee else { return };
        if !referee.needs(&letter) || !letter.receipt().holds(self.attempt, letter.to, self.floor.seat.keys) {
            return;
        }
        for letter in referee.supply(letter) {
            if letter.to == self.leader {
                self.open(letter)
            } else {
                self.floor.send(letter.to, Message::Letter(letter))
            }
        }
    }

    /// Takes in a letter to this member, unless it has one of that step from that sender.
    fn open(&mut self, letter: Letter) {
        let Letter { step, from, to, .. } = letter;
        let me = self.floor.seat.me;
        let timely = (self.step..=self.schedule.ready_step().min(self.step + 1)).contains(&step);
        let taken = step == self.step && !self.awaited.contains(from);
        if to != me || from == me || !timely || taken || self.waiting[from].has(step) {
            return;
        }
        let receipt = letter.receipt();
        if !receipt.holds(self.attempt, me, self.floor.seat.keys) {
            return;
        }
        let payload = match self.proposal.ticket(from).filter(|_| letter.sealed) {
            Some(ticket) => {
                self.seed.seal(ticket, Route { attempt: self.attempt, step, from, to }, &letter.payload).into()
            }
            None => letter.payload,
        };
        self.receipts.push(receipt);
        // A sender's flood of later steps must not crowd out a letter for which it has a receipt.
        self.waiting[from].insert(step, payload);
    }
}
