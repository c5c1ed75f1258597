//! The test of inputs against their bounds, before anything else is computed on them.

use alloy_primitives::U256;
use ampc_mpc::{Backend, Error};
use ampc_snark::{Curve, G1};
use ark_ff::Zero;

use super::bits::{Bounded, Reach};
use super::lockstep::both;
use super::{Gadgets, scalar};

/// Asks whether `0 ≤ value ≤ bound`.
#[derive(Debug, Clone, Copy)]
pub struct BoundTest<F> {
    /// A share of any element of the field.
    pub value: F,
    /// The value's own bound.
    pub bound: U256,
    /// The most that `bound` could be. What the test consumes depends on this alone.
    pub most: U256,
}

/// A value that has passed its test, with the bits that the test found on its way.
#[derive(Clone)]
pub struct Screened<F> {
    pub(crate) value_bits: Vec<F>,
    /// Those of `bound − value`. Empty if the value's own bits show that it is within its bound.
    pub(crate) room_bits: Vec<F>,
}

/// Runs the `tests`, and gives `None` for each value that fails. It learns nothing about one that passes.
/// `exact` says that each bound is always its `most`.
///
/// A comparison assumes its operand in range, and would pass `p − 1`. So this derives a candidate
/// of the right width from a masked opening, and tests that the value is that candidate. It does
/// the same for `bound − value`.
pub fn screen<C: Curve>(
    backend: &mut dyn Backend<G1<C>>,
    tests: &[BoundTest<C::Scalar>],
    exact: bool,
) -> Result<Vec<Option<Screened<C::Scalar>>>, Error> {
    let has_room = |test: &BoundTest<C::Scalar>| !(exact && (test.most + U256::ONE).is_power_of_two());
    let mut items = Vec::new();
    for test in tests {
        let width = test.most.bit_len();
        items.push(Bounded { value: test.value, width });
        if has_room(test) {
            items.push(Bounded { value: scalar::<C>(test.bound) - test.value, width });
        }
    }
    let gadgets = Gadgets::<C>::new(backend);
    let mut found = gadgets.run(gadgets.bits_if_narrow(&items))?.into_iter();
    let mut next = || found.next().expect("one answer an item");
    let screened = |test| {
        let value_bits = next();
        let room_bits = if has_room(test) { next() } else { Some(Vec::new()) };
        Some(Screened { value_bits: value_bits?, room_bits: room_bits? })
    };
    Ok(tests.iter().map(screened).collect())
}

/// [`screen`] for each `(value, bound, most)`, where only the verdicts are wanted.
pub fn within_bounds<C: Curve>(
    backend: &mut dyn Backend<G1<C>>,
    tests: &[(C::Scalar, U256, U256)],
    exact: bool,
) -> Result<Vec<bool>, Error> {
    let tests: Vec<_> = tests.iter().map(|&(value, bound, most)| BoundTest { value, bound, most }).collect();
    Ok(screen::<C>(backend, &tests, exact)?.iter().map(Option::is_some).collect())
}

impl<C: Curve> Gadgets<'_, C> {
    /// The bits of each value that really is below `2^width`. Any other may be revealed.
    async fn bits_if_narrow(&self, items: &[Bounded<C::Scalar>]) -> Result<Vec<Option<Vec<C::Scalar>>>, Error> {
        let unmaskings = self.unmask(items, 0, Reach::EveryDigit).await?;
        let gaps = items.iter().zip(&unmaskings).map(|(item, unmasking)| item.value - unmasking.low_part());
        let scales = self.random(items.len())?;
        let (gaps, bits) = both(self.open_products(gaps.zip(scales)), self.bits_of(&unmaskings)).await;
        Ok(gaps.iter().zip(bits).map(|(gap, bits)| gap.is_zero().then_some(bits)).collect())
    }
}
