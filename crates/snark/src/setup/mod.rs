//! The universal setup: powers of a secret τ, and KZG commitments over them.

mod ceremony;
mod error;
mod ethereum;
mod file;
mod ptau;
mod reading;
mod secret;
mod source;
mod update;

use alloy_primitives::B256;
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::UniformRand;
use rand::rngs::OsRng;

pub use ceremony::Provenance;
pub use error::SetupError;
pub use file::{check_contributed, curve_of, import, import_curve};
pub use source::SetupSource;

use crate::encoding::Hasher;
use crate::{Curve, G1, G2, Point, poly};
use update::History;

/// The most powers that a setup holds: enough for 2^22 positions.
pub const MAX_POWERS: usize = (1 << 22) + 4;

/// Commits to polynomials.
pub trait Commit<C: Curve> {
    /// The commitment to the polynomial with these coefficients, lowest first.
    fn commit(&self, coefficients: &[C::Scalar]) -> G1<C>;

    /// The same, for coefficients that start at the power `first`.
    fn commit_from(&self, first: usize, coefficients: &[C::Scalar]) -> G1<C> {
        self.commit(&[&vec![C::Scalar::default(); first], coefficients].concat())
    }
}

/// A value of this type has been checked: its points are powers of one τ, and its history holds.
#[derive(Debug, Clone)]
pub struct Setup<C: Curve> {
    g1: Vec<Point<C>>,
    /// `[τ^(2^i)]` for each `i`, as far as the source has them and `g1` can vouch for them.
    g2: Vec<G2<C>>,
    history: History<C>,
    seeded: bool,
}

impl<C: Curve> Commit<C> for Setup<C> {
    fn commit(&self, coefficients: &[C::Scalar]) -> G1<C> {
        self.commit_from(0, coefficients)
    }

    fn commit_from(&self, first: usize, coefficients: &[C::Scalar]) -> G1<C> {
        assert!(first + coefficients.len() <= self.g1.len(), "the setup's size is checked before use");
        C::msm(&self.g1[first..], coefficients)
    }
}

impl<C: Curve> Setup<C> {
    /// A setup whose τ anyone can compute from `seed`, and so forge proofs. For local chains only.
    pub fn insecure(seed: B256, powers: usize) -> Self {
        let tau: C::Scalar = Hasher::tagged("ampc/insecure-setup").bytes(seed).challenge();
        let scalars = poly::powers(tau, powers.max(2));
        let g2: Vec<G2<C>> =
            doublings(scalars.len()).map(|i| (G2::<C>::generator() * scalars[i]).into_affine()).collect();
        Self { g1: C::multiples(&scalars), history: History::new(g2[0]), g2, seeded: true }
    }

    /// Checks with pairings that the points are powers of one secret.
    fn checked(g1: Vec<Point<C>>, mut g2: Vec<G2<C>>, history: Option<History<C>>) -> Result<Self, SetupError> {
        g2.truncate(doublings(g1.len()).count());
        let (one, generator) = (Point::<C>::generator(), G2::<C>::generator());
        let (Some(tau), true) = (g2.first().copied(), g1.first() == Some(&one) && g1.iter().all(|p| !p.is_zero()))
        else {
            return Err(SetupError::NotPowers);
        };
        let mut rng = <rand::rngs::StdRng as rand::SeedableRng>::from_rng(OsRng).map_err(std::io::Error::from)?;
        let mix: Vec<C::Scalar> = (1..g1.len()).map(|_| u128::rand(&mut rng).into()).collect();
        let (lower, higher) = (C::msm(&g1, &mix).into_affine(), C::msm(&g1[1..], &mix).into_affine());
        let agrees = |(i, power): (usize, &G2<C>)| C::pairings_cancel(&[(g1[i], generator), (-one, *power)]);
        if !C::pairings_cancel(&[(lower, tau), (-higher, generator)]) || !doublings(g1.len()).zip(&g2).all(agrees) {
            return Err(SetupError::NotPowers);
        }
        let history = history.unwrap_or_else(|| History::new(tau));
        history.check(tau)?;
        Ok(Self { g1, g2, history, seeded: false })
    }

    /// τ in G2: all that a verifier needs.
    pub fn tau(&self) -> G2<C> {
        self.g2[0]
    }

    /// The powers in G1, from the zeroth.
    pub fn powers(&self) -> &[Point<C>] {
        &self.g1
    }

    /// Fails unless it has this many powers in G1.
    pub fn require(&self, needed: usize) -> Result<(), SetupError> {
        let has = self.g1.len();
        (needed <= has).then_some(()).ok_or(SetupError::TooSmall { curve: C::ID, has, needed })
    }

    /// `[τ^exponent]` in G2, for a power of two.
    pub(crate) fn g2_power(&self, exponent: usize) -> Result<G2<C>, SetupError> {
        let missing = SetupError::TooSmallForSucc { has: 1 << (self.g2.len() - 1), needed: exponent };
        self.g2.get(exponent.ilog2() as usize).copied().ok_or(missing)
    }
}

/// The powers of two below `limit`.
fn doublings(limit: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS).map(|i| 1 << i).take_while(move |power| *power < limit)
}
