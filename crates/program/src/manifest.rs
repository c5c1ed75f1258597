//! What a program declares: its inputs, public values and state, and how they are packed.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::U256;
use ampc_snark::Scheme;
use rand::{CryptoRng, Rng};

use crate::SLACK;

/// A committed value has at most this many bits.
pub(crate) const COMMITTED_BITS: usize = 192;

/// How a field holds its numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// One number.
    Single,
    /// Several numbers, a value each.
    List,
    /// Several numbers, packed as many to a value as fit.
    Packed,
    /// An input's one-time mask, or a [seed](Manifest::is_seed). Clients draw it at random.
    Mask,
}

/// One declaration of an input, a term or the state.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    /// The name that the script gave it.
    pub name: String,
    /// How it holds its numbers.
    pub kind: Kind,
    /// How many numbers it holds.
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

/// Why numbers cannot be packed into an input.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum InputError {
    /// There are too few numbers, or too many.
    #[error("the program takes {expected} number(s) an input, not {found}")]
    Count {
        /// The numbers that the program takes.
        expected: usize,
        /// The numbers given.
        found: usize,
    },
    /// A number is above its field's maximum.
    #[error("`{name}` is above its maximum of {max}")]
    TooLarge {
        /// The field's name.
        name: String,
        /// Its maximum.
        max: U256,
    },
}

/// All that a program declares.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Manifest {
    /// How clients commit to their inputs.
    pub scheme: Scheme,
    /// The slots of one round.
    pub batch: usize,
    /// The most inputs of a job.
    pub max_inputs: usize,
    /// Each input sets its own public bound on its first value.
    pub bound_per_input: bool,
    /// The fields of each input.
    pub inputs: Vec<Field>,
    /// The public values in a job's terms.
    pub terms: Vec<Field>,
    /// A packed field here is a tally.
    pub state: Vec<Field>,
    /// Whether `process` adds to a tally.
    pub(crate) tallies_grow: bool,
    pub(crate) language: u32,
    pub(crate) details: Details,
}

/// What only a script of version 2 can declare.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub(crate) struct Details {
    /// The decimal places of inputs, terms and outputs, by name.
    pub decimals: BTreeMap<String, u32>,
    /// Inputs that are committed with half their field's maximum added.
    pub signed_inputs: BTreeSet<String>,
    /// State that may be negative. Such a tally has offsets as an input does, and one more number: their sum.
    pub signed_state: BTreeSet<String>,
    /// Each names an input field, and the state field that holds its sum.
    pub seeds: Vec<String>,
    /// The state fields that hold every input, if the script keeps them.
    pub kept: Vec<String>,
}

impl Details {
    /// Whether the compiler looks after this state field, out of the script's sight.
    pub fn hides(&self, field: &Field) -> bool {
        self.seeds.contains(&field.name) || self.kept.contains(&field.name)
    }
}

impl Manifest {
    /// The version of the language that the script is in.
    pub fn language(&self) -> u32 {
        self.language
    }

    /// The bound of each committed value of an input.
    pub fn bounds(&self) -> Vec<U256> {
        self.inputs.iter().flat_map(Field::bounds).collect()
    }

    /// The bound of each public value in a job's terms.
    pub fn public_bounds(&self) -> Vec<U256> {
        self.terms.iter().flat_map(Field::bounds).collect()
    }

    /// How many committed values the state takes.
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
    /// assumes. A tally can be read by a successor, but has no room to grow there. A program
    /// that keeps its inputs follows none, since it counts on an empty state. Nor does one with seeds:
    /// with no honest input of its own, it would draw the earlier job's secret values again.
    pub fn can_follow(&self, earlier: &Self) -> bool {
        let fits = |(own, old): (&Field, &Field)| match (own.kind, old.kind) {
            (Kind::Packed, Kind::Packed) => (own.count, own.width()) == (old.count, old.width()),
            (Kind::Packed, _) | (_, Kind::Packed) => false,
            _ => own.count == old.count && own.max >= old.max,
        };
        let same_sign = |(own, old): (&Field, &Field)| {
            self.details.signed_state.contains(&own.name) == earlier.details.signed_state.contains(&old.name)
        };
        let mut pairs = self.state.iter().zip(&earlier.state);
        !self.tallies_grow
            && self.details.kept.is_empty()
            && self.details.seeds.is_empty()
            && self.state.len() == earlier.state.len()
            && pairs.all(|pair| fits(pair) && same_sign(pair))
    }
}
