//! Top-k on shares. Items meet in heats, all against all, and each heat's best go on. Wide heats
//! take more comparisons than a knockout, but far fewer network rounds.

use ampc_mpc::{Error, shamir};
use ampc_snark::Curve;
use ark_ff::{AdditiveGroup, Field, batch_inversion};

use super::lockstep::both;
use super::{Bounded, Gadgets};

/// This many items meet in one last heat, which saves a stage.
const WIDE_FINAL: usize = 24;
/// With more contests than this, that would cost more in traffic than it saves in waiting.
const FEW_CONTESTS: usize = 4;

/// `[key, payload]`.
type Item<F> = [F; 2];

pub(crate) struct Contest<F> {
    /// Keys are distinct, and below `2^width`.
    pub items: Vec<Item<F>>,
    pub width: usize,
    pub count: usize,
}

/// Shares of a random `r` that is not zero, for one item of a heat.
struct Ladder<F> {
    /// `r⁰`, `r¹` and so on, one for each place in the heat.
    powers: Vec<F>,
    inverse: F,
}

/// The most items in a heat from which `count` go on.
pub(crate) fn heat_size(count: usize) -> usize {
    (3 * count).max(9)
}

impl<C: Curve> Gadgets<'_, C> {
    /// Each contest's top, largest key first.
    pub async fn tournaments(&self, mut contests: Vec<Contest<C::Scalar>>) -> Result<Vec<Vec<Item<C::Scalar>>>, Error> {
        let widest_final = if contests.len() <= FEW_CONTESTS { WIDE_FINAL } else { 0 };
        let mut running: Vec<usize> = (0..contests.len()).collect();
        while !running.is_empty() {
            let mut owners = Vec::new();
            let mut heats = Vec::new();
            running.retain(|&owner| {
                let Contest { items, width, count } = &mut contests[owner];
                let parts = if items.len() <= widest_final { 1 } else { items.len().div_ceil(heat_size(*count)) };
                for heat in items.chunks(items.len().div_ceil(parts)) {
                    heats.push(Contest { items: heat.to_vec(), width: *width, count: heat.len().min(*count) });
                    owners.push(owner);
                }
                items.clear();
                parts > 1
            });
            for (owner, best) in owners.into_iter().zip(self.heats(&heats).await?) {
                contests[owner].items.extend(best);
            }
        }
        Ok(contests.into_iter().map(|contest| contest.items).collect())
    }

    async fn heats(&self, heats: &[Contest<C::Scalar>]) -> Result<Vec<Vec<Item<C::Scalar>>>, Error> {
        let powers = self.powers_of_places(heats).await?;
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
        let products = self.multiply(pairs).await;
        let mut products = products.as_chunks::<2>().0.iter();
        let mut pick =
            |size: usize| products.by_ref().take(size).fold([C::Scalar::ZERO; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        Ok(heats.iter().map(|heat| (0..heat.count).map(|_| pick(heat.items.len())).collect()).collect())
    }

    /// The first powers of each item's place. A place is never zero, so `place / r` is uniform and can be
    /// opened. The powers of `r` are made while the items are compared.
    async fn powers_of_places(&self, heats: &[Contest<C::Scalar>]) -> Result<Vec<Vec<C::Scalar>>, Error> {
        let lengths: Vec<usize> = heats.iter().flat_map(|heat| vec![heat.items.len(); heat.items.len()]).collect();
        let (places, ladders) = both(self.places(heats), self.ladders(&lengths)).await;
        let mut ladders = ladders?;
        let ratios = self.open_products(places?.into_iter().zip(ladders.iter().map(|ladder| ladder.inverse))).await;
        for (ladder, ratio) in ladders.iter_mut().zip(ratios) {
            let mut scale = C::Scalar::ONE;
            for power in &mut ladder.powers {
                *power *= scale;
                scale *= ratio;
            }
        }
        Ok(ladders.into_iter().map(|ladder| ladder.powers).collect())
    }

    /// Each item's place in its heat, from 1.
    async fn places(&self, heats: &[Contest<C::Scalar>]) -> Result<Vec<C::Scalar>, Error> {
        let mut places = Vec::new();
        let mut matches = Vec::new();
        let mut gaps = Vec::new();
        for heat in heats {
            let first = places.len();
            places.resize(first + heat.items.len(), C::Scalar::ONE);
            for (i, [key, _]) in heat.items.iter().enumerate() {
                for (j, [rival, _]) in heat.items[..i].iter().enumerate() {
                    matches.push((first + i, first + j));
                    gaps.push(Bounded { value: *key - rival, width: heat.width });
                }
            }
        }
        for ((a, b), a_won) in matches.into_iter().zip(self.non_negative(&gaps).await?) {
            places[a] += C::Scalar::ONE - a_won;
            places[b] += a_won;
        }
        Ok(places)
    }

    /// A ladder with at least each of these `lengths`. Its inverse is `s / (r·s)`, for another random `s`.
    async fn ladders(&self, lengths: &[usize]) -> Result<Vec<Ladder<C::Scalar>>, Error> {
        let bases = self.random(lengths.len())?;
        let partners = self.random(lengths.len())?;
        let pairs = bases.iter().copied().zip(partners.iter().copied());
        let (mut scales, powers) = both(self.open_products(pairs), self.powers(&bases, lengths)).await;
        batch_inversion(&mut scales);
        let inverses = partners.iter().zip(scales).map(|(partner, scale)| *partner * scale);
        Ok(powers.into_iter().zip(inverses).map(|(powers, inverse)| Ladder { powers, inverse }).collect())
    }

    /// For each of `bases`, at least as many powers as its place in `lengths` says, from the zeroth.
    async fn powers(&self, bases: &[C::Scalar], lengths: &[usize]) -> Vec<Vec<C::Scalar>> {
        let mut lists: Vec<_> = bases.iter().map(|base| vec![C::Scalar::ONE, *base]).collect();
        loop {
            let growth =
                |(list, length): (&Vec<C::Scalar>, &usize)| length.saturating_sub(list.len()).min(list.len() - 1);
            let growths: Vec<usize> = lists.iter().zip(lengths).map(growth).collect();
            if growths.iter().all(|growth| *growth == 0) {
                return lists;
            }
            let mut pairs = Vec::new();
            for (list, growth) in lists.iter().zip(&growths) {
                pairs.extend(list[1..=*growth].iter().map(|low| (*low, list[list.len() - 1])));
            }
            let mut products = self.multiply(pairs).await.into_iter();
            lists.iter_mut().zip(growths).for_each(|(list, growth)| list.extend(products.by_ref().take(growth)));
        }
    }
}
