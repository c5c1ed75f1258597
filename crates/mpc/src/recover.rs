//! Catching up: gives every member shares of committed values that only some members hold.
//!
//! The holders open value + r for a fresh shared r. Only `t + 1` good holders are certain, too
//! few to outvote liars, so the result is checked against the commitment instead.

use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;

use crate::open::weighted_sum;
use crate::{Backend, Error, Shares, decode, shamir, wire};

/// A commitment `Σ word_j · base_j`, and this node's shares of the words if it has them.
pub struct Committed<G: CurveGroup> {
    pub bases: Vec<G::Affine>,
    pub commitment: G::Affine,
    pub shares: Option<Vec<G::ScalarField>>,
}

impl<G: CurveGroup> Shares<'_, G> {
    /// Fresh shares of each item's words. Consumes one random value a word.
    pub fn recover(&mut self, items: &[Committed<G>]) -> Result<Vec<Vec<G::ScalarField>>, Error> {
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let masks = items.iter().map(|item| self.random(item.bases.len())).collect::<Result<Vec<_>, _>>()?;
        let hidden: Vec<G> = items.iter().zip(&masks).map(|(item, r)| weighted_sum(item.bases.iter(), r)).collect();
        let hidden = self.open_points(&hidden)?;

        let mut message = Vec::new();
        for (item, mask) in items.iter().zip(&masks) {
            message.push(u8::from(item.shares.is_some()));
            for (share, r) in item.shares.iter().flatten().zip(mask) {
                wire::push_scalar(&mut message, &(*share + r));
            }
        }
        self.party.broadcast(&message);

        // One item at a time, so that the holders who opened one are the first guess for the next.
        let (mut offers, mut holders, mut masked) = (vec![Vec::new(); items.len()], Vec::new(), Vec::new());
        while let Some(item) = items.get(masked.len()) {
            let target = hidden[masked.len()] + item.commitment;
            if let Some(words) = self.search(&offers[masked.len()], &item.bases, target, &mut holders) {
                masked.push(words);
                continue;
            }
            let (from, offer) = self.receive_decoded(|bytes| decode_offer(bytes, items))?;
            offers.iter_mut().zip(offer).for_each(|(offers, words)| offers.extend(words.map(|words| (from, words))));
        }
        let unmask = |(sum, mask): (Vec<G::ScalarField>, Vec<G::ScalarField>)| {
            sum.iter().zip(mask).map(|(sum, r)| *sum - r).collect()
        };
        Ok(masked.into_iter().zip(masks).map(unmask).collect())
    }

    /// The words behind `t + 1` offers, if some such subset opens `target`. It tries the nodes in
    /// `holders` first, and leaves there the ones that did.
    fn search(
        &mut self,
        offers: &[(usize, Vec<G::ScalarField>)],
        bases: &[G::Affine],
        target: G,
        holders: &mut Vec<usize>,
    ) -> Option<Vec<G::ScalarField>> {
        let guess: Vec<usize> = (0..offers.len()).filter(|&i| holders.contains(&offers[i].0)).collect();
        let mut opens = |subset: &Vec<usize>| {
            let (nodes, vectors): (Vec<usize>, Vec<_>) = subset.iter().map(|&i| (offers[i].0, &offers[i].1)).unzip();
            let words = shamir::combine(&shamir::weights(&nodes, G::ScalarField::ZERO), &vectors);
            (weighted_sum::<G>(bases.iter(), &words) == target).then_some(words).inspect(|_| *holders = nodes)
        };
        let size = self.party.threshold + 1;
        let guessed = (guess.len() == size).then(|| opens(&guess)).flatten();
        guessed.or_else(|| decode::subsets(offers.len(), size, &mut self.rng).iter().find_map(opens))
    }
}

fn decode_offer<G: CurveGroup>(mut bytes: &[u8], items: &[Committed<G>]) -> Option<Vec<Option<Vec<G::ScalarField>>>> {
    let mut offer = Vec::with_capacity(items.len());
    for item in items {
        offer.push(match bytes.split_off_first()? {
            0 => None,
            _ => {
                let words = bytes.split_off(..item.bases.len() * wire::scalar_size::<G::ScalarField>())?;
                Some(wire::decode_scalars(words, item.bases.len())?)
            }
        });
    }
    bytes.is_empty().then_some(offer)
}
