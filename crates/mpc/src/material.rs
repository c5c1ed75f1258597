//! Preprocessed randomness. It cannot be cloned or stored, and using it consumes it.

use std::ops::Add;

use ark_ff::Field;
use zeroize::{Zeroize, Zeroizing};

use crate::Error;

/// How much material a computation consumes.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Demand {
    /// Uniform field elements.
    pub randoms: usize,
    /// Uniform bits.
    pub bits: usize,
    /// Triples, of which a product takes one.
    pub triples: usize,
}

impl Demand {
    /// The items of all three kinds.
    pub fn total(&self) -> usize {
        self.randoms + self.bits + self.triples
    }

    /// Takes up to `limit` items out of this demand.
    pub fn split_off(&mut self, mut limit: usize) -> Self {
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
#[derive(Default)]
pub struct Material<F: Field> {
    pub(crate) randoms: Pool<F>,
    pub(crate) bits: Pool<F>,
    pub(crate) triples: Pool<[F; 3]>,
}

impl<F: Field> Material<F> {
    /// What `demand` needs on top of this material.
    pub fn shortfall(&self, demand: Demand) -> Demand {
        Demand {
            randoms: demand.randoms.saturating_sub(self.randoms.0.len()),
            bits: demand.bits.saturating_sub(self.bits.0.len()),
            triples: demand.triples.saturating_sub(self.triples.0.len()),
        }
    }

    /// Both materials as one.
    pub fn join(self, other: Self) -> Self {
        Self {
            randoms: self.randoms.join(other.randoms),
            bits: self.bits.join(other.bits),
            triples: self.triples.join(other.triples),
        }
    }

    pub(crate) fn with_capacity(demand: Demand) -> Self {
        Self {
            randoms: Pool(Vec::with_capacity(demand.randoms).into()),
            bits: Pool(Vec::with_capacity(demand.bits).into()),
            triples: Pool(Vec::with_capacity(demand.triples).into()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Pool<T: Zeroize>(Zeroizing<Vec<T>>);

impl<T: Zeroize + Copy> Pool<T> {
    fn join(self, other: Self) -> Self {
        match (self.0.len(), other.0.len()) {
            (0, _) => other,
            (_, 0) => self,
            // Growing one in place could leave a copy behind that is never wiped.
            _ => Self([&self.0[..], &other.0[..]].concat().into()),
        }
    }

    pub(crate) fn add(&mut self, items: impl IntoIterator<Item = T>) {
        self.0.extend(items);
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<Vec<T>, Error> {
        let rest = self.0.len().checked_sub(count).ok_or(Error::Exhausted)?;
        Ok(self.0.split_off(rest))
    }
}
