//! Scalars and points as the chain's precompiles take them. Each value has one encoding.

use alloy_primitives::{Address, B256, Keccak256, U256, keccak256};
use ark_ec::AffineRepr;
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::{BigInt, BigInteger, Field, PrimeField};

use crate::{Curve, CurveId, G2, Point};

/// The bytes of one word of the EVM.
pub const WORD: usize = 32;

/// Why bytes are not the value that they claim to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// There are too few bytes, or too many.
    #[error("the length is wrong")]
    Length,
    /// A word is too large for the field.
    #[error("a scalar is not below the modulus")]
    Scalar,
    /// Coordinates are not those of a point of the group.
    #[error("a point is not on the curve, or not in its subgroup")]
    Point,
    /// A point that must be finite is not.
    #[error("a point is at infinity")]
    Infinity,
}

/// The scalar as an integer.
pub fn to_word<F: PrimeField<BigInt = BigInt<4>>>(scalar: F) -> U256 {
    U256::from_limbs(scalar.into_bigint().0)
}

/// The scalar, if `word` is below the modulus.
pub fn from_word<F: PrimeField<BigInt = BigInt<4>>>(word: U256) -> Result<F, Malformed> {
    F::from_bigint(BigInt(word.into_limbs())).ok_or(Malformed::Scalar)
}

/// The scalars, if all `words` are below the modulus.
pub fn from_words<F: PrimeField<BigInt = BigInt<4>>>(words: &[U256]) -> Result<Vec<F>, Malformed> {
    words.iter().map(|word| from_word(*word)).collect()
}

/// A big-endian word for each scalar.
pub fn scalar_bytes<C: Curve>(scalars: &[C::Scalar]) -> Vec<u8> {
    scalars.iter().flat_map(|scalar| to_word(*scalar).to_be_bytes::<WORD>()).collect()
}

/// The points as the curve's precompiles take them.
pub fn point_bytes<C: Curve>(points: &[Point<C>]) -> Vec<u8> {
    points.iter().flat_map(affine_bytes::<C, _>).collect()
}

/// A point of G2 as the curve's pairing precompile takes it.
pub fn g2_bytes<C: Curve>(point: &G2<C>) -> Vec<u8> {
    affine_bytes::<C, _>(point)
}

/// Exactly `count` points.
pub fn read_points<C: Curve>(bytes: &[u8], count: usize) -> Result<Vec<Point<C>>, Malformed> {
    let mut reader = Reader(bytes);
    let points = reader.points::<C>(count)?;
    reader.end().map(|()| points)
}

/// EIP-197 writes the imaginary part of a G2 coordinate first, and EIP-2537 last.
fn in_wire_order<C: Curve, T>(mut parts: Vec<T>) -> Vec<T> {
    if C::ID == CurveId::Bn254 {
        parts.reverse();
    }
    parts
}

fn affine_bytes<C: Curve, P: SWCurveConfig>(point: &Affine<P>) -> Vec<u8> {
    let (x, y) = point.xy().unwrap_or_default();
    let mut out = Vec::new();
    for coordinate in [x, y] {
        for part in in_wire_order::<C, _>(coordinate.to_base_prime_field_elements().collect()) {
            let bytes = part.into_bigint().to_bytes_be();
            out.resize(out.len() + C::COORDINATE - bytes.len(), 0);
            out.extend(bytes);
        }
    }
    out
}

fn read_prime<F: PrimeField>(bytes: &[u8]) -> Option<F> {
    let mut value = F::BigInt::default();
    let (padding, digits) = bytes.split_at(bytes.len() - 8 * F::BigInt::NUM_LIMBS);
    for (limb, bytes) in value.as_mut().iter_mut().zip(digits.as_chunks().0.iter().rev()) {
        *limb = u64::from_be_bytes(*bytes);
    }
    F::from_bigint(value).filter(|_| padding.iter().all(|byte| *byte == 0))
}

/// The point with these coordinates, if it is on the curve and in the subgroup.
pub(crate) fn checked_point<P: SWCurveConfig>(x: P::BaseField, y: P::BaseField) -> Result<Affine<P>, Malformed> {
    let point = Affine::<P>::new_unchecked(x, y);
    let valid = point.is_on_curve() && point.is_in_correct_subgroup_assuming_on_curve();
    valid.then_some(point).ok_or(Malformed::Point)
}

