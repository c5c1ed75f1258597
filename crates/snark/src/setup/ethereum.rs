//! Reads Ethereum's `trusted_setup.txt`: two counts, then compressed points in hex, one a line:
//! G1 in Lagrange form (not used), the powers in G2, and the powers in G1.

use std::io::{Read, Seek};

use alloy_primitives::hex;
use ark_serialize::CanonicalDeserialize;
use rayon::prelude::*;

use super::reading::Powers;
use super::{SetupError, doublings};
use crate::Curve;

/// Many times the ceremony's largest file.
const MAX_BYTES: u64 = 32 << 20;

fn text(file: &mut (impl Read + Seek), limit: u64) -> Result<String, SetupError> {
    file.rewind()?;
    let mut bytes = Vec::new();
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

fn counts(text: &str) -> Result<(usize, usize), SetupError> {
    if text.trim_start().starts_with('<') {
        return Err(SetupError::WebPage);
    }
    let mut numbers = text.split_whitespace().map(|word| word.parse::<u16>().ok().map(usize::from));
    numbers.next().flatten().zip(numbers.next().flatten()).ok_or(SetupError::UnknownFormat)
}

pub(super) fn check_format(file: &mut (impl Read + Seek)) -> Result<(), SetupError> {
    counts(&text(file, 1024)?).map(drop)
}

pub(super) fn read<C: Curve>(file: &mut (impl Read + Seek), powers: usize) -> Result<Powers<C>, SetupError> {
    let text = text(file, MAX_BYTES)?;
    let (in_g1, in_g2) = counts(&text)?;
    let words: Vec<&str> = text.split_whitespace().skip(2 + in_g1).take(in_g2 + in_g1).collect();
    if words.len() < in_g2 + in_g1 || words.last().is_some_and(|last| last.len() < 96) {
        return Err(SetupError::Truncated);
    }
    let (g2, g1) = words.split_at(in_g2);
    let g1 = g1[..powers.min(in_g1)].par_iter().enumerate().map(|(i, word)| point(word, "G1", i));
    let g2 = doublings(in_g2).map(|i| point(g2[i], "G2", i));
    Ok((g1.collect::<Result<_, _>>()?, g2.collect::<Result<_, _>>()?))
}

fn point<P: CanonicalDeserialize>(word: &str, group: &str, power: usize) -> Result<P, SetupError> {
    let point =
        hex::decode(word.to_ascii_lowercase()).ok().and_then(|bytes| P::deserialize_compressed(&bytes[..]).ok());
    point.ok_or_else(|| SetupError::Damaged(format!("power {power} in {group} is not a point of that group")))
}
