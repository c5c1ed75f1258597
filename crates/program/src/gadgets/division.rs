//! Exact division of shared integers: scale the divisor to full width, find its reciprocal by
//! Newton's method, take the quotient off in large digits, and correct the last unit.

use ampc_mpc::Error;
use ampc_snark::Curve;
use ark_ff::{AdditiveGroup, Field};

use super::bits::{Bounded, compose};
use super::carry::{Carry, Reach};
use super::lockstep::both;
use super::{Gadgets, power_of_two};
use crate::builder::VALUE_BITS;

/// The most quotient bits that one digit yields.
const DIGIT: usize = 60;

#[derive(Clone, Copy)]
pub(crate) struct Division<F> {
    pub dividend: F,
    /// At least 1.
    pub divisor: F,
    pub widths: (usize, usize),
}

impl<F> Division<F> {
    /// Divisions run together at their largest widths. So only those within a factor of two of each other do.
    pub fn class(widths: (usize, usize)) -> [usize; 2] {
        [widths.0, widths.1].map(usize::next_power_of_two)
    }
}

impl<C: Curve> Gadgets<'_, C> {
    /// The quotients of divisions of one [class](Division::class).
    pub async fn quotients(&self, divisions: &[Division<C::Scalar>]) -> Result<Vec<C::Scalar>, Error> {
        let mut order: Vec<usize> = (0..divisions.len()).collect();
        order.sort_by_key(|place| divisions[*place].widths);
        let mut quotients = vec![C::Scalar::ZERO; divisions.len()];
        let mut rest = &order[..];
        // As many go together as fit a value at their largest widths.
        while !rest.is_empty() {
            let widths = rest.iter().scan((1, 1), |most, place| {
                let own = divisions[*place].widths;
                *most = (own.0.max(most.0), own.1.max(most.1));
                Some(*most)
            });
            let fitting = widths.take_while(|(a, b)| a + b <= VALUE_BITS).enumerate().last();
            let (last, widths) = fitting.expect("the builder refuses wider divisions");
            let places = rest.split_off(..=last).expect("`last` is a place in it");
            let together: Vec<_> = places.iter().map(|place| divisions[*place]).collect();
            for (place, quotient) in places.iter().zip(self.divide(&together, widths).await?) {
                quotients[*place] = quotient;
            }
        }
        Ok(quotients)
    }

    async fn divide(
        &self,
        divisions: &[Division<C::Scalar>],
        (ka, kb): (usize, usize),
    ) -> Result<Vec<C::Scalar>, Error> {
        let scales = self.scales(divisions, kb).await?;
        let scaled = |part: fn(&Division<C::Scalar>) -> C::Scalar| {
            self.multiply(divisions.iter().map(part).zip(scales.iter().copied()))
        };
        let (mut rests, divisors) = both(scaled(|d| d.dividend), scaled(|d| d.divisor)).await;
        let accuracy = (ka.div_ceil(ka.div_ceil(DIGIT)) + 3).max(5);
        let (reciprocals, point) = self.reciprocals(&divisors, kb, accuracy).await?;

        // With |rest| ≤ 2^size, a digit misses rest / divisor by at most 1 + 2^(size − kb + 2 − accuracy).
        let mut quotients = vec![C::Scalar::ZERO; divisions.len()];
        let mut size = ka + kb - 1;
        loop {
            let dropped = size.saturating_sub(point);
            let leading = self.truncate(rests.clone(), size, dropped).await?;
            let digits = self.multiply(leading.into_iter().zip(reciprocals.iter().copied())).await;
            let digits = match dropped.checked_sub(point + kb) {
                Some(up) => digits.into_iter().map(|digit| digit * power_of_two::<C>(up)).collect(),
                None => self.truncate(digits, size - dropped + point + 2, point + kb - dropped).await?,
            };
            quotients.iter_mut().zip(&digits).for_each(|(quotient, digit)| *quotient += digit);
            if size + 3 <= kb + accuracy {
                return self.correct(divisions, quotients, kb).await;
            }
            let taken = self.multiply(digits.into_iter().zip(divisors.iter().copied())).await;
            rests.iter_mut().zip(taken).for_each(|(rest, taken)| *rest -= taken);
            size = size + 3 - accuracy;
        }
    }

    /// The power of two that moves each divisor's top bit to position `width − 1`.
    async fn scales(&self, divisions: &[Division<C::Scalar>], width: usize) -> Result<Vec<C::Scalar>, Error> {
        let divisors: Vec<_> = divisions.iter().map(|division| Bounded { value: division.divisor, width }).collect();
        let link = |bit: &C::Scalar| Carry { sets: *bit, passes: C::Scalar::ONE - bit };
        let mut seen: Vec<Vec<_>> =
            self.bits(&divisors).await?.iter().map(|bits| bits.iter().rev().map(link).collect()).collect();
        self.carry(&mut seen, Reach::EveryDigit).await;
        // The leading zeros z give 2^z − 1 when read as a number.
        let scale = |seen: &Vec<Carry<C::Scalar>>| {
            compose(&seen.iter().map(|seen| C::Scalar::ONE - seen.sets).collect::<Vec<_>>()) + C::Scalar::ONE
        };
        Ok(seen.iter().map(scale).collect())
    }

    /// For `x = divisor / 2^width` in `[1/2, 1)`: `2^point / x` within a factor `1 ± 2^−accuracy`.
    async fn reciprocals(
        &self,
        divisors: &[C::Scalar],
        width: usize,
        accuracy: usize,
    ) -> Result<(Vec<C::Scalar>, usize), Error> {
        let bits = self.bits(&divisors.iter().map(|&value| Bounded { value, width }).collect::<Vec<_>>()).await?;
        let leading = |bits: &Vec<C::Scalar>, point: usize| {
            compose(&bits[width.saturating_sub(point)..]) * power_of_two::<C>(point.saturating_sub(width))
        };
        // The line 2.914 − 2x is within 2^−3 of 1/x. Each step squares the error, and rounding adds
        // less than 3.1 units in the last place.
        let (mut good, mut point) = (3, 8);
        let mut guesses: Vec<_> =
            bits.iter().map(|bits| C::Scalar::from(746u64) - leading(bits, point).double()).collect();
        while good < accuracy {
            good = accuracy.min(2 * good - 1);
            let next = good + 3;
            let units = self.multiply(bits.iter().map(|bits| leading(bits, next)).zip(guesses.iter().copied())).await;
            let two = power_of_two::<C>(point + next + 1);
            let better = self.multiply(units.into_iter().map(|unit| two - unit).zip(guesses)).await;
            guesses = self.truncate(better, 2 * point + next + 2, 2 * point).await?;
            point = next;
        }
        Ok((guesses, point))
    }

    /// From quotients within 1.5 of the true ratio to the exact ones.
    async fn correct(
        &self,
        divisions: &[Division<C::Scalar>],
        quotients: Vec<C::Scalar>,
        kb: usize,
    ) -> Result<Vec<C::Scalar>, Error> {
        let products = self.multiply(divisions.iter().map(|d| d.divisor).zip(quotients.iter().copied())).await;
        let tests = divisions.iter().zip(products).flat_map(|(d, product)| {
            let rest = d.dividend - product;
            [rest + d.divisor, rest, rest - d.divisor].map(|value| Bounded { value, width: kb + 2 })
        });
        let signs = self.non_negative(&tests.collect::<Vec<_>>()).await?;
        let two = C::Scalar::from(2u64);
        Ok(quotients.iter().zip(signs.chunks(3)).map(|(q, signs)| *q + signs.iter().sum::<C::Scalar>() - two).collect())
    }
}
