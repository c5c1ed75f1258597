//! Decomposition, comparison and truncation: open `value + r` for an `r` whose bits are shared,
//! then subtract `r` again bit by bit.

use alloy_primitives::U256;
use ampc_mpc::Error;
use ampc_snark::Curve;
use ampc_snark::encoding::to_word;
use ark_ff::{AdditiveGroup, Field};

use super::{Gadgets, power_of_two, scalar};
use crate::SLACK;

/// An opened `value + r`, and the shared bits of `r`.
struct Masked<F> {
    opened: U256,
    mask: Vec<F>,
}

/// For a run of bit positions: whether it sets a carry, and whether it passes one on.
pub(super) type Carry<F> = (F, F);

pub(super) fn compose<F: Field>(bits: &[F]) -> F {
    bits.iter().rev().fold(F::ZERO, |sum, bit| sum.double() + bit)
}

impl<C: Curve> Gadgets<'_, C> {
    /// The bits of each `(value, width)`, for values below `2^width`.
    pub fn bits(&mut self, items: &[(C::Scalar, usize)]) -> Result<Vec<Vec<C::Scalar>>, Error> {
        let masked = self.mask(items.iter().copied())?;
        let borrows = self.borrows(&masked, items, true)?;
        let subtract = |(masked, borrows): (&Masked<C::Scalar>, Vec<Carry<C::Scalar>>)| {
            let incoming = [C::Scalar::ZERO].into_iter().chain(borrows.iter().map(|borrow| borrow.0));
            let bit = |(i, (incoming, outgoing)): (usize, (C::Scalar, &Carry<C::Scalar>))| {
                C::Scalar::from(masked.opened.bit(i)) - masked.mask[i] - incoming + outgoing.0.double()
            };
            incoming.zip(&borrows).enumerate().map(bit).collect()
        };
        Ok(masked.iter().zip(borrows).map(subtract).collect())
    }

    /// Each `value mod 2^width`, for values below `2^(width + extra)`. For any other value it
    /// gives some number below `2^width`, and may reveal the value.
    pub(super) fn low_parts(&mut self, items: &[(C::Scalar, usize)], extra: usize) -> Result<Vec<C::Scalar>, Error> {
        let masked = self.mask(items.iter().map(|(value, width)| (*value, width + extra)))?;
        let borrows = self.borrows(&masked, items, false)?;
        let subtract = |(masked, borrows): (&Masked<C::Scalar>, Vec<Carry<C::Scalar>>)| {
            let (width, borrow) = (borrows.len(), borrows.last().map_or(C::Scalar::ZERO, |last| last.0));
            let low = masked.opened & ((U256::ONE << width) - U256::ONE);
            scalar::<C>(low) - compose(&masked.mask[..width]) + borrow * power_of_two::<C>(width)
        };
        Ok(masked.iter().zip(borrows).map(subtract).collect())
    }

    /// 1 for each `(value, width)` with `value ≥ 0`, for values in `−2^width..2^width`.
    pub(super) fn non_negative(&mut self, items: &[(C::Scalar, usize)]) -> Result<Vec<C::Scalar>, Error> {
        let shifted: Vec<_> = items.iter().map(|(value, width)| (*value + power_of_two::<C>(*width), *width)).collect();
        let half = C::Scalar::from(2u64).inverse().expect("the modulus is odd");
        let lows = self.low_parts(&shifted, 1)?;
        Ok(shifted.iter().zip(lows).map(|((value, width), low)| (*value - low) * half.pow([*width as u64])).collect())
    }

    /// Each `value / 2^shift`, rounded up or down at random, for values within `±2^width`.
    pub(super) fn truncate(
        &mut self,
        values: Vec<C::Scalar>,
        width: usize,
        shift: usize,
    ) -> Result<Vec<C::Scalar>, Error> {
        if shift == 0 {
            return Ok(values);
        }
        let width = width.max(shift);
        let masked = self.mask(values.iter().map(|value| (*value + power_of_two::<C>(width), width + 2)))?;
        let offset = power_of_two::<C>(width - shift);
        Ok(masked
            .iter()
            .map(|masked| scalar::<C>(masked.opened >> shift) - compose(&masked.mask[shift..]) - offset)
            .collect())
    }

    fn mask(&mut self, items: impl Iterator<Item = (C::Scalar, usize)>) -> Result<Vec<Masked<C::Scalar>>, Error> {
        let (mut sums, mut masks) = (Vec::new(), Vec::new());
        for (value, width) in items {
            let mask = self.0.random_bits(width + SLACK)?;
            sums.push(value + compose(&mask));
            masks.push(mask);
        }
        Ok(self
            .0
            .open(&sums)?
            .into_iter()
            .zip(masks)
            .map(|(sum, mask)| Masked { opened: to_word(sum), mask })
            .collect())
    }

    /// The borrow out of each position when the mask is subtracted from the opened value.
    fn borrows(
        &mut self,
        masked: &[Masked<C::Scalar>],
        items: &[(C::Scalar, usize)],
        all: bool,
    ) -> Result<Vec<Vec<Carry<C::Scalar>>>, Error> {
        let chain = |(masked, (_, width)): (&Masked<C::Scalar>, &(C::Scalar, usize))| {
            let link = |(i, r): (usize, &C::Scalar)| {
                if masked.opened.bit(i) { (C::Scalar::ZERO, *r) } else { (*r, C::Scalar::ONE - r) }
            };
            masked.mask[..*width].iter().enumerate().map(link).collect()
        };
        self.carry(masked.iter().zip(items).map(chain).collect(), all)
    }

    /// Makes each position's "sets" flag cover all positions up to it, in logarithmic depth
    /// (Sklansky's network). Unless `all` is set, only the last position is made right.
    pub(super) fn carry(
        &mut self,
        mut chains: Vec<Vec<Carry<C::Scalar>>>,
        all: bool,
    ) -> Result<Vec<Vec<Carry<C::Scalar>>>, Error> {
        let longest = chains.iter().map(Vec::len).max().unwrap_or(0);
        for span in (0..).map(|level| 1usize << level).take_while(|span| *span < longest) {
            let joined = |length: usize| {
                (0..length).filter(move |i| i & span != 0 && (all || (i + 1) % (2 * span) == 0 || i + 1 == length))
            };
            // A run that starts at position 0 has no carry to pass on.
            let passes = |i: usize| i >= 2 * span;
            let mut pairs = Vec::new();
            for chain in &chains {
                for i in joined(chain.len()) {
                    let below = chain[i / span * span - 1];
                    pairs.push((chain[i].1, below.0));
                    pairs.extend(passes(i).then_some((chain[i].1, below.1)));
                }
            }
            let mut products = self.multiply(pairs)?.into_iter();
            let mut next = || products.next().expect("one product a pair");
            for chain in &mut chains {
                for i in joined(chain.len()) {
                    chain[i].0 += next();
                    if passes(i) {
                        chain[i].1 = next();
                    }
                }
            }
        }
        Ok(chains)
    }
}
