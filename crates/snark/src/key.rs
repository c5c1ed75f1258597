//! The index key: all that a verifier knows of a circuit.

use alloy_primitives::{B256, U256};

use crate::encoding::{Malformed, Reader, WORD, point_bytes, to_word};
use crate::{Curve, Point, poly};

/// All that a verifier needs to know of a circuit. `docs/proof.md` has the names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IndexKey<C: Curve> {
    /// The size of H.
    pub n: usize,
    /// The size of X.
    pub m: usize,
    /// The size of K.
    pub k: usize,
    /// The generator of H.
    pub omega: C::Scalar,
    /// The generator of K.
    pub g: C::Scalar,
    /// Statement slot `j` is the point `rho^j`.
    pub rho: C::Scalar,
    /// How many public values a statement has.
    pub publics: usize,
    /// How many Pedersen commitments a statement has.
    pub committed: usize,
    /// The Merkle root of the roster's bases, or zero.
    pub bases_root: B256,
    /// `row, col, rowcol, val_a, val_b, val_c`.
    pub commitments: [Point<C>; 6],
}

impl<C: Curve> IndexKey<C> {
    /// The key as the board takes it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let sizes = [self.n, self.m, self.k].map(U256::from);
        let roots = [self.omega, self.g, self.rho].map(to_word);
        let rest = [U256::from(self.publics), U256::from(self.committed), self.bases_root.into()];
        let words = [sizes, roots, rest].concat().into_iter().flat_map(|word| word.to_be_bytes::<WORD>());
        words.chain(point_bytes::<C>(&self.commitments)).collect()
    }

    /// Reads a key. Whether it is some circuit's key shows only by indexing that circuit.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Malformed> {
        fn size(reader: &mut Reader<'_>) -> Result<usize, Malformed> {
            u32::try_from(reader.word()?).map(|size| size as usize).map_err(|_| Malformed::Length)
        }
        let mut reader = Reader(bytes);
        let key = Self {
            n: size(&mut reader)?,
            m: size(&mut reader)?,
            k: size(&mut reader)?,
            omega: reader.scalar::<C>()?,
            g: reader.scalar::<C>()?,
            rho: reader.scalar::<C>()?,
            publics: size(&mut reader)?,
            committed: size(&mut reader)?,
            bases_root: reader.word()?.into(),
            commitments: reader.points::<C>(6)?.try_into().map_err(|_| Malformed::Length)?,
        };
        reader.end()?;
        [key.n, key.m, key.k].iter().all(|size| size.is_power_of_two()).then_some(key).ok_or(Malformed::Length)
    }

    /// At `beta`, the weights of the constant, the public values, the Pedersen values and the blinder.
    pub(crate) fn slot_weights(&self, beta: C::Scalar) -> Vec<C::Scalar> {
        poly::lagrange(self.m, &poly::powers(self.rho, self.publics + self.committed + 2), beta)
    }
}
