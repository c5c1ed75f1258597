//! Updating a setup. A contributor multiplies τ by a secret of its own and proves that it knows
//! it, so the result is safe if any one contributor, old or new, forgot its secret.

use alloy_primitives::{B256, keccak256};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{Field, UniformRand};
use rand::{CryptoRng, Rng};
use rayon::prelude::*;

use super::{Setup, SetupError, doublings};
use crate::encoding::{Hasher, Malformed, Reader, WORD, g2_bytes, scalar_bytes};
use crate::{Curve, G1, G2, poly};

/// The imported τ, and every update since.
#[derive(Debug, Clone)]
pub(super) struct History<C: Curve> {
    pub origin: G2<C>,
    pub contributions: Vec<Contribution<C>>,
}

/// The new τ in G2, with a Schnorr proof of its logarithm to the base of the τ before.
#[derive(Debug, Clone)]
pub(super) struct Contribution<C: Curve> {
    tau: G2<C>,
    challenge: C::Scalar,
    response: C::Scalar,
}

impl<C: Curve> Contribution<C> {
    pub const SIZE: usize = 2 * C::POINT + 2 * WORD;

    pub fn to_bytes(&self) -> Vec<u8> {
        [g2_bytes::<C>(&self.tau), scalar_bytes::<C>(&[self.challenge, self.response])].concat()
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self, Malformed> {
        Ok(Self { tau: reader.g2::<C>()?, challenge: reader.scalar::<C>()?, response: reader.scalar::<C>()? })
    }
}

fn challenge<C: Curve>(points: [G2<C>; 3]) -> C::Scalar {
    points.iter().fold(Hasher::tagged("ampc/contribution"), |hash, point| hash.bytes(g2_bytes::<C>(point))).challenge()
}

impl<C: Curve> History<C> {
    pub fn new(origin: G2<C>) -> Self {
        Self { origin, contributions: Vec::new() }
    }

    /// Checks that the contributions lead from the origin to `tau`.
    pub fn check(&self, tau: G2<C>) -> Result<(), SetupError> {
        let mut before = self.origin;
        for (i, step) in self.contributions.iter().enumerate() {
            let announcement = (before * step.response - step.tau * step.challenge).into_affine();
            if step.tau.is_zero() || step.challenge != challenge::<C>([before, step.tau, announcement]) {
                return Err(SetupError::Contribution(i + 1));
            }
            before = step.tau;
        }
        (before == tau).then_some(()).ok_or(SetupError::Unrelated)
    }
}

impl<C: Curve> Setup<C> {
    /// Mixes a fresh secret into τ, and forgets it.
    pub fn contribute(mut self, rng: &mut (impl Rng + CryptoRng)) -> Self {
        let secret = zeroize::Zeroizing::new(C::Scalar::rand(rng));
        let nonce = zeroize::Zeroizing::new(C::Scalar::rand(rng));
        let before = self.tau();
        let scales = zeroize::Zeroizing::new(poly::powers(*secret, self.g1.len()));
        let scaled: Vec<G1<C>> = self.g1.par_iter().zip(&scales[..]).map(|(p, scale)| p.into_group() * scale).collect();
        self.g1 = G1::<C>::normalize_batch(&scaled);
        for (power, exponent) in self.g2.iter_mut().zip(doublings(usize::MAX)) {
            *power = (*power * secret.pow([exponent as u64])).into_affine();
        }
        let tau = self.tau();
        let challenge = challenge::<C>([before, tau, (before * *nonce).into_affine()]);
        self.history.contributions.push(Contribution { tau, challenge, response: *nonce + challenge * *secret });
        self
    }

    /// A name for each contribution, oldest first, by which its maker can find it.
    pub fn receipts(&self) -> Vec<B256> {
        self.history.contributions.iter().map(|step| keccak256(step.to_bytes())).collect()
    }
}
