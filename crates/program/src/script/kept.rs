//! How `keep_inputs` packs one input into a few values of the state.

use std::collections::BTreeMap;

use alloy_primitives::{I256, U256};

use crate::builder::Built;
use crate::manifest::COMMITTED_BITS;
use crate::{Builder, Field, Kind, Value};

/// One thing that is kept of an input. A field is known by its place among the input's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Present,
    /// One of a field's committed values.
    Committed {
        field: usize,
        value: usize,
    },
    /// Whether the mask in this field has yet to hide an output.
    Unspent {
        field: usize,
    },
}

/// Some parts of one input. Those that are left out are zero.
pub(super) type Parts = BTreeMap<Part, Value>;

struct Placed {
    part: Part,
    max: U256,
    /// Its lowest bit in its word.
    offset: usize,
}

#[derive(Default)]
struct Word {
    parts: Vec<Placed>,
    width: usize,
}

pub(super) struct Layout(Vec<Word>);

impl Layout {
    /// Seeds are left out, since a script never sees them.
    pub fn new(inputs: &[Field], seeds: &[String]) -> Self {
        let mut layout = Self(Vec::new());
        layout.place(Part::Present, U256::ONE);
        for (field, declared) in inputs.iter().enumerate().filter(|(_, field)| !seeds.contains(&field.name)) {
            for (value, max) in declared.bounds().enumerate() {
                layout.place(Part::Committed { field, value }, max);
            }
            if declared.kind == Kind::Mask {
                layout.place(Part::Unspent { field }, U256::ONE);
            }
        }
        layout
    }

    fn place(&mut self, part: Part, max: U256) {
        let width = max.bit_len();
        if self.0.last().is_none_or(|word| word.width + width > COMMITTED_BITS) {
            self.0.push(Word::default());
        }
        let word = self.0.last_mut().expect("there is a word with room");
        word.parts.push(Placed { part, max, offset: word.width });
        word.width += width;
    }

    /// The most that each word can be.
    pub fn bounds(&self) -> impl Iterator<Item = U256> {
        self.0.iter().map(|word| (U256::ONE << word.width) - U256::ONE)
    }

    pub fn pack(&self, builder: &mut Builder, parts: &Parts) -> Built<Vec<Value>> {
        let weighted = |placed: &Placed| Some((I256::ONE << placed.offset, parts.get(&placed.part)?));
        self.0.iter().map(|word| builder.linear(word.parts.iter().filter_map(weighted))).collect()
    }

    /// The words must come from [`Self::pack`], of parts that were within their bounds.
    pub fn unpack(&self, builder: &mut Builder, words: &[Value]) -> Built<Parts> {
        let mut parts = Parts::new();
        for (word, value) in self.0.iter().zip(words) {
            let bits = builder.bits(value)?;
            for Placed { part, max, offset } in &word.parts {
                let own = builder.pack(&bits[*offset..][..max.bit_len()], 1)?;
                parts.insert(*part, own.within(I256::ZERO, I256::from_raw(*max)));
            }
        }
        Ok(parts)
    }
}
