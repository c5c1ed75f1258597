//! From what a client types to what it commits.

use alloy_primitives::U256;
use rand::{CryptoRng, Rng};

use crate::{Field, Kind, Manifest, Number, Scale};

/// One number that a client types.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The field's name. The items of a list are `name_0`, `name_1`, and so on.
    pub name: String,
    /// What it may hold.
    pub scale: Scale,
}

/// One client's input, ready to be sealed. It is secret.
#[non_exhaustive]
pub struct Prepared {
    /// Its numbers, field after field, with masks and seeds. These read its private outputs.
    pub numbers: Vec<U256>,
    /// The values to commit to, which those numbers pack into.
    pub values: Vec<U256>,
}

/// Why typed numbers are no input. It never quotes them.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TypedError {
    /// There are too few numbers, or too many.
    #[error("the program takes {expected} number(s) an input, not {found}")]
    Count {
        /// The program's columns.
        expected: usize,
        /// The numbers given.
        found: usize,
    },
    /// This column's number is out of range, or has too many places.
    #[error("`{}` must be {}", .0.name, .0.scale)]
    Unfit(Column),
}

impl Manifest {
    /// The decimal places of the input, term or output with this name.
    pub fn decimals(&self, name: &str) -> u32 {
        self.details.decimals.get(name).copied().unwrap_or(0)
    }

    /// How one of [`Self::inputs`] is committed.
    pub fn input_scale(&self, field: &Field) -> Scale {
        let signed = self.details.signed_inputs.contains(&field.name);
        let offset = if signed { field.max >> 1 } else { U256::ZERO };
        let decimals = if field.kind == Kind::Mask { 0 } else { self.decimals(&field.name) };
        Scale { offset, decimals, max: field.max }
    }

    /// How one of [`Self::terms`] is put in a job's terms.
    pub fn term_scale(&self, field: &Field) -> Scale {
        Scale { offset: U256::ZERO, decimals: self.decimals(&field.name), max: field.max }
    }

    /// Whether one of [`Self::inputs`] is a seed of random values. Its kind is then [`Kind::Mask`], since
    /// it is drawn as a mask is. But it hides no output, so the client need not keep it.
    pub fn is_seed(&self, field: &Field) -> bool {
        self.details.seeds.contains(&field.name)
    }

    /// Whether the program draws random values from its clients' seeds.
    pub fn has_seeds(&self) -> bool {
        !self.details.seeds.is_empty()
    }

    /// Whether a client must keep its numbers, to read private outputs.
    pub fn has_masks(&self) -> bool {
        self.inputs.iter().any(|field| field.kind == Kind::Mask && !self.is_seed(field))
    }

    /// Whether an input means the same to both programs.
    pub fn reads_inputs_as(&self, other: &Self) -> bool {
        self.inputs == other.inputs && self.columns() == other.columns() && self.details.seeds == other.details.seeds
    }

    /// The numbers that a client types, in order. Masks and seeds are not among them.
    pub fn columns(&self) -> Vec<Column> {
        self.inputs.iter().flat_map(|field| self.columns_of(field)).collect()
    }

    /// The input for `typed`, which has a number for each of [`Self::columns`]. It draws masks and seeds from `rng`.
    pub fn prepare(&self, typed: &[Number], rng: &mut (impl Rng + CryptoRng)) -> Result<Prepared, TypedError> {
        let expected = self.columns().len();
        if typed.len() != expected {
            return Err(TypedError::Count { expected, found: typed.len() });
        }
        let mut typed = typed.iter();
        let mut numbers = Vec::new();
        for field in &self.inputs {
            if field.kind == Kind::Mask {
                numbers.push(field.draw_mask(rng));
            }
            for (column, number) in self.columns_of(field).into_iter().zip(&mut typed) {
                numbers.push(column.scale.encode(*number).ok_or(TypedError::Unfit(column))?);
            }
        }
        let values = self.pack(&numbers).expect("each field has its count of numbers, all in range");
        Ok(Prepared { numbers, values })
    }

    fn columns_of(&self, field: &Field) -> Vec<Column> {
        let names = match field.kind {
            Kind::Mask => Vec::new(),
            Kind::Single => vec![field.name.clone()],
            Kind::List | Kind::Packed => (0..field.count).map(|item| format!("{}_{item}", field.name)).collect(),
        };
        let scale = self.input_scale(field);
        names.into_iter().map(|name| Column { name, scale }).collect()
    }
}
