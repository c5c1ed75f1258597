//! Scalars and points as bytes between nodes. Every decoder is told the exact count.

use ark_ec::CurveGroup;
use ark_ff::{BigInteger, PrimeField};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize};

/// The bytes that one scalar takes.
pub fn scalar_size<F: PrimeField>() -> usize {
    F::BigInt::NUM_LIMBS * 8
}

/// The bytes that one point takes.
pub fn point_size<G: CurveGroup>() -> usize {
    G::Affine::default().uncompressed_size()
}

/// Appends one scalar, lowest byte first.
pub fn push_scalar<F: PrimeField>(out: &mut Vec<u8>, value: &F) {
    for limb in value.into_bigint().as_ref() {
        out.extend_from_slice(&limb.to_le_bytes());
    }
}

/// The scalars, one after another.
pub fn encode_scalars<F: PrimeField>(values: &[F]) -> Vec<u8> {
    let mut out = Vec::with_capacity(values.len() * scalar_size::<F>());
    values.iter().for_each(|value| push_scalar(&mut out, value));
    out
}

/// `None` unless `bytes` are exactly `count` scalars, each below the modulus.
pub fn decode_scalars<F: PrimeField>(bytes: &[u8], count: usize) -> Option<Vec<F>> {
    if Some(bytes.len()) != count.checked_mul(scalar_size::<F>()) {
        return None;
    }
    let mut values = Vec::with_capacity(count);
    for scalar in bytes.chunks_exact(scalar_size::<F>()) {
        let mut value = F::BigInt::default();
        for (limb, bytes) in value.as_mut().iter_mut().zip(scalar.as_chunks().0) {
            *limb = u64::from_le_bytes(*bytes);
        }
        values.push(F::from_bigint(value)?);
    }
    Some(values)
}

/// The points, uncompressed.
pub fn encode_points<G: CurveGroup>(points: &[G]) -> Vec<u8> {
    let mut out = Vec::new();
    for point in G::normalize_batch(points) {
        point.serialize_uncompressed(&mut out).expect("writing to a vector cannot fail");
    }
    out
}

/// `None` unless `bytes` are exactly `count` points of the prime-order subgroup.
pub fn decode_points<G: CurveGroup>(bytes: &[u8], count: usize) -> Option<Vec<G::Affine>> {
    let size = point_size::<G>();
    if Some(bytes.len()) != count.checked_mul(size) {
        return None;
    }
    bytes.chunks_exact(size).map(|point| G::Affine::deserialize_uncompressed(point).ok()).collect()
}
