//! What the readers of all setup formats share.

use std::io::Read;

use super::SetupError;
use crate::{G2, Point};

/// Powers in G1, and those in G2 whose exponent is a power of two.
pub(super) type Powers<C> = (Vec<Point<C>>, Vec<G2<C>>);

pub(super) fn read_bytes(file: &mut impl Read, length: usize) -> Result<Vec<u8>, SetupError> {
    // The buffer grows with what is really there, not with what a header claims.
    let mut bytes = Vec::new();
    file.take(length as u64).read_to_end(&mut bytes)?;
    (bytes.len() == length).then_some(bytes).ok_or(SetupError::Truncated)
}
