//! What a program declares: its inputs, public values and state, and how they are packed.

use alloy_primitives::U256;
use ampc_snark::Scheme;
use rand::{CryptoRng, Rng};

use crate::SLACK;

/// A committed value has at most this many bits.
pub(crate) const COMMITTED_BITS: usize = 192;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// One number.
    Single,
    /// Several numbers, a value each.
    List,
    /// Several numbers, packed as many to a value as fit.
    Packed,
    /// An input's one-time mask. Clients draw it at random.
    Mask,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub count: usize,
    /// The most that each number may be.
    pub max: U256,
}

impl Field {
    /// A fresh mask for a field of that kind.
    pub fn draw_mask(&self, rng: &mut (impl Rng + CryptoRng)) -> U256 {
        U256::from_limbs(rng.r#gen()) & self.max
    }

    pub(crate) fn width(&self) -> usize {
        self.max.bit_len()
    }

    /// How many numbers share one committed value.
    pub(crate) fn per_value(&self) -> usize {
        if self.kind == Kind::Packed { COMMITTED_BITS / self.width() } else { 1 }
    }

    pub(crate) fn values(&self) -> usize {
        self.count.div_ceil(self.per_value())
    }

    /// How many numbers each of the field's committed values holds.
    pub(crate) fn runs(&self) -> impl Iterator<Item = usize> {
        (0..self.count).step_by(self.per_value()).map(|first| self.per_value().min(self.count - first))
    }

    /// The bound of each committed value.
    pub(crate) fn bounds(&self) -> impl Iterator<Item = U256> {
        let packed = |run: usize| (U256::ONE << (run * self.width())) - U256::ONE;
        self.runs().map(move |run| if self.kind == Kind::Packed { packed(run) } else { self.max })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum InputError {
    #[error("the program takes {expected} number(s) an input, not {found}")]
    Count { expected: usize, found: usize },
    #[error("`{name}` is above its maximum of {max}")]
    TooLarge { name: String, max: U256 },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Manifest {
    pub scheme: Scheme,
    pub batch: usize,
    pub max_inputs: usize,
    /// Each input sets its own public bound on its first value.
    pub bound_per_input: bool,
    pub inputs: Vec<Field>,
    pub terms: Vec<Field>,
    /// A packed field here is a tally.
    pub state: Vec<Field>,
    /// Whether `process` adds to a tally.
    pub(crate) tallies_grow: bool,
}

impl Manifest {
    /// The bound of each committed value of an input.
    pub fn bounds(&self) -> Vec<U256> {
        self.inputs.iter().flat_map(Field::bounds).collect()
    }

    pub fn public_bounds(&self) -> Vec<U256> {
        self.terms.iter().flat_map(Field::bounds).collect()
    }

    pub fn state_size(&self) -> usize {
        self.state.iter().map(Field::values).sum()
    }

    /// The committed values for one input's numbers, given field after field.
    pub fn pack(&self, mut numbers: &[U256]) -> Result<Vec<U256>, InputError> {
        let expected = self.inputs.iter().map(|field| field.count).sum();
        if numbers.len() != expected {
            return Err(InputError::Count { expected, found: numbers.len() });
        }
        let mut values = Vec::new();
        for field in &self.inputs {
            let own;
            (own, numbers) = numbers.split_at(field.count);
            if own.iter().any(|number| *number > field.max) {
                return Err(InputError::TooLarge { name: field.name.clone(), max: field.max });
            }
            let pack = |run: &[U256]| run.iter().rev().fold(U256::ZERO, |sum, number| sum << field.width() | *number);
            values.extend(own.chunks(field.per_value()).map(pack));
        }
        Ok(values)
    }

    /// What `output` hides, if it is under the mask `field` of the input with these `numbers`.
    /// Under another client's mask it comes out in range with odds of 2^−40 at most.
    pub fn unmask(&self, field: &str, numbers: &[U256], output: U256) -> Option<U256> {
        let place = self.inputs.iter().position(|own| own.name == field)?;
        let mask = numbers.get(self.inputs[..place].iter().map(|field| field.count).sum::<usize>())?;
        output.checked_sub(*mask).filter(|value| value.bit_len() + SLACK <= self.inputs[place].width())
    }

    /// Whether every state that `earlier` can leave is within the ranges that this program
    /// assumes. A tally can be read by a successor, but has no room to grow there.
    pub fn can_follow(&self, earlier: &Self) -> bool {
        let fits = |(own, old): (&Field, &Field)| match (own.kind, old.kind) {
            (Kind::Packed, Kind::Packed) => (own.count, own.width()) == (old.count, old.width()),
            (Kind::Packed, _) | (_, Kind::Packed) => false,
            _ => own.count == old.count && own.max >= old.max,
        };
        !self.tallies_grow && self.state.len() == earlier.state.len() && self.state.iter().zip(&earlier.state).all(fits)
    }
}
