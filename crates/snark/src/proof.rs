//! A proof: nine points and nine scalars, in the order in which the prover sends them.

use ark_ff::PrimeField;

use crate::encoding::{Malformed, Reader, WORD, point_bytes, scalar_bytes};
use crate::{Curve, Point};

/// `docs/proof.md` has the names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proof<C: Curve> {
    /// The commitment to the witness's part of `z`.
    pub w: Point<C>,
    /// The commitment to the rows' quotient.
    pub h0: Point<C>,
    /// The Pedersen commitment to the blinder.
    pub blinder: Point<C>,
    /// `z_A`, `z_B` and `z_C` at α.
    pub sigma: [C::Scalar; 3],
    /// The commitment to the outer running sum.
    pub u1: Point<C>,
    /// The commitment to the outer sum's quotient.
    pub h1: Point<C>,
    /// The commitment to the inner running sum.
    pub u2: Point<C>,
    /// The commitment to the inner sum's quotient.
    pub h2: Point<C>,
    /// `t(β)`.
    pub theta: C::Scalar,
    /// The committed values' part of `x̂(β)`.
    pub v: C::Scalar,
    /// The blind of `v`.
    pub pi: C::Scalar,
    /// `u1(ωβ)`.
    pub u1_next: C::Scalar,
    /// `u2(γ)`.
    pub u2_here: C::Scalar,
    /// `u2(gγ)`.
    pub u2_next: C::Scalar,
    /// The commitment to the quotient of all six claims.
    pub q: Point<C>,
    /// The opening at ζ.
    pub opening: Point<C>,
}

impl<C: Curve> Proof<C> {
    /// The size with compressed points. The chain takes them uncompressed, which costs less gas.
    pub const COMPRESSED_SIZE: usize = 9 * (WORD + (C::Base::MODULUS_BIT_SIZE as usize).div_ceil(8));

    /// The proof as the board takes it.
    pub fn to_bytes(&self) -> Vec<u8> {
        [
            point_bytes::<C>(&[self.w, self.h0, self.blinder]),
            scalar_bytes::<C>(&self.sigma),
            point_bytes::<C>(&[self.u1, self.h1, self.u2, self.h2]),
            scalar_bytes::<C>(&[self.theta, self.v, self.pi, self.u1_next, self.u2_here, self.u2_next]),
            point_bytes::<C>(&[self.q, self.opening]),
        ]
        .concat()
    }

    /// Reads a proof, and checks the ranges of its parts.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Malformed> {
        if bytes.len() != 9 * (WORD + C::POINT) {
            return Err(Malformed::Length);
        }
        let mut reader = Reader(bytes);
        Ok(Self {
            w: reader.finite_point::<C>()?,
            h0: reader.finite_point::<C>()?,
            blinder: reader.finite_point::<C>()?,
            sigma: [reader.scalar::<C>()?, reader.scalar::<C>()?, reader.scalar::<C>()?],
            u1: reader.finite_point::<C>()?,
            h1: reader.finite_point::<C>()?,
            u2: reader.finite_point::<C>()?,
            h2: reader.finite_point::<C>()?,
            theta: reader.scalar::<C>()?,
            v: reader.scalar::<C>()?,
            pi: reader.scalar::<C>()?,
            u1_next: reader.scalar::<C>()?,
            u2_here: reader.scalar::<C>()?,
            u2_next: reader.scalar::<C>()?,
            q: reader.finite_point::<C>()?,
            opening: reader.finite_point::<C>()?,
        })
    }
}
