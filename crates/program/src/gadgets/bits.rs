//! Decomposition, comparison and truncation: open `value + r` for an `r` whose low bits are shared,
//! then subtract those again.
//!
//! The subtraction goes by digits of two bits. The product of a digit's bits does not depend on the value,
//! so it is made in the round that opens. All that the digit does with a borrow is then linear.

use alloy_primitives::U256;
use ampc_mpc::{Error, INTEGER_ROOM};
use ampc_snark::Curve;
use ampc_snark::encoding::to_word;
use ark_ff::{AdditiveGroup, Field, PrimeField};

use super::carry::Carry;
pub(super) use super::carry::Reach;
use super::lockstep::both;
use super::{Gadgets, power_of_two, scalar};
use crate::SLACK;

/// A share of a value, with the bits that the value takes.
#[derive(Clone, Copy)]
pub(crate) struct Bounded<F> {
    pub value: F,
    pub width: usize,
}

/// Shares of a mask `r`.
pub(super) struct Mask<F> {
    /// Its lowest bits.
    pub low: Vec<F>,
    /// The number above those.
    high: F,
}

impl<F: Field> Mask<F> {
    pub fn whole(&self) -> F {
        self.low.iter().rev().fold(self.high, |sum, bit| sum.double() + bit)
    }
}

/// The low bits of an opened `value + r`, less those of `r`.
pub(super) struct Unmasking<C: Curve> {
    opened: U256,
    mask: Vec<C::Scalar>,
    /// For each digit, the borrow out of it.
    borrows: Vec<C::Scalar>,
}

impl<C: Curve> Unmasking<C> {
    /// `value mod 2^width`.
    pub fn low_part(&self) -> C::Scalar {
        let borrow = self.borrows.last().copied().unwrap_or_default();
        scalar::<C>(self.opened) - compose(&self.mask) + borrow * power_of_two::<C>(self.mask.len())
    }

    /// What one bit does with a borrow.
    fn link(&self, position: usize) -> Carry<C::Scalar> {
        let bit = self.mask[position];
        match self.opened.bit(position) {
            true => Carry { sets: C::Scalar::ZERO, passes: bit },
            false => Carry { sets: bit, passes: C::Scalar::ONE - bit },
        }
    }
}

pub(super) fn compose<F: Field>(bits: &[F]) -> F {
    bits.iter().rev().fold(F::ZERO, |sum, bit| sum.double() + bit)
}

