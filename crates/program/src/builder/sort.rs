//! Sorting, by a fixed network of comparisons and swaps. It takes no hint of its own.

use alloy_primitives::I256;

use super::{BuildError, Builder, Built, Row, Value};

/// Up to this many, a tournament finds the largest more cheaply than a sort does.
pub(crate) const FEW: usize = 16;

/// Two places of a list. After it, the earlier one holds the smaller key.
struct Comparator {
    earlier: usize,
    later: usize,
}

impl Builder {
    /// The rows in rising order of their keys. Those with equal keys keep their order.
    pub fn sort_by(&mut self, keys: &[Value], rows: &[Row]) -> Built<Vec<Row>> {
        let columns = self.keyed_columns(keys, rows)?;
        let network = merge_exchange(rows.len());
        self.spend(network.len() * (columns + 1), 0)?;

        // Each row starts with a rank, which orders by key and then by place. So no two are equal.
        let places = I256::unchecked_from(rows.len());
        let mut ranked = Vec::new();
        for (place, (key, row)) in keys.iter().zip(rows).enumerate() {
            let rank = self.linear([(places, key), (I256::unchecked_from(place), &1.into())])?;
            ranked.push([&[rank], &row[..]].concat());
        }
        for Comparator { earlier, later } in network {
            let [earlier, later] = ranked.get_disjoint_mut([earlier, later]).expect("a comparator has two places");
            let swap = self.at_least(&earlier[0], &later[0])?;
            for (a, b) in earlier.iter_mut().zip(later) {
                self.swap_if(&swap, a, b)?;
            }
        }
        Ok(ranked.into_iter().map(|row| row[1..].to_vec()).collect())
    }

    /// The `count` rows with the largest keys, largest first. Of equal ones, the earlier comes first.
    pub fn top_by(&mut self, keys: &[Value], rows: &[Row], count: usize) -> Built<Vec<Row>> {
        self.keyed_columns(keys, rows)?;
        if !(1..=rows.len()).contains(&count) {
            return Err(BuildError::Misuse("top_k needs a count from 1 to the list's length".into()));
        }
        if count > FEW {
            let falling = keys.iter().map(|key| self.sub(&0.into(), key)).collect::<Built<Vec<_>>>()?;
            let mut sorted = self.sort_by(&falling, rows)?;
            sorted.truncate(count);
            return Ok(sorted);
        }
        let least = Value::constant(keys.iter().map(|key| key.low).min().unwrap_or_default())?;
        let raised = keys.iter().map(|key| self.sub(key, &least)).collect::<Built<Vec<_>>>()?;
        let top = self.top_k(&raised, &vec![0.into(); keys.len()], count)?;
        top.iter().map(|ranked| self.at(rows, &ranked.index)).collect()
    }

    fn keyed_columns(&mut self, keys: &[Value], rows: &[Row]) -> Built<usize> {
        if keys.len() != rows.len() {
            return Err(BuildError::Misuse("each row needs one key".into()));
        }
        self.columns(rows)
    }

    fn swap_if(&mut self, swap: &Value, a: &mut Value, b: &mut Value) -> Built<()> {
        if let Some(known) = swap.as_constant() {
            if !known.is_zero() {
                std::mem::swap(a, b);
            }
            return Ok(());
        }
        let gap = self.sub(b, a)?;
        let shift = self.mul(swap, &gap)?;
        let new_a = self.linear_unchecked([(I256::ONE, &*a), (I256::ONE, &shift)])?.one_of([&*a, &*b]);
        let new_b = self.linear_unchecked([(I256::ONE, &*b), (I256::MINUS_ONE, &shift)])?.one_of([&*a, &*b]);
        *a = new_a;
        *b = new_b;
        Ok(())
    }
}

/// Batcher's merge exchange, which sorts any number of items in about `log² count / 2` layers.
fn merge_exchange(count: usize) -> Vec<Comparator> {
    let halvings = |from: usize| std::iter::successors(Some(from), |power| Some(power / 2)).take_while(|p| *p > 0);
    let half = count.next_power_of_two() / 2;
    let mut network = Vec::new();
    let mut add_layer = |distance: usize, stride: usize, side: usize| {
        let starts = (0..count.saturating_sub(distance)).filter(|place| place & stride == side);
        network.extend(starts.map(|earlier| Comparator { earlier, later: earlier + distance }));
    };
    // After each stride, places that are that far apart are in order.
    for stride in halvings(half) {
        add_layer(stride, stride, 0);
        for reach in halvings(half).take_while(|reach| *reach > stride) {
            add_layer(reach - stride, stride, stride);
        }
    }
    network
}