/// Reads values off the front of untrusted bytes.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// The next `length` bytes.
    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8], Malformed> {
        self.0.split_off(..length).ok_or(Malformed::Length)
    }

    /// The next word.
    pub fn word(&mut self) -> Result<U256, Malformed> {
        self.bytes(WORD).map(U256::from_be_slice)
    }

    /// The next word, which must be below the modulus.
    pub fn scalar<C: Curve>(&mut self) -> Result<C::Scalar, Malformed> {
        from_word(self.word()?)
    }

    /// The next `count` scalars.
    pub fn scalars<C: Curve>(&mut self, count: usize) -> Result<Vec<C::Scalar>, Malformed> {
        (0..count).map(|_| self.scalar::<C>()).collect()
    }

    /// The next point of G1, which may be at infinity.
    pub fn point<C: Curve>(&mut self) -> Result<Point<C>, Malformed> {
        self.affine::<C, _>()
    }

    /// A point other than infinity.
    pub fn finite_point<C: Curve>(&mut self) -> Result<Point<C>, Malformed> {
        Some(self.point::<C>()?).filter(|point| !point.is_zero()).ok_or(Malformed::Infinity)
    }

    /// The next `count` points of G1.
    pub fn points<C: Curve>(&mut self, count: usize) -> Result<Vec<Point<C>>, Malformed> {
        (0..count).map(|_| self.point::<C>()).collect()
    }

    /// The next point of G2.
    pub fn g2<C: Curve>(&mut self) -> Result<G2<C>, Malformed> {
        self.affine::<C, _>()
    }

    /// Refuses trailing bytes.
    pub fn end(self) -> Result<(), Malformed> {
        self.0.is_empty().then_some(()).ok_or(Malformed::Length)
    }

    fn affine<C: Curve, P: SWCurveConfig>(&mut self) -> Result<Affine<P>, Malformed> {
        let width = C::COORDINATE * P::BaseField::extension_degree() as usize;
        let bytes = self.bytes(2 * width)?;
        if bytes.iter().all(|byte| *byte == 0) {
            return Ok(Affine::identity());
        }
        let coordinate = |bytes: &[u8]| {
            let parts = bytes.chunks(C::COORDINATE).map(read_prime).collect::<Option<Vec<_>>>()?;
            P::BaseField::from_base_prime_field_elems(in_wire_order::<C, _>(parts))
        };
        let (x, y) = coordinate(&bytes[..width]).zip(coordinate(&bytes[width..])).ok_or(Malformed::Point)?;
        checked_point(x, y)
    }
}

/// Keccak-256 over words and points, as `docs/formats.md` writes them.
#[derive(Default, Clone)]
#[must_use]
pub struct Hasher(Keccak256);

impl Hasher {
    /// Starts with the hash of `tag`, which keeps its use apart from others.
    pub fn tagged(tag: &str) -> Self {
        Self::default().bytes(keccak256(tag))
    }

    /// Adds bytes as they are, with no length.
    pub fn bytes(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.update(bytes);
        self
    }

    /// Adds one word.
    pub fn word(self, word: U256) -> Self {
        self.bytes(word.to_be_bytes::<WORD>())
    }

    /// Adds words, with no count.
    pub fn words(self, words: impl IntoIterator<Item = U256>) -> Self {
        words.into_iter().fold(self, Self::word)
    }

    /// Adds a number as one word.
    pub fn number(self, number: u64) -> Self {
        self.word(U256::from(number))
    }

    /// Adds an address as one word.
    pub fn address(self, address: Address) -> Self {
        self.bytes(address.into_word())
    }

    /// Adds points in the chain's encoding.
    pub fn points<C: Curve>(self, points: &[Point<C>]) -> Self {
        self.bytes(point_bytes::<C>(points))
    }

    /// The digest.
    pub fn finish(self) -> B256 {
        self.0.finalize()
    }

    /// The digest, reduced into the field.
    pub fn challenge<F: PrimeField>(self) -> F {
        F::from_be_bytes_mod_order(self.finish().as_slice())
    }
}
