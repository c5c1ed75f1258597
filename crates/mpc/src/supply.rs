//! The choice of backend for one attempt.

use ark_ec::CurveGroup;
use ark_ff::Field;

use crate::fast::keys_are_few;
use crate::{Demand, Error, Fast, Material, Member, Party, Shares};

/// Where the members of an attempt get their shared randomness, and what they do about a cheat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Path {
    /// From preprocessing. They correct a cheat, and go on: [`Shares`].
    Refereed,
    /// From preprocessing. They stop at a cheat: [`Fast::dealt`].
    Dealt,
    /// From keys. They stop at a cheat: [`Fast::keyed`].
    Keyed,
}

impl Path {
    /// The fastest that is safe for this many members.
    pub fn fastest(members: usize, threshold: usize) -> Self {
        match members > 3 * threshold {
            true if keys_are_few(members, threshold) => Self::Keyed,
            true => Self::Dealt,
            false => Self::Refereed,
        }
    }
}

/// What one member starts each [`Path`] with.
pub enum Supply<F: Field> {
    /// Checked material.
    Refereed(Material<F>),
    /// Checked material.
    Dealt(Material<F>),
    /// How much to make from the keys.
    Keyed(Demand),
}

impl<F: Field> Supply<F> {
    /// The member's backend. `seed` must be secret, and serve once.
    pub fn backend<'a, G: CurveGroup<ScalarField = F>>(
        self,
        party: Party<'a>,
        seed: [u8; 32],
    ) -> Result<Box<dyn Member<'a, G> + 'a>, Error> {
        Ok(match self {
            Self::Refereed(material) => Box::new(Shares::new(party, material, seed)),
            Self::Dealt(material) => Box::new(Fast::dealt(party, material, seed)),
            Self::Keyed(demand) => Box::new(Fast::keyed(party, demand, seed)?),
        })
    }
}
