//! Reading and writing a list at a secret index.

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, Value};

/// The numbers of one item of a list. All rows of a list are equally long.
pub type Row = Vec<Value>;

impl Builder {
    /// `count` flags, of which the one at `index` is 1. All are 0 if the index is out of range.
    pub fn one_hot(&mut self, index: &Value, count: usize) -> Built<Vec<Value>> {
        self.spend(count, 0)?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let last = Value::from(count as i64 - 1);
        let from_first = self.at_least(index, &0.into())?;
        let up_to_last = self.at_least(&last, index)?;
        let inside = self.and(&from_first, &up_to_last)?;
        let clipped = self.mul(index, &inside)?.within(I256::ZERO, last.high);

        // Each bit, from the highest, halves the run of places that a flag stands for.
        let mut flags = vec![inside];
        for (power, bit) in self.bits(&clipped)?.iter().enumerate().rev() {
            let mut halves = Vec::new();
            for flag in flags {
                let upper_start = (halves.len() + 1) << power;
                if upper_start >= count {
                    halves.push(flag);
                    continue;
                }
                let upper = self.mul(&flag, bit)?;
                halves.push(self.sub(&flag, &upper)?.within(I256::ZERO, I256::ONE));
                halves.push(upper);
            }
            flags = halves;
        }
        flags.resize(count, 0.into());
        Ok(flags)
    }

    /// The row at `index`, or zeros if the index is out of range.
    pub fn at(&mut self, rows: &[Row], index: &Value) -> Built<Row> {
        let columns = self.columns(rows)?;
        let flags = self.one_hot(index, rows.len())?;
        let may_miss = index.low.is_negative() || index.high >= I256::unchecked_from(rows.len());
        let mut picked = Row::new();
        for column in 0..columns {
            let mut parts = Vec::new();
            for (flag, row) in flags.iter().zip(rows) {
                parts.push(self.mul(flag, &row[column])?);
            }
            let total = self.linear_unchecked(parts.iter().map(|part| (I256::ONE, part)))?;
            let zero = Value::from(0);
            let candidates = rows.iter().map(|row| &row[column]).chain(may_miss.then_some(&zero));
            picked.push(total.one_of(candidates));
        }
        Ok(picked)
    }

    /// The rows, with `new` in place of the one at `index`. An index that is out of range changes nothing.
    pub fn update(&mut self, rows: &[Row], index: &Value, new: &[Value]) -> Built<Vec<Row>> {
        if self.columns(rows)? != new.len() && !rows.is_empty() {
            return Err(unequal_rows());
        }
        let flags = self.one_hot(index, rows.len())?;
        let mut updated = Vec::new();
        for (flag, row) in flags.iter().zip(rows) {
            updated.push(new.iter().zip(row).map(|(new, old)| self.select(flag, new, old)).collect::<Built<_>>()?);
        }
        Ok(updated)
    }

    /// The length of each row. It charges for a pass over them, which constants would otherwise get for free.
    pub(super) fn columns(&mut self, rows: &[Row]) -> Built<usize> {
        let columns = rows.first().map_or(0, Vec::len);
        self.spend(rows.len() * columns, 0)?;
        rows.iter().all(|row| row.len() == columns).then_some(columns).ok_or_else(unequal_rows)
    }
}

fn unequal_rows() -> BuildError {
    BuildError::Misuse("each row must have the same number of values".into())
}
