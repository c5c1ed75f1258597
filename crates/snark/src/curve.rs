//! The two curves, behind one trait.
//!
//! The heavy routines are trait methods so that they are compiled once, here, with full
//! optimisation, and not again in every crate that names a curve.

use std::fmt::{self, Debug, Display};
use std::str::FromStr;
use std::sync::LazyLock;

use ark_ec::pairing::Pairing;
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, ScalarMul};
use ark_ff::{BigInt, Field, PrimeField, Zero};
use serde::{Deserialize, Serialize};
use taceo_ark_algebra::fft;

use crate::encoding::Hasher;

/// A point of G1, in affine form.
pub type Point<C> = Affine<<C as Curve>::G1Config>;
/// A point of G1, in a form that is quick to add.
pub type G1<C> = Projective<<C as Curve>::G1Config>;
/// A point of G2.
pub type G2<C> = Affine<<C as Curve>::G2Config>;

/// A curve's name. The number is the one that a board reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum CurveId {
    /// BN254, which every EVM chain has precompiles for.
    #[serde(rename = "bn254")]
    Bn254 = 0,
    /// BLS12-381.
    #[serde(rename = "bls12-381")]
    Bls12381 = 1,
}

impl CurveId {
    /// The curve that a board means by `number`.
    pub fn from_number(number: u8) -> Option<Self> {
        [Self::Bn254, Self::Bls12381].get(usize::from(number)).copied()
    }
}

impl Display for CurveId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["bn254", "bls12-381"][*self as usize])
    }
}

impl FromStr for CurveId {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let named = |id: &Self| id.to_string().eq_ignore_ascii_case(name);
        [Self::Bn254, Self::Bls12381].into_iter().find(named).ok_or("use bn254 or bls12-381")
    }
}

/// Evaluates an expression with `$curve` standing for the curve that a [`CurveId`] names.
#[macro_export]
macro_rules! with_curve {
    ($id:expr, $curve:ident => $body:expr) => {
        match $id {
            $crate::CurveId::Bn254 => {
                type $curve = $crate::Bn254;
                $body
            }
            $crate::CurveId::Bls12381 => {
                type $curve = $crate::Bls12381;
                $body
            }
        }
    };
}

/// A pairing-friendly curve.
pub trait Curve: Copy + Debug + Eq + Send + Sync + 'static {
    /// The field that programs compute in.
    type Scalar: PrimeField<BigInt = BigInt<4>>;
    /// The field of G1's coordinates.
    type Base: PrimeField;
    /// G1's equation.
    type G1Config: SWCurveConfig<ScalarField = Self::Scalar, BaseField = Self::Base>;
    /// G2's equation.
    type G2Config: SWCurveConfig<ScalarField = Self::Scalar, BaseField: Field<BasePrimeField = Self::Base>>;

    /// The curve's name.
    const ID: CurveId;
    /// The bytes of one coordinate in the curve's precompiles.
    const COORDINATE: usize;
    /// The bytes of a G1 point on chain.
    const POINT: usize = 2 * Self::COORDINATE;

    /// `Σ scalar · base`, over the shorter of the two lists.
    fn msm(bases: &[Point<Self>], scalars: &[Self::Scalar]) -> G1<Self>;
    /// `scalar · G` for each scalar.
    fn multiples(scalars: &[Self::Scalar]) -> Vec<Point<Self>>;
    /// Whether the product of the pairings is one.
    fn pairings_cancel(pairs: &[(Point<Self>, G2<Self>)]) -> bool;
    /// Coefficients to values, both in natural order.
    fn fft(domain: &fft::Domain<Self::Scalar>, values: &mut [Self::Scalar]);
    /// Values to coefficients, both in natural order.
    fn ifft(domain: &fft::Domain<Self::Scalar>, values: &mut [Self::Scalar]);
    /// Pedersen's second base, whose logarithm nobody knows.
    fn pedersen_h() -> Point<Self>;
}

macro_rules! curve {
    ($name:ident, $library:ident, $engine:ident, $coordinate:literal) => {
        /// One of the two curves.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $name;

        impl Curve for $name {
            type Scalar = $library::Fr;
            type Base = $library::Fq;
            type G1Config = $library::g1::Config;
            type G2Config = $library::g2::Config;

            const ID: CurveId = CurveId::$name;
            const COORDINATE: usize = $coordinate;

            #[inline(never)]
            fn msm(bases: &[Point<Self>], scalars: &[Self::Scalar]) -> G1<Self> {
                // Buckets do not pay for a handful of points, nor shared inversions for a few hundred.
                match bases.len().min(scalars.len()) {
                    0..=16 => bases.iter().zip(scalars).map(|(base, scalar)| base.into_group() * scalar).sum(),
                    17..400 => taceo_ark_algebra::msm::msm_unchecked(bases, scalars),
                    _ => crate::msm::msm(bases, scalars),
                }
            }

            #[inline(never)]
            fn multiples(scalars: &[Self::Scalar]) -> Vec<Point<Self>> {
                Point::<Self>::generator().into_group().batch_mul(scalars)
            }

            #[inline(never)]
            fn pairings_cancel(pairs: &[(Point<Self>, G2<Self>)]) -> bool {
                $library::$engine::multi_pairing(pairs.iter().map(|p| p.0), pairs.iter().map(|p| p.1)).is_zero()
            }

            #[inline(never)]
            fn fft(domain: &fft::Domain<Self::Scalar>, values: &mut [Self::Scalar]) {
                domain.fft_in_to_out(values);
                fft::bit_reverse(values);
            }

            #[inline(never)]
            fn ifft(domain: &fft::Domain<Self::Scalar>, values: &mut [Self::Scalar]) {
                domain.ifft_in_to_out(values);
                fft::bit_reverse(values);
            }

            fn pedersen_h() -> Point<Self> {
                static H: LazyLock<Point<$name>> = LazyLock::new(hash_to_curve::<$name>);
                *H
            }
        }
    };
}

curve!(Bn254, ark_bn254, Bn254, 32);
curve!(Bls12381, ark_bls12_381, Bls12_381, 64);

fn hash_to_curve<C: Curve>() -> Point<C> {
    let candidate = |attempt: u64| {
        let half = |half| Hasher::tagged("ampc/pedersen-h").number(attempt).number(half).finish();
        let x = C::Base::from_be_bytes_mod_order(&[half(0), half(1)].concat());
        Point::<C>::get_point_from_x_unchecked(x, false)
    };
    (0..).find_map(candidate).expect("half of all x are on the curve").mul_by_cofactor()
}
