//! Integer division.

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, VALUE_BITS, Value};
use crate::graph::Op;

impl Builder {
    /// The quotient and the remainder of values that cannot be negative. By zero, both are zero.
    pub fn divide(&mut self, dividend: &Value, divisor: &Value) -> Built<(Value, Value)> {
        let widths = (dividend.width()?, divisor.width()?);
        if widths.0 == 0 || widths.1 == 0 {
            return Ok((0.into(), 0.into()));
        }
        match (dividend.as_constant(), divisor.as_constant()) {
            (Some(a), Some(b)) => return Ok((Value::constant(a / b)?, Value::constant(a % b)?)),
            (_, Some(b)) if b.into_raw().is_power_of_two() => return self.split(dividend, widths.1 - 1),
            _ => {}
        }
        // This keeps quotient · divisor far below the modulus, so the constraints hold as integers.
        if widths.0 + widths.1 > VALUE_BITS {
            return Err(BuildError::Overflow);
        }
        let defined = self.at_least(divisor, &1.into())?;
        let a = self.mul(dividend, &defined)?;
        let b = self.select(&defined, divisor, &1.into())?.within(I256::ONE, I256::MAX);

        let op = Op::Quotient { dividend: a.operand(), divisor: b.operand(), widths };
        let quotient = Value::wire(self.push(op, 800 + 8 * widths.0 + 24 * widths.1)?, I256::ZERO, a.high / b.low);
        self.decompose(&quotient, quotient.width()?)?;
        let product = self.mul(&quotient, &b)?;
        let remainder = self.sub(&a, &product)?;
        let room =
            self.linear_unchecked([(I256::ONE, &b), (I256::MINUS_ONE, &remainder), (I256::MINUS_ONE, &1.into())])?;
        self.decompose(&remainder, widths.1)?;
        self.decompose(&room, widths.1)?;
        Ok((quotient, remainder.within(I256::ZERO, b.high - I256::ONE)))
    }

    /// `dividend / divisor` with `fraction` bits after the point, rounded down.
    pub fn divide_fixed(&mut self, dividend: &Value, divisor: &Value, fraction: usize) -> Built {
        let scaled = self.mul(dividend, &Value::power_of_two(fraction)?)?;
        Ok(self.divide(&scaled, divisor)?.0)
    }

    /// The part of `value` above its lowest `shift` bits, and those bits.
    fn split(&mut self, value: &Value, shift: usize) -> Built<(Value, Value)> {
        let bits = self.bits(value)?;
        let (low, high) = bits.split_at(shift.min(bits.len()));
        Ok((self.pack(high, 1)?.within(I256::ZERO, value.high >> shift), self.pack(low, 1)?))
    }
}
