//! The backend of one committee member that goes on whatever `t` others do.

use std::collections::BTreeSet;

use ark_ec::CurveGroup;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::{Backend, Error, Exchange, Exchanged, Material, Party};

/// The most scalars in one message, which keeps a frame at 8 MiB.
pub(crate) const CHUNK: usize = 1 << 18;

/// Computes on one node's shares, with the other members of an attempt.
pub struct Shares<'a, G: CurveGroup> {
    /// This node's place in the attempt.
    pub party: Party<'a>,
    /// The nodes caught sending a wrong share. They are not heard again in this attempt.
    pub liars: BTreeSet<usize>,
    material: Material<G::ScalarField>,
    pub(crate) rng: ChaCha20Rng,
}

/// A backend of a committee member. Each has a [`Shares`] within it, for the steps that only that offers.
pub trait Member<'a, G: CurveGroup>: Backend<G> {
    /// That part of it.
    fn shares(&mut self) -> &mut Shares<'a, G>;
}

impl<'a, G: CurveGroup> Shares<'a, G> {
    /// `seed` must be secret: it draws the combinations under which points are checked.
    pub fn new(party: Party<'a>, material: Material<G::ScalarField>, seed: [u8; 32]) -> Self {
        Self { party, liars: BTreeSet::new(), material, rng: ChaCha20Rng::from_seed(seed) }
    }

    /// Beaver's multiplication, with `others` opened in the same round. Gives the products, and then those.
    fn multiply_and_open(
        &mut self,
        left: &[G::ScalarField],
        right: &[G::ScalarField],
        others: &[G::ScalarField],
    ) -> Result<Vec<G::ScalarField>, Error> {
        let triples = self.material.triples.take(left.len())?;
        let mut masked = Vec::with_capacity(2 * left.len() + others.len());
        for ((x, y), [a, b, _]) in left.iter().zip(right).zip(&triples) {
            masked.extend([*x - a, *y - b]);
        }
        masked.extend(others);
        let opened = self.open(&masked)?;
        let (differences, others) = opened.split_at(2 * left.len());
        let parts = differences.as_chunks().0.iter().zip(right).zip(&triples);
        let products = parts.map(|(([d, e], y), [a, _, c])| *d * y + *e * a + c);
        Ok(products.chain(others.iter().copied()).collect())
    }
}

impl<'a, G: CurveGroup> Member<'a, G> for Shares<'a, G> {
    fn shares(&mut self) -> &mut Self {
        self
    }
}

impl<G: CurveGroup> Backend<G> for Shares<'_, G> {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.material.randoms.take(count)
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.material.bits.take(count)
    }

    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        self.multiply_and_open(left, right, &[])
    }

    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        let mut opened = Vec::with_capacity(values.len());
        for chunk in values.chunks(CHUNK) {
            opened.extend(self.open_scalars(chunk)?);
        }
        Ok(opened)
    }

    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.open_group(points)?.secrets())
    }

    fn exchange(&mut self, asked: &Exchange<G::ScalarField>) -> Result<Exchanged<G::ScalarField>, Error> {
        let left = [&asked.multiply.left[..], &asked.open_products.left].concat();
        let right = [&asked.multiply.right[..], &asked.open_products.right].concat();
        let mut products = self.multiply_and_open(&left, &right, &asked.open)?;
        let opened = products.split_off(left.len());
        let to_open = products.split_off(asked.multiply.len());
        Ok(Exchanged { products, opened, opened_products: self.open(&to_open)? })
    }
}
