//! A round's outputs as people read them.

use std::collections::BTreeMap;

use alloy_primitives::{I256, U256};
use ampc_snark::Curve;

use crate::{Number, Program, signed};

/// The client that a masked output is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recipient {
    /// The one in this slot of the round's own batch.
    Slot(usize),
    /// The one whose input has this number. Its mask was kept in the state.
    Input(usize),
}

/// A named run of one round's outputs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revealed {
    /// The name that the script gave it.
    pub name: String,
    /// The values that the reader may see, with their signs and decimal places.
    pub values: Vec<Number>,
    /// How many more are masked for other clients.
    pub masked: usize,
}

impl Program {
    /// Reads the `outputs` of round number `round`, which is `finalize` if it is the `last`. `own` has, by
    /// input number, the [`numbers`](crate::Prepared::numbers) of the inputs whose private outputs are wanted.
    pub fn revealed<C: Curve>(
        &self,
        round: usize,
        last: bool,
        outputs: &[U256],
        own: &BTreeMap<usize, Vec<U256>>,
    ) -> Vec<Revealed> {
        let circuit = if last { &self.finalize } else { &self.process };
        // A mask is tried at its own place only. Whoever learns it could send the same one, and pose as its owner.
        let unmask = |mask: &str, place: usize, word: U256| {
            let number = match circuit.recipient(place)? {
                Recipient::Slot(slot) => round * self.manifest.batch + slot,
                Recipient::Input(number) => number,
            };
            self.manifest.unmask(mask, own.get(&number)?, word).map(I256::from_raw)
        };
        let mut words = outputs.iter().copied().enumerate();
        let mut revealed = Vec::new();
        for output in circuit.names() {
            let decimals = self.manifest.decimals(&output.name);
            let readable = words.by_ref().take(output.count).filter_map(|(place, word)| match &output.mask {
                None => Some(signed::<C>(word)),
                Some(mask) => unmask(mask, place, word),
            });
            let values: Vec<Number> = readable.map(|units| Number::new(units, decimals)).collect();
            revealed.push(Revealed { name: output.name.clone(), masked: output.count - values.len(), values });
        }
        revealed
    }
}
