//! Bit decomposition, and the comparisons and packing that rest on it.

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, VALUE_BITS, Value};
use crate::SLACK;
use crate::graph::{Op, Wire};

impl Builder {
    /// Constrains `value` to `0..2^width`, and gives its bits. The caller knows that it is there.
    pub(super) fn decompose(&mut self, value: &Value, width: usize) -> Built<Vec<Value>> {
        if width > VALUE_BITS + 4 {
            return Err(BuildError::Overflow);
        }
        let key = (value.sum.clone(), width);
        let first = match self.known_bits.get(&key) {
            Some(first) => *first,
            None => self.push(Op::Bits { value: value.operand(), width }, 8 * width + SLACK)?,
        };
        self.known_bits.insert(key, first);
        Ok((0..width as Wire).map(|bit| Value::wire(first + bit, I256::ZERO, I256::ONE)).collect())
    }

    /// The bits of a value that cannot be negative, lowest first, as many as its range takes.
    pub fn bits(&mut self, value: &Value) -> Built<Vec<Value>> {
        let width = value.width()?;
        match value.as_constant() {
            Some(known) => Ok((0..width).map(|bit| i64::from(known.bit(bit)).into()).collect()),
            None => self.decompose(value, width),
        }
    }

    /// `Σ field_i · 2^(i · width)`, for fields below `2^width`.
    pub fn pack(&mut self, fields: &[Value], width: usize) -> Built {
        for field in fields {
            if field.width()? > width {
                return Err(BuildError::Misuse(format!("a value to pack could need more than {width} bits")));
            }
        }
        if fields.len().saturating_mul(width) > VALUE_BITS {
            return Err(BuildError::Overflow);
        }
        self.linear(fields.iter().enumerate().map(|(i, field)| (I256::ONE << (i * width), field)))
    }

    /// Splits `value` into `count` fields of `width` bits, lowest first.
    pub fn unpack(&mut self, value: &Value, width: usize, count: usize) -> Built<Vec<Value>> {
        if width == 0 || count > VALUE_BITS || value.width()? > width.saturating_mul(count) {
            return Err(BuildError::Misuse(format!("the value may not fit {count} fields of {width} bits")));
        }
        let bits = self.bits(value)?;
        let mut fields = bits.chunks(width).map(|bits| self.pack(bits, 1)).collect::<Built<Vec<_>>>()?;
        fields.resize(count, 0.into());
        Ok(fields)
    }

    /// 1 if `a ≥ b`, else 0.
    pub fn at_least(&mut self, a: &Value, b: &Value) -> Built {
        let gap = self.linear_unchecked([(I256::ONE, a), (I256::MINUS_ONE, b)])?;
        if !gap.low.is_negative() || gap.high.is_negative() {
            return Ok(i64::from(!gap.low.is_negative()).into());
        }
        let width = gap.high.max(-gap.low - I256::ONE).into_raw().bit_len();
        let shifted = self.linear_unchecked([(I256::ONE, &gap), (I256::ONE << width, &1.into())])?;
        Ok(self.decompose(&shifted, width + 1)?.swap_remove(width))
    }

    /// 1 if `a < b`, else 0.
    pub fn less(&mut self, a: &Value, b: &Value) -> Built {
        let at_least = self.at_least(a, b)?;
        self.not(&at_least)
    }

    /// 1 if `a = b`, else 0, by two comparisons. [`Self::is_equal`] is cheaper.
    pub fn equal(&mut self, a: &Value, b: &Value) -> Built {
        let sides = [self.at_least(a, b)?, self.at_least(b, a)?, (-1).into()];
        Ok(self.sum(&sides)?.within(I256::ZERO, I256::ONE))
    }

    /// The smaller of the two.
    pub fn min(&mut self, a: &Value, b: &Value) -> Built {
        let a_is_larger = self.at_least(a, b)?;
        Ok(self.select(&a_is_larger, b, a)?.within(I256::MIN, a.high.min(b.high)))
    }

    /// The larger of the two.
    pub fn max(&mut self, a: &Value, b: &Value) -> Built {
        let a_is_larger = self.at_least(a, b)?;
        Ok(self.select(&a_is_larger, a, b)?.within(a.low.max(b.low), I256::MAX))
    }

    /// `|a|`.
    pub fn abs(&mut self, a: &Value) -> Built {
        let negated = self.sub(&0.into(), a)?;
        let positive = self.at_least(a, &0.into())?;
        Ok(self.select(&positive, a, &negated)?.within(I256::ZERO, I256::MAX))
    }
}
