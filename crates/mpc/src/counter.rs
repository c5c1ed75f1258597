//! Dry runs: backends that answer zeros, and count what a computation would consume.

use ark_ec::CurveGroup;
use ark_ff::Zero;

use crate::{Backend, Demand, Error, Exchange, Exchanged};

/// Counts for a committee that makes its material beforehand.
#[derive(Debug, Default)]
pub struct Counter {
    /// The material.
    pub demand: Demand,
    /// The network rounds.
    pub rounds: usize,
}

impl<G: CurveGroup> Backend<G> for Counter {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.demand.randoms += count;
        Ok(vec![Zero::zero(); count])
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.demand.bits += count;
        Ok(vec![Zero::zero(); count])
    }

    fn multiply(&mut self, left: &[G::ScalarField], _: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        self.demand.triples += left.len();
        Backend::<G>::open(self, left)
    }

    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        self.rounds += usize::from(!values.is_empty());
        Ok(vec![Zero::zero(); values.len()])
    }

    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error> {
        self.rounds += usize::from(!points.is_empty());
        Ok(vec![G::zero(); points.len()])
    }

    fn random_integer(&mut self, bits: usize) -> Result<G::ScalarField, Error> {
        self.demand.bits += bits;
        Ok(Zero::zero())
    }

    fn exchange(&mut self, asked: &Exchange<G::ScalarField>) -> Result<Exchanged<G::ScalarField>, Error> {
        let triples = asked.multiply.len() + asked.open_products.len();
        self.demand.triples += triples;
        self.rounds += usize::from(triples + asked.open.len() > 0) + usize::from(!asked.open_products.is_empty());
        Ok(Exchanged {
            products: vec![Zero::zero(); asked.multiply.len()],
            opened: vec![Zero::zero(); asked.open.len()],
            opened_products: vec![Zero::zero(); asked.open_products.len()],
        })
    }
}

/// Counts for both kinds of committee: with material that is made beforehand, and with keys.
#[derive(Debug, Default)]
pub struct Meter {
    /// The count for the first kind.
    pub dealt: Counter,
    /// The bits among those that only make up random integers.
    integer_bits: usize,
}

impl Meter {
    /// What [`Fast::keyed`](crate::Fast::keyed) must be told of.
    pub fn keyed(&self) -> Demand {
        Demand { bits: self.dealt.demand.bits - self.integer_bits, triples: 0, ..self.dealt.demand }
    }
}

impl<G: CurveGroup> Backend<G> for Meter {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        Backend::<G>::random(&mut self.dealt, count)
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        Backend::<G>::random_bits(&mut self.dealt, count)
    }

    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        Backend::<G>::multiply(&mut self.dealt, left, right)
    }

    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        Backend::<G>::open(&mut self.dealt, values)
    }

    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error> {
        self.dealt.open_points(points)
    }

    fn random_integer(&mut self, bits: usize) -> Result<G::ScalarField, Error> {
        self.integer_bits += bits;
        Backend::<G>::random_integer(&mut self.dealt, bits)
    }

    fn exchange(&mut self, asked: &Exchange<G::ScalarField>) -> Result<Exchanged<G::ScalarField>, Error> {
        Backend::<G>::exchange(&mut self.dealt, asked)
    }
}
