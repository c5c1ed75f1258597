//! The backend of one committee member.

use std::collections::BTreeSet;

use ark_ec::CurveGroup;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::{Backend, Error, Material, Party};

/// The most scalars in one message, which keeps a frame at 8 MiB.
const CHUNK: usize = 1 << 18;

/// Computes on one node's shares, with the other members of an attempt.
pub struct Shares<'a, G: CurveGroup> {
    pub party: Party<'a>,
    /// The nodes caught sending a wrong share. They are not heard again in this attempt.
    pub liars: BTreeSet<usize>,
    material: Material<G::ScalarField>,
    pub(crate) rng: ChaCha20Rng,
}

impl<'a, G: CurveGroup> Shares<'a, G> {
    /// `seed` must be secret: it draws the combinations under which points are checked.
    pub fn new(party: Party<'a>, material: Material<G::ScalarField>, seed: [u8; 32]) -> Self {
        Self { party, liars: BTreeSet::new(), material, rng: ChaCha20Rng::from_seed(seed) }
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
        let triples = self.material.triples.take(left.len())?;
        let masked: Vec<_> =
            left.iter().zip(right).zip(&triples).flat_map(|((x, y), [a, b, _])| [*x - a, *y - b]).collect();
        let opened = self.open(&masked)?;
        let products = opened.as_chunks().0.iter().zip(right).zip(&triples);
        Ok(products.map(|(([d, e], y), [a, _, c])| *d * y + *e * a + c).collect())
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
}
