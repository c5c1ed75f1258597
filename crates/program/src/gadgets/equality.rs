//! The zero test. Whatever the value is, all that it opens is uniform, or within 2^−40 of that.

use ampc_mpc::Error;
use ampc_snark::Curve;
use ampc_snark::encoding::to_word;
use ark_ff::{AdditiveGroup, Field, batch_inversion};

use super::{Gadgets, power_of_two};
use crate::SLACK;

pub(crate) struct ZeroTest<F> {
    /// Strictly between `−2^width` and `2^width`.
    pub value: F,
    /// At least 1.
    pub width: usize,
}

impl<C: Curve> Gadgets<'_, C> {
    /// Each test's two wires: `[1, 0]` for zero, and else `[0, 1 / value]`.
    pub fn zero_tests(&mut self, tests: &[ZeroTest<C::Scalar>]) -> Result<Vec<[C::Scalar; 2]>, Error> {
        let agreements = self.bits_agreeing_with_masks(tests)?;
        let flags = self.products_of_lists(agreements)?;

        // `value + flag` is never zero. So its product with a random scale is uniform, even for a value of zero.
        let scales = self.0.random(tests.len())?;
        let nonzero = tests.iter().zip(&flags).map(|(test, flag)| test.value + flag);
        let scaled = self.multiply(nonzero.zip(scales.iter().copied()))?;
        let mut inverses = self.0.open(&scaled)?;
        batch_inversion(&mut inverses);
        let wires = flags.iter().zip(scales).zip(inverses);
        Ok(wires.map(|((flag, scale), inverse)| [*flag, scale * inverse - flag]).collect())
    }

    /// Opens `2^width + value + mask`. Its low bits are the mask's just if the value is zero.
    fn bits_agreeing_with_masks(&mut self, tests: &[ZeroTest<C::Scalar>]) -> Result<Vec<Vec<C::Scalar>>, Error> {
        let mut sums = Vec::new();
        let mut masks = Vec::new();
        for ZeroTest { value, width } in tests {
            let mut bits = self.0.random_bits(width + 1 + SLACK)?;
            let mask = bits.iter().rev().fold(C::Scalar::ZERO, |sum, bit| sum.double() + bit);
            sums.push(power_of_two::<C>(*width) + value + mask);
            bits.truncate(*width);
            bits.shrink_to_fit();
            masks.push(bits);
        }
        for (sum, bits) in self.0.open(&sums)?.into_iter().zip(&mut masks) {
            let opened = to_word(sum);
            for (place, bit) in bits.iter_mut().enumerate() {
                if !opened.bit(place) {
                    *bit = C::Scalar::ONE - *bit;
                }
            }
        }
        Ok(masks)
    }

    /// The product of each list, in logarithmic depth. No list is empty.
    fn products_of_lists(&mut self, mut lists: Vec<Vec<C::Scalar>>) -> Result<Vec<C::Scalar>, Error> {
        while lists.iter().any(|list| list.len() > 1) {
            let pairs = lists.iter().flat_map(|list| list.as_chunks().0).map(|[a, b]| (*a, *b));
            let mut products = self.multiply(pairs)?.into_iter();
            for list in &mut lists {
                let unpaired = list.as_chunks::<2>().1.first().copied();
                *list = products.by_ref().take(list.len() / 2).chain(unpaired).collect();
            }
        }
        Ok(lists.into_iter().map(|list| list[0]).collect())
    }
}
