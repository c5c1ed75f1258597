//! Setup files: our own format, and the way in for ceremonies' formats.
//!
//! Version 1 is the magic; five big-endian `u32` (version, curve, and the counts of G1 powers, G2
//! powers and contributions); the origin's τ; the contributions; the G2 powers; the G1 powers.
//! The G1 powers come last, so that a reader takes only as many as it needs.

use std::io::{Read, Seek, SeekFrom, Write};

use rayon::prelude::*;

use super::reading::read_bytes;
use super::update::{Contribution, History};
use super::{MAX_POWERS, Setup, SetupError, ethereum, ptau};
use crate::encoding::{Malformed, Reader, g2_bytes, point_bytes};
use crate::{Curve, CurveId};

const MAGIC: &[u8; 12] = b"ampc setup\r\n";
const VERSION: u32 = 1;
const MAX_CONTRIBUTIONS: usize = 1 << 16;

impl From<Malformed> for SetupError {
    fn from(cause: Malformed) -> Self {
        Self::Damaged(cause.to_string())
    }
}

fn read_header(file: &mut (impl Read + Seek)) -> Result<(CurveId, [usize; 3]), SetupError> {
    file.rewind()?;
    if read_bytes(file, MAGIC.len()).ok().is_none_or(|magic| magic != MAGIC) {
        return Err(SetupError::NotImported);
    }
    let bytes = read_bytes(file, 20)?;
    let [version, curve, g1, g2, contributions] = std::array::from_fn(|i| u32::from_be_bytes(bytes.as_chunks().0[i]));
    if version != VERSION {
        return Err(SetupError::Version(version));
    }
    let counts = [g1, g2, contributions].map(|count| count as usize);
    let curve = u8::try_from(curve).ok().and_then(CurveId::from_number);
    let sane = counts[0] <= MAX_POWERS && counts[1] <= 32 && counts[2] <= MAX_CONTRIBUTIONS;
    curve.filter(|_| sane).map(|curve| (curve, counts)).ok_or(SetupError::Damaged("its header makes no sense".into()))
}

/// The curve of one of our setup files.
pub fn curve_of(file: &mut (impl Read + Seek)) -> Result<CurveId, SetupError> {
    Ok(read_header(file)?.0)
}

impl<C: Curve> Setup<C> {
    /// Reads and checks the first `powers` powers, or all if there are fewer.
    pub fn read(file: &mut (impl Read + Seek), powers: usize) -> Result<Self, SetupError> {
        let (found, [g1, g2, contributions]) = read_header(file)?;
        if found != C::ID {
            return Err(SetupError::Curve { found, wanted: C::ID });
        }
        let head = read_bytes(file, (1 + g2) * 2 * C::POINT + contributions * Contribution::<C>::SIZE)?;
        let mut reader = Reader(&head);
        let origin = reader.g2::<C>()?;
        let contributions = (0..contributions).map(|_| Contribution::read(&mut reader)).collect::<Result<_, _>>()?;
        let g2 = (0..g2).map(|_| reader.g2::<C>()).collect::<Result<_, _>>()?;
        let end = file.stream_position()? + (g1 * C::POINT) as u64;
        let bytes = read_bytes(file, g1.min(powers.max(2)) * C::POINT)?;
        if file.seek(SeekFrom::End(0))? < end {
            return Err(SetupError::Truncated);
        }
        let g1 = bytes.par_chunks(C::POINT).map(|point| Reader(point).point::<C>()).collect::<Result<_, _>>()?;
        Self::checked(g1, g2, Some(History { origin, contributions }))
    }

    /// Refuses a seeded setup, which as a file would lose its label.
    pub fn write(&self, file: &mut impl Write) -> std::io::Result<()> {
        if self.seeded {
            return Err(std::io::Error::other("an insecure setup is never written to a file"));
        }
        file.write_all(MAGIC)?;
        let counts = [self.g1.len(), self.g2.len(), self.history.contributions.len()].map(|count| count as u32);
        for number in [VERSION, C::ID as u32].into_iter().chain(counts) {
            file.write_all(&number.to_be_bytes())?;
        }
        file.write_all(&g2_bytes::<C>(&self.history.origin))?;
        self.history.contributions.iter().try_for_each(|step| file.write_all(&step.to_bytes()))?;
        self.g2.iter().try_for_each(|power| file.write_all(&g2_bytes::<C>(power)))?;
        self.g1.chunks(1024).try_for_each(|powers| file.write_all(&point_bytes::<C>(powers)))?;
        file.flush()
    }
}

/// The curve of a ceremony's file.
pub fn import_curve(file: &mut (impl Read + Seek)) -> Result<CurveId, SetupError> {
    if ptau::is_ptau(file)? { ptau::curve(file) } else { ethereum::check_format(file).map(|()| CurveId::Bls12381) }
}

/// Fails if a ceremony's file says that nobody has contributed to it.
pub fn check_contributed(file: &mut (impl Read + Seek)) -> Result<(), SetupError> {
    if ptau::is_ptau(file)? && ptau::contributions(file) == Some(0) { Err(SetupError::NoContribution) } else { Ok(()) }
}

/// Reads and checks up to `powers` powers of a snarkjs `.ptau` file or of Ethereum's `trusted_setup.txt`.
pub fn import<C: Curve>(file: &mut (impl Read + Seek), powers: usize) -> Result<Setup<C>, SetupError> {
    let found = import_curve(file)?;
    if found != C::ID {
        return Err(SetupError::Curve { found, wanted: C::ID });
    }
    let powers = powers.clamp(2, MAX_POWERS);
    let (g1, g2) =
        if ptau::is_ptau(file)? { ptau::read::<C>(file, powers)? } else { ethereum::read::<C>(file, powers)? };
    Setup::checked(g1, g2, None)
}
