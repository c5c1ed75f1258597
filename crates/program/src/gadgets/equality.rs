//! The zero test. Whatever the value is, all that it opens is uniform, or within 2^−40 of that.

use ampc_mpc::Error;
use ampc_snark::Curve;
use ampc_snark::encoding::to_word;
use ark_ff::{Field, batch_inversion};

use super::{Bounded, Gadgets, power_of_two};

impl<C: Curve> Gadgets<'_, C> {
    /// Each test's two wires: `[1, 0]` for zero, and else `[0, 1 / value]`. A value is strictly between `−2^width`
    /// and `2^width`, for a width of at least 1.
    pub async fn zero_tests(&self, tests: &[Bounded<C::Scalar>]) -> Result<Vec<[C::Scalar; 2]>, Error> {
        let agreements = self.bits_agreeing_with_masks(tests).await?;
        let flags = self.products_of_lists(agreements).await;

        // `value + flag` is never zero. So its product with a random scale is uniform, even for a value of zero.
        let scales = self.random(tests.len())?;
        let nonzero = tests.iter().zip(&flags).map(|(test, flag)| test.value + flag);
        let mut inverses = self.open_products(nonzero.zip(scales.iter().copied())).await;
        batch_inversion(&mut inverses);
        let wires = flags.iter().zip(scales).zip(inverses);
        Ok(wires.map(|((flag, scale), inverse)| [*flag, scale * inverse - flag]).collect())
    }

    /// Opens `2^width + value + mask`. Its low bits are the mask's just if the value is zero.
    async fn bits_agreeing_with_masks(&self, tests: &[Bounded<C::Scalar>]) -> Result<Vec<Vec<C::Scalar>>, Error> {
        let mut sums = Vec::new();
        let mut masks = Vec::new();
        for Bounded { value, width } in tests {
            let mask = self.mask(*width, width + 1)?;
            sums.push(power_of_two::<C>(*width) + value + mask.whole());
            masks.push(mask.low);
        }
        for (sum, bits) in self.open(sums).await.into_iter().zip(&mut masks) {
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
    async fn products_of_lists(&self, mut lists: Vec<Vec<C::Scalar>>) -> Vec<C::Scalar> {
        while lists.iter().any(|list| list.len() > 1) {
            let pairs = lists.iter().flat_map(|list| list.as_chunks().0).map(|[a, b]| (*a, *b));
            let mut products = self.multiply(pairs).await.into_iter();
            for list in &mut lists {
                let unpaired = list.as_chunks::<2>().1.first().copied();
                *list = products.by_ref().take(list.len() / 2).chain(unpaired).collect();
            }
        }
        lists.into_iter().map(|list| list[0]).collect()
    }
}
