//! Random values. They are a fixed function of the clients' seeds, so the prover chooses nothing.
//!
//! A seed is read as a fraction from 0 to 1. A draw multiplies it by the number of outcomes, gives the
//! whole part, and keeps the fraction for the next draw.

use alloy_primitives::{I256, U256};

use super::{BuildError, Builder, Built, Row, VALUE_BITS, Value};
use crate::SLACK;

pub(crate) const SEED_BITS: usize = 160;
/// What one seed gives. The rest keeps its draws within 2^−40 of uniform.
const USABLE_BITS: usize = SEED_BITS - SLACK;
const DRAW_BITS: usize = VALUE_BITS - SEED_BITS;

/// The seeds that are not used up yet.
pub(crate) struct Seeds {
    /// Draws come from the last one.
    fractions: Vec<Value>,
    /// The number of outcomes of all its draws so far.
    outcomes: U256,
}

impl Seeds {
    /// Each must be uniform below `2^SEED_BITS`.
    pub fn new(fractions: Vec<Value>) -> Self {
        Self { fractions, outcomes: U256::ONE }
    }

    /// The fraction for a draw with at most this many outcomes.
    fn reserve(&mut self, outcomes: U256) -> Built<&mut Value> {
        self.outcomes *= outcomes;
        if self.outcomes > U256::ONE << USABLE_BITS {
            self.fractions.pop();
            self.outcomes = outcomes;
        }
        self.fractions.last_mut().ok_or_else(|| {
            BuildError::Misuse(format!(
                "this needs more seeds; declare them with `input_seeds(count)`. Each gives {USABLE_BITS} random bits"
            ))
        })
    }
}

impl Builder {
    /// A number from 0 to `count − 1`, or 0 if there is none.
    pub(crate) fn random(&mut self, seeds: &mut Seeds, count: &Value) -> Built {
        let count = self.max(count, &1.into())?;
        if count.high > I256::ONE << DRAW_BITS {
            return Err(BuildError::Misuse(format!("one draw has at most 2^{DRAW_BITS} outcomes; join several")));
        }
        let fraction = seeds.reserve(count.high.into_raw())?;
        let scaled = self.mul(fraction, &count)?;
        let (whole, rest) = self.divide(&scaled, &Value::power_of_two(SEED_BITS)?)?;
        *fraction = rest;
        Ok(whole)
    }

    /// The rows in a uniformly random order: each in turn joins the end, and swaps with a random place.
    pub(crate) fn shuffle(&mut self, seeds: &mut Seeds, rows: &[Row]) -> Built<Vec<Row>> {
        let columns = self.columns(rows)?;
        let mut shuffled: Vec<Row> = Vec::new();
        for row in rows {
            let places = shuffled.len() + 1;
            let place = self.random(seeds, &(places as i64).into())?;
            let flags = self.one_hot(&place, places)?;
            self.spend(places * columns, 0)?;
            let mut displaced = Row::new();
            for (column, new) in row.iter().enumerate() {
                let mut shifts = Vec::new();
                for (flag, earlier) in flags.iter().zip(&mut shuffled) {
                    let old = &earlier[column];
                    let gap = self.sub(new, old)?;
                    let shift = self.mul(flag, &gap)?;
                    let moved = self.linear_unchecked([(I256::ONE, old), (I256::ONE, &shift)])?;
                    earlier[column] = moved.one_of([old, new]);
                    shifts.push(shift);
                }
                let parts = shifts.iter().map(|shift| (I256::MINUS_ONE, shift)).chain([(I256::ONE, new)]);
                let candidates = rows[..places].iter().map(|row| &row[column]);
                displaced.push(self.linear_unchecked(parts)?.one_of(candidates));
            }
            shuffled.push(displaced);
        }
        Ok(shuffled)
    }
}
