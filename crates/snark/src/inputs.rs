//! The three input commitment schemes, behind one interface.
//!
//! | Operation | Who | Here |
//! |---|---|---|
//! | setup | anyone | [`Bases::setup`] |
//! | commit | a client | [`Bases::commit`], with [`Bases::respond`] to prove knowledge |
//! | interpolate | anyone | [`Statement::interpolate`](crate::Statement::interpolate) |
//! | open | the prover | [`Witness::open`](crate::Witness::open) |
//! | check | the verifier | [`Bases::announcement`] on arrival, [`verify`](crate::verify) at the end |

use std::fmt::{self, Display};
use std::str::FromStr;

use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, Field};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};

use crate::encoding::{Malformed, Reader, g2_bytes, point_bytes, scalar_bytes};
use crate::poly::{self, add_scaled};
use crate::setup::SetupError;
use crate::{Curve, G1, G2, Layout, Point, Setup};

/// How a client commits to its input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// A Pedersen commitment for each value.
    Ped,
    /// One commitment, over the Lagrange polynomials of the client's slots.
    Lipmaa,
    /// The same, with a check on arrival whose cost does not grow with the input.
    Succ,
}

impl Scheme {
    /// Every scheme.
    pub const ALL: [Self; 3] = [Self::Ped, Self::Lipmaa, Self::Succ];

    /// For an input of `values` values: how many commitments it has, and the values in each.
    pub fn groups(self, values: usize) -> (usize, usize) {
        if self == Self::Ped { (values, 1) } else { (1, values) }
    }
}

impl Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["ped", "lipmaa", "succ"][*self as usize])
    }
}

impl FromStr for Scheme {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let named = |scheme: &Self| scheme.to_string().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(named).ok_or("use ped, lipmaa or succ")
    }
}

/// What one slot of a batch commits over: a base for each value, and last the blind's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bases<C: Curve> {
    /// One base for each value, and then the blind's.
    pub points: Vec<Point<C>>,
    block: Option<Block<C>>,
}

/// A Succ client's coset of X, on which `X^d − κ` vanishes.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Block<C: Curve> {
    kappa: C::Scalar,
    tau_d: G2<C>,
    tau_m: G2<C>,
    m: usize,
    /// The points of X that hold the client's values.
    slots: Vec<C::Scalar>,
    /// `[τ^0] … [τ^d]`.
    powers: Vec<Point<C>>,
}

/// The last message of a proof of knowledge of commitments' openings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Response<C: Curve> {
    /// Under Ped and Lipmaa: one word for each base.
    Words(Vec<C::Scalar>),
    /// Under Succ: the announcement, and a commitment to the quotient that the words would give.
    Quotient([Point<C>; 2]),
}

impl<C: Curve> Bases<C> {
    /// `G` and `H`.
    pub fn pedersen() -> Self {
        Self { points: vec![Point::<C>::generator(), C::pedersen_h()], block: None }
    }

    /// Each roster client's bases. Without a roster the list is empty: all use [`Self::pedersen`].
    pub fn setup(setup: &Setup<C>, layout: Layout) -> Result<Vec<Self>, SetupError> {
        let Some(roster) = layout.roster else { return Ok(Vec::new()) };
        let (m, d) = (layout.slots(), roster.block());
        setup.require(m + 1)?;
        let powers = setup.powers();
        let domain = Radix2EvaluationDomain::<C::Scalar>::new(m).expect("m is a small power of two");
        let lagrange = domain.ifft(&powers[..m].iter().map(|p| p.into_group()).collect::<Vec<_>>());
        let taus = match roster.scheme {
            Scheme::Succ => Some((setup.g2_power(d)?, setup.g2_power(m)?)),
            Scheme::Ped | Scheme::Lipmaa => None,
        };
        let bases = |client: usize| {
            let slots = (0..roster.values).map(|value| layout.roster_slot(roster, client, value));
            let points: Vec<G1<C>> = slots.clone().map(|slot| lagrange[slot]).chain([powers[m] - powers[0]]).collect();
            let slots: Vec<C::Scalar> = slots.map(|slot| domain.element(slot)).collect();
            let kappa = slots[0].pow([d as u64]);
            let block =
                taus.map(|(tau_d, tau_m)| Block { kappa, tau_d, tau_m, m, slots, powers: powers[..=d].to_vec() });
            Self { points: G1::<C>::normalize_batch(&points), block }
        };
        Ok((0..roster.clients).map(bases).collect())
    }

