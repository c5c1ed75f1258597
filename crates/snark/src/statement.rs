//! What a proof is about, and what its prover knows.

use alloy_primitives::{B256, U256};
use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;

use crate::{Curve, Point, Scheme};

/// What the verifier knows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Statement<C: Curve> {
    /// Names the chain, board, job and round.
    pub context: B256,
    /// Words as the chain has them. The verifier refuses one that is not below the modulus.
    pub publics: Vec<U256>,
    /// The Pedersen commitments, in the order of their variables.
    pub commitments: Vec<Point<C>>,
    /// The sum of the roster's commitments.
    pub roster_sum: Point<C>,
}

impl<C: Curve> Statement<C> {
    /// A statement with no roster's commitments yet.
    pub fn new(context: B256, publics: Vec<U256>, commitments: Vec<Point<C>>) -> Self {
        Self { context, publics, commitments, roster_sum: Point::<C>::identity() }
    }

    /// Takes in the next client's commitments. An empty slot's are at infinity.
    pub fn interpolate(&mut self, scheme: Scheme, commitments: &[Point<C>]) {
        match scheme {
            Scheme::Ped => self.commitments.extend(commitments),
            Scheme::Lipmaa | Scheme::Succ => {
                self.roster_sum =
                    commitments.iter().fold(self.roster_sum.into(), |sum: crate::G1<C>, c| sum + c).into_affine();
            }
        }
    }
}

/// Plain values, or one node's shares of them.
pub struct Witness<C: Curve> {
    /// One for each of the circuit's variables, from the constant 1 on.
    pub values: Vec<C::Scalar>,
    /// One for each Pedersen commitment.
    pub blinds: Vec<C::Scalar>,
    /// The sum of the blinds of the roster's commitments.
    pub roster_blind: C::Scalar,
}

impl<C: Curve> Witness<C> {
    /// A witness with no roster's blinds yet.
    pub fn new(values: Vec<C::Scalar>, blinds: Vec<C::Scalar>) -> Self {
        Self { values, blinds, roster_blind: C::Scalar::ZERO }
    }

    /// Takes in the blinds that open the next client's commitments.
    pub fn open(&mut self, scheme: Scheme, blinds: &[C::Scalar]) {
        match scheme {
            Scheme::Ped => self.blinds.extend(blinds),
            Scheme::Lipmaa | Scheme::Succ => self.roster_blind += blinds.iter().sum::<C::Scalar>(),
        }
    }
}
