//! Finds a setup's secret where anyone could: a small number, or a root of unity.

use std::collections::HashSet;

use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, FftField, Field};

use super::{Setup, SetupError};
use crate::{Curve, G1, Point, poly};

/// How far a search goes, as the bits of the secret or of its order.
const THOROUGH: u32 = 32;
const QUICK: u32 = 16;

impl<C: Curve> Setup<C> {
    /// Fails if τ is within ±2^32, or is a root of unity whose order is a power of two or less than the
    /// number of powers. A setup that builds on a public ceremony needs no search.
    pub fn check_secret(&self) -> Result<(), SetupError> {
        self.search(THOROUGH)
    }

    /// The same within ±2^16, and up to that order. It is quick enough for every use of a file.
    pub(super) fn glance_at_secret(&self) -> Result<(), SetupError> {
        self.search(QUICK)
    }

    fn search(&self, bits: u32) -> Result<(), SetupError> {
        if self.provenance().ceremony.is_some() {
            return Ok(());
        }
        let tau = self.g1[1];
        let repeats = self.g1[1..].contains(&self.g1[0]);
        let weak = repeats || is_small::<C>(tau, bits) || is_root::<C>(tau, bits.min(C::Scalar::TWO_ADICITY));
        if weak { Err(SetupError::WeakSecret) } else { Ok(()) }
    }
}

/// `count` points from `start` on, each `step` after the last.
fn walk<C: Curve>(start: G1<C>, step: G1<C>, count: usize) -> Vec<Point<C>> {
    let points: Vec<G1<C>> = std::iter::successors(Some(start), |point| Some(*point + step)).take(count).collect();
    G1::<C>::normalize_batch(&points)
}

/// Baby steps and giant steps, from `−2^bits` up.
fn is_small<C: Curve>(tau: Point<C>, bits: u32) -> bool {
    let steps = 1usize << (bits / 2);
    let one = Point::<C>::generator().into_group();
    let giant = one * C::Scalar::from(steps as u64);
    let babies: HashSet<Point<C>> = walk::<C>(G1::<C>::ZERO, one, steps).into_iter().collect();
    let shifted = tau + giant * C::Scalar::from(steps as u64);
    walk::<C>(shifted, -giant, 2 * steps + 1).iter().any(|point| babies.contains(point))
}

/// The same search in the exponent: τ = ω^(a·steps + b) if τ·ω^(−a·steps) = ω^b.
fn is_root<C: Curve>(tau: Point<C>, bits: u32) -> bool {
    let omega = C::Scalar::get_root_of_unity(1 << bits).expect("the order divides that of the field's group");
    let steps = 1usize << bits.div_ceil(2);
    let babies: HashSet<Point<C>> = C::multiples(&poly::powers(omega, steps)).into_iter().collect();
    let giant = omega.pow([steps as u64]).inverse().expect("a root of unity is not zero");
    ark_ec::scalar_mul::ScalarMul::batch_mul(tau.into_group(), &poly::powers(giant, steps))
        .iter()
        .any(|point| babies.contains(point))
}
