//! Protocols on shared integers. Each takes a batch, and opens only masked values. What they
//! consume depends on the widths alone, so a dry run counts it exactly.

mod bits;
mod division;
mod equality;
mod tournament;

use alloy_primitives::U256;
use ampc_mpc::{Backend, Error};
use ampc_snark::encoding::from_word;
use ampc_snark::{Curve, G1};
use ark_ff::Zero;

pub(crate) use division::Division;
pub(crate) use equality::ZeroTest;
pub(crate) use tournament::{Contest, heat_size};

pub(crate) struct Gadgets<'a, C: Curve>(pub &'a mut dyn Backend<G1<C>>);

impl<C: Curve> Gadgets<'_, C> {
    pub fn multiply(
        &mut self,
        pairs: impl IntoIterator<Item = (C::Scalar, C::Scalar)>,
    ) -> Result<Vec<C::Scalar>, Error> {
        let (left, right): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        self.0.multiply(&left, &right)
    }
}

fn scalar<C: Curve>(integer: U256) -> C::Scalar {
    from_word(integer).expect("gadgets keep their integers below the modulus")
}

fn power_of_two<C: Curve>(exponent: usize) -> C::Scalar {
    scalar::<C>(U256::ONE << exponent)
}

/// Tests each `(value, bound, most)` for `0 ≤ value ≤ bound`, where the value may be any field
/// element and `bound ≤ most`. It learns nothing about a value that passes. What it consumes
/// depends on `most` and `exact`, which says that the bound is always `most`.
///
/// A comparison assumes its operand in range, and would pass `p − 1`. So this derives a candidate
/// of the right width from a masked opening, and tests that the value is that candidate. It does
/// the same for `bound − value`.
pub fn within_bounds<C: Curve>(
    backend: &mut dyn Backend<G1<C>>,
    tests: &[(C::Scalar, U256, U256)],
    exact: bool,
) -> Result<Vec<bool>, Error> {
    let (mut items, mut owners) = (Vec::new(), Vec::new());
    for (owner, &(value, bound, most)) in tests.iter().enumerate() {
        items.push((value, most.bit_len()));
        if !(exact && (most + U256::ONE).is_power_of_two()) {
            items.push((scalar::<C>(bound) - value, most.bit_len()));
        }
        owners.resize(items.len(), owner);
    }
    let mut gadgets = Gadgets::<C>(backend);
    let candidates = gadgets.low_parts(&items, 0)?;
    let scales = gadgets.0.random(items.len())?;
    let gaps =
        gadgets.multiply(items.iter().zip(candidates).map(|((value, _), candidate)| *value - candidate).zip(scales))?;
    let mut passed = vec![true; tests.len()];
    for (owner, gap) in owners.into_iter().zip(gadgets.0.open(&gaps)?) {
        passed[owner] &= gap.is_zero();
    }
    Ok(passed)
}
