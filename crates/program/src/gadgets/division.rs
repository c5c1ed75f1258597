//! Exact division of shared integers: scale the divisor to full width, find its reciprocal by
//! Newton's method, take the quotient off in large digits, and correct the last unit.

use ampc_mpc::Error;
use ampc_snark::Curve;
use ark_ff::{AdditiveGroup, Field};

use super::bits::compose;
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

impl<C: Curve> Gadgets<'_, C> {
    /// Divisions run together at their largest widths. So only those within a factor of two of each other do.
    pub fn quotients(&mut self, divisions: &[Division<C::Scalar>]) -> Result<Vec<C::Scalar>, Error> {
        let class = |place: &usize| {
            let (dividend, divisor) = divisions[*place].widths;
            [dividend, divisor].map(usize::next_power_of_two)
        };
        let mut order: Vec<usize> = (0..divisions.len()).collect();
        order.sort_by_key(|place| (class(place), divisions[*place].widths));
        let mut quotients = vec![C::Scalar::ZERO; divisions.len()];
        for places in order.chunk_by(|a, b| class(a) == class(b)) {
            let alike: Vec<_> = places.iter().map(|place| divisions[*place]).collect();
            for (place, quotient) in places.iter().zip(self.divide_alike(&alike)?) {
                quotients[*place] = quotient;
            }
        }
        Ok(quotients)
    }

    /// Takes as many together as fit a value at their largest widths.
    fn divide_alike(&mut self, mut divisions: &[Division<C::Scalar>]) -> Result<Vec<C::Scalar>, Error> {
        let mut quotients = Vec::new();
        while !divisions.is_empty() {
            let widths = divisions.iter().scan((1, 1), |most, division| {
                *most = (division.widths.0.max(most.0), division.widths.1.max(most.1));
                Some(*most)
            });
            let fitting = widths.take_while(|(a, b)| a + b <= VALUE_BITS).enumerate().last();
            let (last, widths) = fitting.expect("the builder refuses wider divisions");
            quotients.extend(self.divide(&divisions[..=last], widths)?);
            divisions = &divisions[last + 1..];
        }
        Ok(quotients)
    }

    fn divide(&mut self, divisions: &[Division<C::Scalar>], (ka, kb): (usize, usize)) -> Result<Vec<C::Scalar>, Error> {
        let scales = self.scales(divisions, kb)?;
        let both = divisions.iter().zip(&scales).flat_map(|(d, scale)| [(d.dividend, *scale), (d.divisor, *scale)]);
        let (mut rests, divisors): (Vec<_>, Vec<_>) =
            self.multiply(both)?.chunks(2).map(|pair| (pair[0], pair[1])).unzip();
        let accuracy = (ka.div_ceil(ka.div_ceil(DIGIT)) + 3).max(5);
        let (reciprocals, point) = self.reciprocals(&divisors, kb, accuracy)?;

        // With |rest| ≤ 2^size, a digit misses rest / divisor by at most 1 + 2^(size − kb + 2 − accuracy).
        let mut quotients = vec![C::Scalar::ZERO; divisions.len()];
        let mut size = ka + kb - 1;
        loop {
            let dropped = size.saturating_sub(point);
            let leading = self.truncate(rests.clone(), size, dropped)?;
            let digits = self.multiply(leading.into_iter().zip(reciprocals.iter().copied()))?;
            let digits = match dropped.checked_sub(point + kb) {
                Some(up) => digits.into_iter().map(|digit| digit * power_of_two::<C>(up)).collect(),
                None => self.truncate(digits, size - dropped + point + 2, point + kb - dropped)?,
            };
            quotients.iter_mut().zip(&digits).for_each(|(quotient, digit)| *quotient += digit);
            if size + 3 <= kb + accuracy {
                return self.correct(divisions, quotients, kb);
            }
            let taken = self.multiply(digits.into_iter().zip(divisors.iter().copied()))?;
            rests.iter_mut().zip(taken).for_each(|(rest, taken)| *rest -= taken);
            size = size + 3 - accuracy;
        }
    }

    /// The power of two that moves each divisor's top bit to position `width − 1`.
    fn scales(&mut self, divisions: &[Division<C::Scalar>], width: usize) -> Result<Vec<C::Scalar>, Error> {
        let bits = self.bits(&divisions.iter().map(|division| (division.divisor, width)).collect::<Vec<_>>())?;
        let chains = bits.iter().map(|bits| bits.iter().rev().map(|bit| (*bit, C::Scalar::ONE - bit)).collect());
        // The leading zeros z give 2^z − 1 when read as a number.
        let scale = |seen: &Vec<(C::Scalar, C::Scalar)>| {
            compose(&seen.iter().map(|(seen, _)| C::Scalar::ONE - seen).collect::<Vec<_>>()) + C::Scalar::ONE
        };
        Ok(self.carry(chains.collect(), true)?.iter().map(scale).collect())
    }

    /// For `x = divisor / 2^width` in `[1/2, 1)`: `2^point / x` within a factor `1 ± 2^−accuracy`.
    fn reciprocals(
        &mut self,
        divisors: &[C::Scalar],
        width: usize,
        accuracy: usize,
    ) -> Result<(Vec<C::Scalar>, usize), Error> {
        let bits = self.bits(&divisors.iter().map(|divisor| (*divisor, width)).collect::<Vec<_>>())?;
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
            let units = self.multiply(bits.iter().map(|bits| leading(bits, next)).zip(guesses.iter().copied()))?;
            let two = power_of_two::<C>(point + next + 1);
            let better = self.multiply(units.into_iter().map(|unit| two - unit).zip(guesses))?;
            guesses = self.truncate(better, 2 * point + next + 2, 2 * point)?;
            point = next;
        }
        Ok((guesses, point))
    }

    /// From quotients within 1.5 of the true ratio to the exact ones.
    fn correct(
        &mut self,
        divisions: &[Division<C::Scalar>],
        quotients: Vec<C::Scalar>,
        kb: usize,
    ) -> Result<Vec<C::Scalar>, Error> {
        let products = self.multiply(divisions.iter().map(|d| d.divisor).zip(quotients.iter().copied()))?;
        let tests = divisions.iter().zip(products).flat_map(|(d, product)| {
            let rest = d.dividend - product;
            [rest + d.divisor, rest, rest - d.divisor].map(|value| (value, kb + 2))
        });
        let signs = self.non_negative(&tests.collect::<Vec<_>>())?;
        let two = C::Scalar::from(2u64);
        Ok(quotients.iter().zip(signs.chunks(3)).map(|(q, signs)| *q + signs.iter().sum::<C::Scalar>() - two).collect())
    }
}