    /// The commitment to `words`: the values, then the blind.
    pub fn commit(&self, words: &[C::Scalar]) -> G1<C> {
        C::msm(&self.points, words)
    }

    /// A roster slot's bases as the board takes them.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = point_bytes::<C>(&self.points);
        if let Some(block) = &self.block {
            bytes.extend(
                [scalar_bytes::<C>(&[block.kappa]), g2_bytes::<C>(&block.tau_d), g2_bytes::<C>(&block.tau_m)].concat(),
            );
        }
        bytes
    }

    /// Answers `challenge`, for the announcement `commit(nonces)` and each commitment's words.
    pub fn respond(&self, nonces: &[C::Scalar], openings: &[Vec<C::Scalar>], challenge: C::Scalar) -> Response<C> {
        let mut words = nonces.to_vec();
        for (k, opening) in openings.iter().enumerate() {
            add_scaled(&mut words, challenge.pow([k as u64 + 1]), opening);
        }
        match &self.block {
            None => Response::Words(words),
            Some(block) => Response::Quotient([self.commit(nonces), block.quotient(&words)].map(G1::<C>::into_affine)),
        }
    }

    /// Reads a response of the form that these bases call for.
    pub fn read_response(&self, reader: &mut Reader<'_>) -> Result<Response<C>, Malformed> {
        Ok(match self.block {
            None => Response::Words(reader.scalars::<C>(self.points.len())?),
            Some(_) => Response::Quotient([reader.point::<C>()?, reader.point::<C>()?]),
        })
    }

    /// The announcement for which `response` is right, if there is one. The proof holds if
    /// `challenge` is the hash of that announcement.
    pub fn announcement(
        &self,
        commitments: &[Point<C>],
        challenge: C::Scalar,
        response: &Response<C>,
    ) -> Option<Point<C>> {
        let combined = C::msm(commitments, &poly::powers(challenge, commitments.len() + 1)[1..]);
        match (response, &self.block) {
            (Response::Words(words), None) => Some((self.commit(words) - combined).into_affine()),
            (Response::Quotient([announcement, q]), Some(block)) => {
                let sum = combined + announcement;
                let pairs = [
                    (sum.into_affine(), block.tau_d),
                    ((-sum * block.kappa + q).into_affine(), G2::<C>::generator()),
                    (-*q, block.tau_m),
                ];
                C::pairings_cancel(&pairs).then_some(*announcement)
            }
            _ => None,
        }
    }
}

impl<C: Curve> Block<C> {
    /// Commits to the client's polynomial times `(X^d − κ) / v_X`.
    fn quotient(&self, words: &[C::Scalar]) -> G1<C> {
        let mut vanishing = vec![C::Scalar::ZERO; self.powers.len()];
        (vanishing[0], vanishing[self.powers.len() - 1]) = (-self.kappa, C::Scalar::ONE);
        let mut quotient = Vec::new();
        add_scaled(&mut quotient, words[self.slots.len()], &vanishing);
        for (value, slot) in words.iter().zip(&self.slots) {
            let scale = *value * slot / C::Scalar::from(self.m as u64);
            add_scaled(&mut quotient, scale, &poly::divide(&vanishing, 1, *slot));
        }
        C::msm(&self.powers, &quotient)
    }
}

impl<C: Curve> Response<C> {
    /// The response as the board takes it.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Words(words) => scalar_bytes::<C>(words),
            Self::Quotient(points) => point_bytes::<C>(points),
        }
    }
}
