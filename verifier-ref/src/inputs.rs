//! What became of each input of a job that passed.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256};
use ampc_board::{Event, Logged};
use serde::Serialize;

/// Where a log stands on the chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Landing {
    /// The block's number.
    pub block: u64,
    /// The transaction that made the log.
    pub transaction: B256,
    /// The block's time.
    pub time: u64,
}

/// Why an input was left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Rejection {
    /// `node` revealed its part of the envelope, which does not match the input's own commitments.
    BadShare {
        /// The number of the node that complained.
        node: u8,
        /// Where the complaint is.
        landing: Landing,
    },
    /// Its commitment was opened, to a value above its bound.
    OutOfBounds {
        /// Where the settlement with the opening is.
        landing: Landing,
    },
}

/// The settled round whose proof takes an input in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Cover {
    /// The round's number.
    pub round: u32,
    /// Where its settlement is.
    pub landing: Landing,
}

/// One input's way through its job.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputHistory {
    /// Its number in the job.
    pub number: u32,
    /// Who sent it.
    pub client: Address,
    /// When its commitment came.
    pub submitted: Landing,
    /// When its envelope came. That is with the input, except in two phases.
    pub delivered: Option<Landing>,
    /// Why it was left out, if it was.
    pub rejection: Option<Rejection>,
    /// The round that takes it in, once that has settled.
    pub cover: Option<Cover>,
}

/// Each input's history, by number. `logs` have been audited, and a round takes `batch` numbers.
pub(crate) fn histories(logs: &[Logged], batch: u32) -> Vec<InputHistory> {
    let mut inputs = BTreeMap::new();
    for Logged { block, transaction, event } in logs {
        let at = |time: u64| Landing { block: *block, transaction: *transaction, time };
        let mut change = |number: u32, change: &dyn Fn(&mut InputHistory)| inputs.get_mut(&number).map(change);
        match event {
            Event::InputSubmitted(input) => {
                let number = input.number;
                let client = input.client;
                let submitted = at(input.time);
                let delivered = (!input.envelope.is_empty()).then_some(submitted);
                inputs.insert(
                    number,
                    InputHistory { number, client, submitted, delivered, rejection: None, cover: None },
                );
            }
            Event::EnvelopeDelivered(delivery) => {
                change(delivery.number, &|input| input.delivered = Some(at(delivery.time)));
            }
            Event::ComplaintUpheld(complaint) => {
                let rejection = Rejection::BadShare { node: complaint.node, landing: at(complaint.time) };
                change(complaint.number, &|input| input.rejection = Some(rejection));
            }
            Event::RoundSettled(settled) if !settled.last => {
                let round = settled.round;
                let landing = at(settled.time);
                for opening in &settled.openings {
                    change(opening.number, &|input| input.rejection = Some(Rejection::OutOfBounds { landing }));
                }
                let first = round.saturating_mul(batch);
                for number in first..first.saturating_add(batch) {
                    change(number, &|input| {
                        let counts = input.delivered.is_some() && input.rejection.is_none();
                        input.cover = counts.then_some(Cover { round, landing });
                    });
                }
            }
            _ => {}
        }
    }
    inputs.into_values().collect()
}
