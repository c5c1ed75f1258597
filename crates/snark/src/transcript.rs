//! The Fiat–Shamir transcript.

use alloy_primitives::{B256, keccak256};
use ark_ff::PrimeField;

use crate::encoding::{Hasher, g2_bytes, scalar_bytes};
use crate::{Curve, G2, IndexKey, Point, Statement};

/// Answers each of the prover's messages with a challenge.
pub trait Challenges<C: Curve> {
    /// Takes in one message, and gives its challenge.
    fn draw(&mut self, points: &[Point<C>], scalars: &[C::Scalar]) -> C::Scalar;
}

/// A Keccak-256 chain over the context, both keys, the whole statement, and every message.
pub struct Transcript(B256);

impl Transcript {
    /// The transcript before the prover's first message.
    pub fn new<C: Curve>(tau: &G2<C>, key: &IndexKey<C>, statement: &Statement<C>) -> Self {
        let start = Hasher::default()
            .bytes(statement.context)
            .bytes(keccak256(g2_bytes::<C>(tau)))
            .bytes(keccak256(key.to_bytes()))
            .words(statement.publics.iter().copied())
            .points::<C>(&statement.commitments)
            .points::<C>(&[statement.roster_sum]);
        Self(start.finish())
    }
}

impl<C: Curve> Challenges<C> for Transcript {
    fn draw(&mut self, points: &[Point<C>], scalars: &[C::Scalar]) -> C::Scalar {
        self.0 = Hasher::default().bytes(self.0).points::<C>(points).bytes(scalar_bytes::<C>(scalars)).finish();
        C::Scalar::from_be_bytes_mod_order(self.0.as_slice())
    }
}
