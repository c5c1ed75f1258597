//! Equality in two constraints.

use alloy_primitives::I256;

use super::{Builder, Built, Value};
use crate::SLACK;
use crate::graph::Op;

impl Builder {
    /// 1 if `a = b`, else 0. It is [`Self::equal`] in two constraints, whatever the widths.
    pub fn is_equal(&mut self, a: &Value, b: &Value) -> Built {
        let gap = self.linear_unchecked([(I256::ONE, a), (I256::MINUS_ONE, b)])?;
        if gap.low.is_positive() || gap.high.is_negative() {
            return Ok(0.into());
        }
        if gap.as_constant().is_some() {
            return Ok(1.into());
        }
        if let Some(flag) = self.known_zeros.get(&gap.sum) {
            return Ok(Value::wire(*flag, I256::ZERO, I256::ONE));
        }
        let width = gap.high.max(-gap.low).into_raw().bit_len();
        // The gap is in both constraints, and `push` counts it once.
        self.spend(gap.sum.len(), 0)?;
        let flag = self.push(Op::IsZero { value: gap.operand(), width }, 2 * width + SLACK + 2)?;
        self.known_zeros.insert(gap.sum, flag);
        Ok(Value::wire(flag, I256::ZERO, I256::ONE))
    }
}