impl<C: Curve> Gadgets<'_, C> {
    /// The bits of each value, which is below `2^width`.
    pub async fn bits(&self, items: &[Bounded<C::Scalar>]) -> Result<Vec<Vec<C::Scalar>>, Error> {
        Ok(self.bits_of(&self.unmask(items, 0, Reach::EveryDigit).await?).await)
    }

    /// 1 for each value that is at least 0, for values in `−2^width..2^width`.
    pub(super) async fn non_negative(&self, items: &[Bounded<C::Scalar>]) -> Result<Vec<C::Scalar>, Error> {
        let shift = |item: &Bounded<C::Scalar>| Bounded { value: item.value + power_of_two::<C>(item.width), ..*item };
        let shifted: Vec<_> = items.iter().map(shift).collect();
        let unmaskings = self.unmask(&shifted, 1, Reach::LastDigit).await?;
        let half = C::Scalar::from(2u64).inverse().expect("the modulus is odd");
        let top_bit = |(item, unmasking): (&Bounded<C::Scalar>, Unmasking<C>)| {
            (item.value - unmasking.low_part()) * half.pow([item.width as u64])
        };
        Ok(shifted.iter().zip(unmaskings).map(top_bit).collect())
    }

    /// Each `value / 2^shift`, rounded up or down at random, for values within `±2^width`.
    pub(super) async fn truncate(
        &self,
        values: Vec<C::Scalar>,
        width: usize,
        shift: usize,
    ) -> Result<Vec<C::Scalar>, Error> {
        if shift == 0 {
            return Ok(values);
        }
        let width = width.max(shift);
        let masks = values.iter().map(|_| self.mask(shift, width + 2)).collect::<Result<Vec<_>, _>>()?;
        let sums = values.iter().zip(&masks).map(|(value, mask)| *value + power_of_two::<C>(width) + mask.whole());
        let opened = self.open(sums.collect()).await;
        let offset = power_of_two::<C>(width - shift);
        Ok(opened
            .iter()
            .zip(masks)
            .map(|(sum, mask)| scalar::<C>(to_word(*sum) >> shift) - mask.high - offset)
            .collect())
    }

    /// Opens each value, which is below `2^(width + extra)`, under a mask, and finds the borrows within its `width`.
    /// Any other value may be revealed, and still gets the bits of some number.
    pub(super) async fn unmask(
        &self,
        items: &[Bounded<C::Scalar>],
        extra: usize,
        reach: Reach,
    ) -> Result<Vec<Unmasking<C>>, Error> {
        let masks =
            items.iter().map(|item| self.mask(item.width, item.width + extra)).collect::<Result<Vec<_>, _>>()?;
        let sums = items.iter().zip(&masks).map(|(item, mask)| item.value + mask.whole()).collect();
        let digits = masks.iter().flat_map(|mask| mask.low.as_chunks::<2>().0).map(|[low, high]| (*low, *high));
        let (sums, joint) = both(self.open(sums), self.multiply(digits)).await;

        let mut joint = joint.into_iter();
        let mut unmaskings = Vec::new();
        let mut chains = Vec::new();
        for (sum, mask) in sums.into_iter().zip(masks) {
            let opened = to_word(sum) & ((U256::ONE << mask.low.len()) - U256::ONE);
            let unmasking = Unmasking { opened, mask: mask.low, borrows: Vec::new() };
            let link = |(digit, bits): (usize, &[C::Scalar])| match *bits {
                [low, high] => {
                    let value = usize::from(opened.bit(2 * digit)) + 2 * usize::from(opened.bit(2 * digit + 1));
                    digit_link(value, low, high, joint.next().expect("one product a digit"))
                }
                _ => unmasking.link(2 * digit),
            };
            chains.push(unmasking.mask.chunks(2).enumerate().map(link).collect());
            unmaskings.push(unmasking);
        }
        self.carry(&mut chains, reach).await;
        for (unmasking, chain) in unmaskings.iter_mut().zip(chains) {
            unmasking.borrows = chain.iter().map(|carry| carry.sets).collect();
        }
        Ok(unmaskings)
    }

    /// The values' bits, given the borrow out of every digit. One more product gives the borrow within each.
    pub(super) async fn bits_of(&self, unmaskings: &[Unmasking<C>]) -> Vec<Vec<C::Scalar>> {
        let mut pairs = Vec::new();
        for unmasking in unmaskings {
            let later_digits = 1..unmasking.mask.len() / 2;
            pairs.extend(later_digits.map(|digit| (unmasking.link(2 * digit).passes, unmasking.borrows[digit - 1])));
        }
        let mut passed_on = self.multiply(pairs).await.into_iter();

        let mut all = Vec::new();
        for unmasking in unmaskings {
            let width = unmasking.mask.len();
            let mut bits = Vec::with_capacity(width);
            let mut incoming = C::Scalar::ZERO;
            for (position, mask) in unmasking.mask.iter().enumerate() {
                let outgoing = match position {
                    _ if position % 2 == 1 || position + 1 == width => unmasking.borrows[position / 2],
                    0 => unmasking.link(0).sets,
                    _ => unmasking.link(position).sets + passed_on.next().expect("one product a later digit"),
                };
                bits.push(C::Scalar::from(unmasking.opened.bit(position)) - mask - incoming + outgoing.double());
                incoming = outgoing;
            }
            all.push(bits);
        }
        all
    }

    /// A mask for a value below `2^width`, with its `low` lowest bits apart.
    pub(super) fn mask(&self, low: usize, width: usize) -> Result<Mask<C::Scalar>, Error> {
        debug_assert!(width + SLACK + INTEGER_ROOM + 1 < C::Scalar::MODULUS_BIT_SIZE as usize, "the sum would wrap");
        Ok(Mask { low: self.random_bits(low)?, high: self.random_integer(width - low + SLACK)? })
    }
}

/// What a digit of the mask does with a borrow, when it is subtracted from the public digit `value`.
/// `joint` is the product of its `low` and `high` bits.
fn digit_link<F: Field>(value: usize, low: F, high: F, joint: F) -> Carry<F> {
    // For each of 0 to 3, whether the mask's digit is that.
    let is = [F::ONE - low - high + joint, low - joint, high - joint, joint];
    Carry { sets: is[value + 1..].iter().sum(), passes: is[value] }
}
