//! Division of signed values, and square roots. Both round down.

use alloy_primitives::I256;

use super::{Builder, Built, Value};

impl Builder {
    /// The quotient rounded down, and the remainder, which has the divisor's sign. By zero, both are zero.
    pub fn divide_floor(&mut self, dividend: &Value, divisor: &Value) -> Built<(Value, Value)> {
        let upright = self.at_least(divisor, &0.into())?;
        let dividend = self.negate_unless(&upright, dividend)?;
        let divisor = self.negate_unless(&upright, divisor)?.within(I256::ZERO, I256::MAX);
        let (quotient, remainder) = self.divide_signed(&dividend, &divisor)?;
        Ok((quotient, self.negate_unless(&upright, &remainder)?))
    }

    /// The same, for a divisor that cannot be negative. If `−1 − a = q·b + r`, then `a = (−1 − q)·b + (b − 1 − r)`.
    fn divide_signed(&mut self, dividend: &Value, divisor: &Value) -> Built<(Value, Value)> {
        if !dividend.low.is_negative() {
            return self.divide(dividend, divisor);
        }
        let negative = self.less(dividend, &0.into())?;
        let mirrored = self.sub(&(-1).into(), dividend)?;
        let magnitude = self.select(&negative, &mirrored, dividend)?.within(I256::ZERO, I256::MAX);
        let (quotient, remainder) = self.divide(&magnitude, divisor)?;

        let defined = self.at_least(divisor, &1.into())?;
        let mirror = self.and(&negative, &defined)?;
        let mirrored_quotient = self.sub(&(-1).into(), &quotient)?;
        let top = self.sub(divisor, &1.into())?;
        let mirrored_remainder = self.sub(&top, &remainder)?;
        let quotient = self.select(&mirror, &mirrored_quotient, &quotient)?;
        let remainder = self.select(&mirror, &mirrored_remainder, &remainder)?;
        Ok((quotient, remainder.within(I256::ZERO, top.high.max(I256::ZERO))))
    }

    fn negate_unless(&mut self, keep: &Value, value: &Value) -> Built {
        let negated = self.sub(&0.into(), value)?;
        self.select(keep, value, &negated)
    }

    /// The square root of a value that cannot be negative, rounded down.
    pub fn sqrt(&mut self, value: &Value) -> Built {
        let most = self.root_by_digits(&Value::constant(value.high)?)?;
        Ok(self.root_by_digits(value)?.within(I256::ZERO, most.high))
    }

    /// Takes two bits a step. After each, `root² + rest` is the number read so far, and `rest ≤ 2·root`.
    fn root_by_digits(&mut self, value: &Value) -> Built {
        let two = I256::ONE << 1;
        let four = I256::ONE << 2;
        let bits = self.bits(value)?;
        self.spend(bits.len(), 0)?;
        let mut root = Value::from(0);
        let mut rest = Value::from(0);
        for pair in bits.chunks(2).rev() {
            let digit = self.pack(pair, 1)?;
            let widened = self.linear([(four, &rest), (I256::ONE, &digit)])?;
            let step = self.linear([(four, &root), (I256::ONE, &1.into())])?;
            let fits = self.at_least(&widened, &step)?;
            let taken = self.mul(&fits, &step)?;
            root = self.linear([(two, &root), (I256::ONE, &fits)])?;
            rest = self.sub(&widened, &taken)?.within(I256::ZERO, root.high * two);
        }
        Ok(root)
    }
}
