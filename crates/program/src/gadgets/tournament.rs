//! Top-k on shares. Items meet in heats, all against all, and each heat's best go on. Wide heats
//! take more comparisons than a knockout, but far fewer network rounds.

use ampc_mpc::{Error, shamir};
use ampc_snark::Curve;
use ark_ff::{AdditiveGroup, Field};

use super::Gadgets;

/// `[key, payload]`.
type Item<F> = [F; 2];

pub(crate) struct Contest<F> {
    /// Keys are distinct, and below `2^width`.
    pub items: Vec<Item<F>>,
    pub width: usize,
    pub count: usize,
}

/// The most items in a heat from which `count` go on.
pub(crate) fn heat_size(count: usize) -> usize {
    (3 * count).max(9)
}

impl<C: Curve> Gadgets<'_, C> {
    /// Each contest's top, largest key first.
    pub fn tournaments(&mut self, mut contests: Vec<Contest<C::Scalar>>) -> Result<Vec<Vec<Item<C::Scalar>>>, Error> {
        let mut running: Vec<usize> = (0..contests.len()).collect();
        while !running.is_empty() {
            let (mut owners, mut heats) = (Vec::new(), Vec::new());
            running.retain(|&owner| {
                let Contest { items, width, count } = &mut contests[owner];
                let parts = items.len().div_ceil(heat_size(*count));
                for heat in items.chunks(items.len().div_ceil(parts)) {
                    heats.push(Contest { items: heat.to_vec(), width: *width, count: heat.len().min(*count) });
                    owners.push(owner);
                }
                items.clear();
                parts > 1
            });
            for (owner, best) in owners.into_iter().zip(self.heats(&heats)?) {
                contests[owner].items.extend(best);
            }
        }
        Ok(contests.into_iter().map(|contest| contest.items).collect())
    }

    fn heats(&mut self, heats: &[Contest<C::Scalar>]) -> Result<Vec<Vec<Item<C::Scalar>>>, Error> {
        let places = self.places(heats)?;
        let powers = self.powers(places)?;
        let mut powers = &powers[..];
        let mut pairs = Vec::new();
        for heat in heats {
            let own = powers.split_off(..heat.items.len()).expect("one list of powers an item");
            // The polynomial that is 1 at one place and 0 at the others picks that place's item.
            let places: Vec<usize> = (0..heat.items.len()).collect();
            for picker in &shamir::basis::<C::Scalar>(&places)[..heat.count] {
                for (item, powers) in heat.items.iter().zip(own) {
                    let picked: C::Scalar = picker.iter().zip(powers).map(|(c, power)| *c * power).sum();
                    pairs.extend(item.map(|part| (picked, part)));
                }
            }
        }
        let products = self.multiply(pairs)?;
        let mut products = products.as_chunks::<2>().0.iter();
        let mut pick =
            |size: usize| products.by_ref().take(size).fold([C::Scalar::ZERO; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        Ok(heats.iter().map(|heat| (0..heat.count).map(|_| pick(heat.items.len())).collect()).collect())
    }

    /// Each item's place in its heat, from 1, with the heat's size.
    fn places(&mut self, heats: &[Contest<C::Scalar>]) -> Result<Vec<(C::Scalar, usize)>, Error> {
        let (mut places, mut matches, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        for heat in heats {
            let first = places.len();
            places.resize(first + heat.items.len(), (C::Scalar::ONE, heat.items.len()));
            for (i, a) in heat.items.iter().enumerate() {
                for (j, b) in heat.items[..i].iter().enumerate() {
                    matches.push((first + i, first + j));
                    gaps.push((a[0] - b[0], heat.width));
                }
            }
        }
        for ((a, b), a_won) in matches.into_iter().zip(self.non_negative(&gaps)?) {
            places[a].0 += C::Scalar::ONE - a_won;
            places[b].0 += a_won;
        }
        Ok(places)
    }

    /// At least the first `count` powers of each `(value, count)`, from the zeroth.
    fn powers(&mut self, items: Vec<(C::Scalar, usize)>) -> Result<Vec<Vec<C::Scalar>>, Error> {
        let mut lists: Vec<_> = items.iter().map(|(value, _)| vec![C::Scalar::ONE, *value]).collect();
        loop {
            let growth = |(list, (_, count)): (&Vec<C::Scalar>, &(C::Scalar, usize))| {
                count.saturating_sub(list.len()).min(list.len() - 1)
            };
            let growths: Vec<usize> = lists.iter().zip(&items).map(growth).collect();
            if growths.iter().all(|growth| *growth == 0) {
                return Ok(lists);
            }
            let pairs = lists
                .iter()
                .zip(&growths)
                .flat_map(|(list, growth)| list[1..=*growth].iter().map(|low| (*low, list[list.len() - 1])));
            let mut products = self.multiply(pairs)?.into_iter();
            lists.iter_mut().zip(growths).for_each(|(list, growth)| list.extend(products.by_ref().take(growth)));
        }
    }
}
