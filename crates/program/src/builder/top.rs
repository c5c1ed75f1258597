//! Top-k. On shares it is a tournament; the constraints only check the claimed result.

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, Value};
use crate::SLACK;
use crate::gadgets::heat_size;
use crate::graph::{Op, Wire};

/// One of the largest values, with its place in the list and its tag.
#[derive(Debug, Clone)]
pub struct Ranked {
    /// The value.
    pub value: Value,
    /// Its place in the list, from 0.
    pub index: Value,
    /// Its tag.
    pub tag: Value,
}

impl Builder {
    /// The `count` largest of `values`, largest first; of equal ones, the earlier first. Each
    /// value's tag comes along.
    pub fn top_k(&mut self, values: &[Value], tags: &[Value], count: usize) -> Built<Vec<Ranked>> {
        if tags.len() != values.len() || !(1..=values.len()).contains(&count) {
            return Err(BuildError::Misuse(
                "top_k needs a tag for each value, and a count from 1 to their number".into(),
            ));
        }
        values.iter().chain(tags).try_for_each(|value| value.width().map(drop))?;
        let highest = |list: &[Value]| list.iter().map(|value| value.high).max().unwrap_or_default();
        let (value_max, tag_max, last) = (highest(values), highest(tags), I256::unchecked_from(values.len() - 1));
        let [value_bits, tag_bits, order_bits] = [value_max, tag_max, last].map(|max| max.into_raw().bit_len());
        let width = value_bits + order_bits;

        // A key orders by value and then by place, so no two are equal. A payload is key and tag.
        let mut items = Vec::new();
        for (place, (value, tag)) in values.iter().zip(tags).enumerate() {
            let key =
                self.linear([(I256::ONE << order_bits, value), (last - I256::unchecked_from(place), &1.into())])?;
            let payload = self.linear([(I256::ONE << tag_bits, &key), (I256::ONE, tag)])?;
            items.push([key, payload]);
        }
        let work = values.len() * heat_size(count).min(values.len()) * (3 * width + SLACK);
        let operands = items.iter().map(|item| item.each_ref().map(Value::operand)).collect();
        let first = self.push(Op::Top { items: operands, width, count }, work)?;

        let mut keys: Vec<Value> = Vec::new();
        let mut ranked = Vec::new();
        for rank in 0..count as Wire {
            let claim = |wire, bits: usize| Value::wire(first + wire, I256::ZERO, (I256::ONE << bits) - I256::ONE);
            let (key, payload) = (claim(2 * rank, width), claim(2 * rank + 1, width + tag_bits));
            let bits = self.decompose(&payload, width + tag_bits)?;
            let (tag, key_bits) = bits.split_at(tag_bits);
            let (tag, order) = (self.pack(tag, 1)?, self.pack(&key_bits[..order_bits], 1)?);
            let value = self.pack(&key_bits[order_bits..], 1)?;
            let mismatch =
                self.linear([(I256::ONE << order_bits, &value), (I256::ONE, &order), (I256::MINUS_ONE, &key)])?;
            self.require_zero(&mismatch)?;
            self.require_among(&payload, items.iter().map(|[_, payload]| payload))?;
            if let Some(above) = keys.last() {
                let lead = self.linear([(I256::ONE, above), (I256::MINUS_ONE, &key), (I256::MINUS_ONE, &1.into())])?;
                self.decompose(&lead, width)?;
            }
            keys.push(key);
            let index = self.sub(&Value::constant(last)?, &order)?.within(I256::ZERO, last);
            ranked.push(Ranked {
                value: value.within(I256::ZERO, value_max),
                index,
                tag: tag.within(I256::ZERO, tag_max),
            });
        }

        // The claimed keys are distinct members. If just `count` keys reach the last, they are the top.
        if count < values.len() {
            let mut reach =
                items.iter().map(|[key, _]| self.at_least(key, &keys[count - 1])).collect::<Built<Vec<_>>>()?;
            reach.push((-(count as i64)).into());
            let excess = self.linear_unchecked(reach.iter().map(|flag| (I256::ONE, flag)))?;
            self.require_zero(&excess)?;
        }
        Ok(ranked)
    }

    /// Constrains the product of the differences to zero.
    fn require_among<'a>(&mut self, value: &Value, list: impl Iterator<Item = &'a Value>) -> Built<()> {
        let gap = |item| self.linear_unchecked([(I256::ONE, value), (I256::MINUS_ONE, item)]);
        let mut factors = list.map(gap).collect::<Built<Vec<_>>>()?;
        while factors.len() > 1 {
            let join = |pair: &[Value]| match pair {
                [a, b] => Ok(Value::wire(self.product(a, b)?, I256::MIN, I256::MAX)),
                _ => Ok(pair[0].clone()),
            };
            factors = factors.chunks(2).map(join).collect::<Built<_>>()?;
        }
        self.require_zero(&factors[0])
    }
}
