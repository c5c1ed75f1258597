//! The one interface that the prover and the evaluator are written against.

use std::ops::Range;

use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, UniformRand};
use rand::{CryptoRng, Rng};

use crate::{Error, Exchange, Exchanged, Sliced};

/// A [random integer](Backend::random_integers) can have this many more bits than were asked for.
pub const INTEGER_ROOM: usize = 5;

/// The steps that are not linear. Each call takes whole vectors and costs at most one network round.
///
/// The methods that have a body are for speed. A backend overrides those that it can do for less.
pub trait Backend<G: CurveGroup> {
    /// Secret values, uniform in the field.
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error>;
    /// Secret values, each 0 or 1 with equal odds.
    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error>;
    /// The products, place by place. They stay secret.
    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error>;
    /// Makes secret values public.
    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error>;
    /// Makes secret points public.
    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error>;

    /// A secret integer below `2^(bits + INTEGER_ROOM)`. It hides at least as well as one that is uniform below `2^bits`.
    fn random_integer(&mut self, bits: usize) -> Result<G::ScalarField, Error> {
        Ok(self.random_bits(bits)?.iter().fold(G::ScalarField::ZERO, |sum, bit| sum.double() + bit))
    }

    /// Takes several steps at once. Opening products may cost a second round.
    fn exchange(&mut self, asked: &Exchange<G::ScalarField>) -> Result<Exchanged<G::ScalarField>, Error> {
        let products = self.multiply(&asked.multiply.left, &asked.multiply.right)?;
        let opened = self.open(&asked.open)?;
        let to_open = self.multiply(&asked.open_products.left, &asked.open_products.right)?;
        Ok(Exchanged { products, opened, opened_products: self.open(&to_open)? })
    }

    /// Products that are never multiplied again. They may only be summed into points, and each of
    /// those must get one of [`Self::zeros`] before it is opened.
    fn multiply_last(
        &mut self,
        left: &[G::ScalarField],
        right: &[G::ScalarField],
    ) -> Result<Vec<G::ScalarField>, Error> {
        self.multiply(left, right)
    }

    /// Shares of zero, which hide all but the value of a sum of [last products](Self::multiply_last).
    fn zeros(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        Ok(vec![G::ScalarField::ZERO; count])
    }

    /// Which terms this member adds up, of a public sum that has `terms`. `None` if each adds up all.
    fn slice(&self, _terms: usize) -> Option<Range<usize>> {
        None
    }

    /// Opens each point's secret part, and adds all members' slices to it. A cheat can change the
    /// totals, so they must feed no challenge before [`Self::agree`].
    fn open_sliced(&mut self, points: &[Sliced<G>]) -> Result<Vec<G>, Error> {
        let shared: Vec<G> = points.iter().filter_map(|point| point.shared).collect();
        let mut opened = self.open_points(&shared)?.into_iter();
        Ok(points
            .iter()
            .map(|point| point.slice + point.shared.and_then(|_| opened.next()).unwrap_or(G::ZERO))
            .collect())
    }

    /// Returns once all honest members are known to hold the same totals of slices.
    fn agree(&mut self) -> Result<(), Error> {
        Ok(())
    }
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
