//! Sums, products, logic and selection.

use std::collections::BTreeMap;

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, Value};
use crate::graph::{Op, SharedSum, Wire};

/// A sum with more terms than this gets a wire of its own.
const LONG_SUM: usize = 8;

fn times(a: I256, b: I256) -> Built<I256> {
    a.checked_mul(b).ok_or(BuildError::Overflow)
}

fn plus(a: I256, b: I256) -> Built<I256> {
    a.checked_add(b).ok_or(BuildError::Overflow)
}

impl Builder {
    /// `Σ scale · value`.
    pub fn linear<'a>(&mut self, terms: impl IntoIterator<Item = (I256, &'a Value)>) -> Built {
        let value = self.linear_unchecked(terms)?;
        value.as_constant().map_or_else(|| value.checked(), Value::constant)
    }

    /// [`Self::linear`] without the limit on the range, for steps that account for it themselves.
    pub(super) fn linear_unchecked<'a>(&mut self, terms: impl IntoIterator<Item = (I256, &'a Value)>) -> Built {
        let (mut merged, mut low, mut high) = (BTreeMap::<Wire, I256>::new(), I256::ZERO, I256::ZERO);
        for (scale, value) in terms {
            for (wire, coefficient) in value.sum.iter() {
                let total = merged.entry(*wire).or_default();
                *total = plus(*total, times(scale, *coefficient)?)?;
            }
            let ends = (times(scale, value.low)?, times(scale, value.high)?);
            (low, high) = (plus(low, ends.0.min(ends.1))?, plus(high, ends.0.max(ends.1))?);
        }
        let sum: SharedSum = merged.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect();
        Value { sum: sum.clone(), low: I256::ZERO, high: I256::ZERO }.checked()?;
        if sum.len() <= LONG_SUM {
            return Ok(Value { sum, low, high });
        }
        let wire = match self.known_sums.get(&sum) {
            Some(wire) => *wire,
            None => self.push(Op::Sum(sum[..].into()), 0)?,
        };
        self.known_sums.insert(sum, wire);
        Ok(Value::wire(wire, low, high))
    }

    /// The sum of all `values`.
    pub fn sum(&mut self, values: &[Value]) -> Built {
        self.linear(values.iter().map(|value| (I256::ONE, value)))
    }

    /// `a + b`.
    pub fn add(&mut self, a: &Value, b: &Value) -> Built {
        self.linear([(I256::ONE, a), (I256::ONE, b)])
    }

    /// `a − b`.
    pub fn sub(&mut self, a: &Value, b: &Value) -> Built {
        self.linear([(I256::ONE, a), (I256::MINUS_ONE, b)])
    }

    /// `a · b`.
    pub fn mul(&mut self, a: &Value, b: &Value) -> Built {
        if let Some((scale, value)) = a.as_constant().map(|a| (a, b)).or(b.as_constant().map(|b| (b, a))) {
            return self.linear([(scale, value)]);
        }
        let corners = [times(a.low, b.low)?, times(a.low, b.high)?, times(a.high, b.low)?, times(a.high, b.high)?];
        let (low, high) = corners.iter().fold((corners[0], corners[0]), |(low, high), c| (low.min(*c), high.max(*c)));
        let low = if a.same_as(b) { low.max(I256::ZERO) } else { low };
        Value::wire(self.product(a, b)?, low, high).checked()
    }

    /// A product in the field, whatever its size as an integer.
    pub(super) fn product(&mut self, a: &Value, b: &Value) -> Built<Wire> {
        self.push(Op::Product(a.operand(), b.operand()), 1)
    }

    /// `yes` if `condition` is 1, and `no` if it is 0.
    pub fn select(&mut self, condition: &Value, yes: &Value, no: &Value) -> Built {
        if let Some(known) = boolean(condition)?.as_constant() {
            return Ok(if known.is_zero() { no } else { yes }.clone());
        }
        let gap = self.sub(yes, no)?;
        let shift = self.mul(condition, &gap)?;
        let chosen = self.linear_unchecked([(I256::ONE, no), (I256::ONE, &shift)])?;
        Ok(chosen.within(yes.low.min(no.low), yes.high.max(no.high)))
    }

    /// `1 − a`, for a value that is 0 or 1.
    pub fn not(&mut self, a: &Value) -> Built {
        self.sub(&1.into(), boolean(a)?)
    }

    /// Whether both are 1, for values that are 0 or 1.
    pub fn and(&mut self, a: &Value, b: &Value) -> Built {
        self.mul(boolean(a)?, boolean(b)?)
    }

    /// Whether either is 1, for values that are 0 or 1.
    pub fn or(&mut self, a: &Value, b: &Value) -> Built {
        self.select(a, &1.into(), boolean(b)?)
    }

    /// Whether just one is 1, for values that are 0 or 1.
    pub fn xor(&mut self, a: &Value, b: &Value) -> Built {
        let flipped = self.not(b)?;
        self.select(a, &flipped, b)
    }
}

fn boolean(value: &Value) -> Built<&Value> {
    (!value.low.is_negative() && value.high <= I256::ONE).then_some(value).ok_or(BuildError::NotBoolean)
}
