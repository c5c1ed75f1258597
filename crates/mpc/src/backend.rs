//! The one interface that the prover and the evaluator are written against.

use ark_ec::CurveGroup;
use ark_ff::{UniformRand, Zero};
use rand::{CryptoRng, Rng};

use crate::{Demand, Error};

/// The steps that are not linear. Each call takes whole vectors and costs one network round.
pub trait Backend<G: CurveGroup> {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error>;
    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error>;
    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error>;
    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error>;
    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error>;
}

/// One party that holds every value in the clear: the single prover, and the tests' reference.
pub struct Plain<R>(pub R);

impl<G: CurveGroup, R: Rng + CryptoRng> Backend<G> for Plain<R> {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        Ok((0..count).map(|_| G::ScalarField::rand(&mut self.0)).collect())
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        Ok((0..count).map(|_| self.0.r#gen::<bool>().into()).collect())
    }

    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        Ok(left.iter().zip(right).map(|(a, b)| *a * b).collect())
    }

    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        Ok(values.to_vec())
    }

    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error> {
        Ok(points.to_vec())
    }
}

/// A dry run: answers zeros, and counts what a computation would consume.
#[derive(Debug, Default)]
pub struct Counter {
    pub demand: Demand,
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
}
