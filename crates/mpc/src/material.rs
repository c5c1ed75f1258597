//! Preprocessed randomness. It cannot be cloned or stored, and using it consumes it.

use std::ops::Add;

use ark_ff::Field;
use zeroize::{Zeroize, Zeroizing};

use crate::Error;

/// How much material a computation consumes.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Demand {
    pub randoms: usize,
    pub bits: usize,
    pub triples: usize,
}

impl Demand {
    pub fn total(&self) -> usize {
        self.randoms + self.bits + self.triples
    }

    /// Takes up to `limit` items out of this demand.
    pub(crate) fn split_off(&mut self, mut limit: usize) -> Self {
        let mut take = |left: &mut usize| {
            let taken = limit.min(*left);
            (limit, *left) = (limit - taken, *left - taken);
            taken
        };
        Self { randoms: take(&mut self.randoms), bits: take(&mut self.bits), triples: take(&mut self.triples) }
    }
}

impl Add for Demand {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            randoms: self.randoms + other.randoms,
            bits: self.bits + other.bits,
            triples: self.triples + other.triples,
        }
    }
}

/// One node's shares of checked random values, bits and triples, for one attempt.
pub struct Material<F: Field> {
    pub(crate) randoms: Pool<F>,
    pub(crate) bits: Pool<F>,
    pub(crate) triples: Pool<[F; 3]>,
}

impl<F: Field> Material<F> {
    pub(crate) fn with_capacity(demand: Demand) -> Self {
        Self {
            randoms: Pool(Vec::with_capacity(demand.randoms).into()),
            bits: Pool(Vec::with_capacity(demand.bits).into()),
            triples: Pool(Vec::with_capacity(demand.triples).into()),
        }
    }
}

pub(crate) struct Pool<T: Zeroize>(Zeroizing<Vec<T>>);

impl<T: Zeroize> Pool<T> {
    pub(crate) fn add(&mut self, items: impl IntoIterator<Item = T>) {
        self.0.extend(items);
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<Vec<T>, Error> {
        let rest = self.0.len().checked_sub(count).ok_or(Error::Exhausted)?;
        Ok(self.0.split_off(rest))
    }
}
