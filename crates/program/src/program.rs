//! A compiled program, and the public values that its procedures start from.

use alloy_primitives::U256;

use crate::{Circuit, Manifest, Params};

/// Presence flags in one public value.
pub(crate) const FLAGS_PER_WORD: usize = 128;

/// A compiled script.
#[derive(Debug, Clone)]
pub struct Program {
    /// Every parameter that the script read, with its value.
    pub params: Params,
    /// What it declares.
    pub manifest: Manifest,
    /// The procedure that runs for each batch.
    pub process: Circuit,
    /// The procedure that runs once, at the end.
    pub finalize: Circuit,
}

/// A slot of a batch: empty, or a live input's own bound (zero unless the bound is per input).
pub type Slot = Option<U256>;

impl Manifest {
    /// The public values of `process`, before its outputs.
    pub fn process_publics(&self, terms: &[U256], first: usize, slots: &[Slot]) -> Vec<U256> {
        let flags =
            |slots: &[Slot]| slots.iter().rev().fold(U256::ZERO, |word, slot| word << 1 | U256::from(slot.is_some()));
        let mut publics = [terms, &[U256::from(first)]].concat();
        publics.extend(slots.chunks(FLAGS_PER_WORD).map(flags));
        if self.bound_per_input {
            publics.extend(slots.iter().map(|slot| slot.unwrap_or_default()));
        }
        publics
    }

    /// The public values of `finalize`, before its outputs.
    pub fn finalize_publics(&self, terms: &[U256], live: usize) -> Vec<U256> {
        [terms, &[U256::from(live)]].concat()
    }
}
