//! Reads snarkjs `.ptau` files: a list of sections, of which 1 is the header, 2 the powers in G1
//! and 3 those in G2. Numbers are little-endian, and coordinates are in Montgomery form.

use std::io::{Read, Seek, SeekFrom};

use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::{BigInteger, Field, PrimeField};
use rayon::prelude::*;

use super::reading::{Powers, read_bytes};
use super::{SetupError, doublings};
use crate::encoding::{Malformed, checked_point};
use crate::{Curve, CurveId, with_curve};

const MAX_SECTIONS: u64 = 64;

pub(super) fn is_ptau(file: &mut (impl Read + Seek)) -> Result<bool, SetupError> {
    file.rewind()?;
    let mut magic = Vec::new();
    file.take(4).read_to_end(&mut magic)?;
    Ok(magic == b"ptau")
}

fn number(file: &mut impl Read, bytes: usize) -> Result<u64, SetupError> {
    Ok(read_bytes(file, bytes)?.iter().rev().fold(0, |sum, byte| sum << 8 | u64::from(*byte)))
}

/// Moves to a section and gives its length, having checked that the file holds every section.
fn seek_section(file: &mut (impl Read + Seek), wanted: u64) -> Result<u64, SetupError> {
    let length = file.seek(SeekFrom::End(0))?;
    file.seek(SeekFrom::Start(8))?;
    let mut found = None;
    for _ in 0..number(file, 4)?.min(MAX_SECTIONS) {
        let (kind, size) = (number(file, 4)?, number(file, 8)?);
        let start = file.stream_position()?;
        let end = start.checked_add(size).filter(|end| *end <= length).ok_or(SetupError::Truncated)?;
        found = found.or((kind == wanted).then_some((start, size)));
        file.seek(SeekFrom::Start(end))?;
    }
    let (start, size) = found.ok_or_else(|| SetupError::Damaged(format!("it has no section {wanted}")))?;
    file.seek(SeekFrom::Start(start))?;
    Ok(size)
}

/// How many contributions the file lists, if it has that section.
pub(super) fn contributions(file: &mut (impl Read + Seek)) -> Option<u64> {
    seek_section(file, 7).and_then(|_| number(file, 4)).ok()
}

pub(super) fn curve(file: &mut (impl Read + Seek)) -> Result<CurveId, SetupError> {
    seek_section(file, 1)?;
    let width = number(file, 4)?.min(64) as usize;
    let modulus = read_bytes(file, width)?;
    let matches = |id: &CurveId| with_curve!(*id, C => <C as Curve>::Base::MODULUS.to_bytes_le() == modulus);
    let unknown = || SetupError::Damaged("its curve is neither BN254 nor BLS12-381".into());
    [CurveId::Bn254, CurveId::Bls12381].into_iter().find(matches).ok_or_else(unknown)
}

pub(super) fn read<C: Curve>(file: &mut (impl Read + Seek), powers: usize) -> Result<Powers<C>, SetupError> {
    let width = 8 * <C::Base as PrimeField>::BigInt::NUM_LIMBS;
    let unscale = C::Base::from(2u64).pow([8 * width as u64]).inverse().expect("the modulus is odd");

    let available = seek_section(file, 2)? / (2 * width as u64);
    let bytes = read_bytes(file, available.min(powers as u64) as usize * 2 * width)?;
    let g1: Vec<_> = bytes.par_chunks(2 * width).map(|bytes| point(bytes, width, unscale)).collect::<Result<_, _>>()?;

    let available = seek_section(file, 3)? / (4 * width as u64);
    let start = file.stream_position()?;
    let mut g2 = Vec::new();
    for exponent in doublings(available.min(g1.len() as u64) as usize) {
        file.seek(SeekFrom::Start(start + (exponent * 4 * width) as u64))?;
        g2.push(point(&read_bytes(file, 4 * width)?, width, unscale)?);
    }
    Ok((g1, g2))
}

fn point<F: PrimeField, P: SWCurveConfig<BaseField: Field<BasePrimeField = F>>>(
    bytes: &[u8],
    width: usize,
    unscale: F,
) -> Result<Affine<P>, Malformed> {
    let coordinate = |bytes: &[u8]| {
        let parts = bytes.chunks(width).map(|part| F::from_le_bytes_mod_order(part) * unscale);
        P::BaseField::from_base_prime_field_elems(parts).ok_or(Malformed::Point)
    };
    let (x, y) = bytes.split_at(bytes.len() / 2);
    checked_point(coordinate(x)?, coordinate(y)?)
}
