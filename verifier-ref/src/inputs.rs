//! What became of each input of a job that passed.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256};
use ampc_board::{Event, Logged};
use serde::Serialize;

/// Where a log stands on the chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Landing {
    pub block: u64,
    pub transaction: B256,
    /// The block's time.
    pub time: u64,
}

/// Why an input was left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Rejection {
    /// `node` revealed its part of the envelope, which does not match the input's own commitments.
    BadShare { node: u8, landing: Landing },
    /// Its commitment was opened, to a value above its bound.
    OutOfBounds { landing: Landing },
}

/// The settled round whose proof takes an input in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Cover {
    pub round: u32,
    pub landing: Landing,
}

/// One input's way through its job.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputHistory {
    pub number: u32,
    pub client: Address,
    pub submitted: Landing,
    /// When its envelope came. That is with the input, except in two phases.
    pub delivered: Option<Landing>,
    pub rejection: Option<Rejection>,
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
                let (number, client, submitted) = (input.number, input.client, at(input.time));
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
                let (round, landing) = (settled.round, at(settled.time));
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
