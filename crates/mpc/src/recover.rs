//! Catching up: gives every member shares of committed values that only some members hold.
//!
//! The holders open value + r for a fresh shared r. Only `t + 1` good holders are certain, too few to
//! outvote liars, so the result is checked against the commitment instead. If it misses, each offer is
//! checked on its own, against the commitments to the sharing's coefficients that `t + 1` holders give.

use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;

use crate::open::weighted_sum;
use crate::points::Confirmed;
use crate::{Backend, Error, Shares, decode, shamir, wire};

/// A commitment `Σ word_j · base_j`, and this node's shares of the words if it has them.
pub struct Committed<G: CurveGroup> {
    /// One for each word.
    pub bases: Vec<G::Affine>,
    /// The public commitment.
    pub commitment: G::Affine,
    /// One for each word.
    pub shares: Option<Vec<G::ScalarField>>,
}

/// What one holder sends of one item.
struct Offer<G: CurveGroup> {
    from: usize,
    /// Its shares of value + r.
    words: Vec<G::ScalarField>,
    /// The commitments to the sharing's `t` higher coefficients, or nothing if it lacks them.
    sharing: Vec<u8>,
    /// Whether it has passed the check on its own.
    checked: bool,
}

/// The flag before an item in a message.
const NOT_HELD: u8 = 0;
const HELD: u8 = 1;
const HELD_WITH_SHARING: u8 = 2;

impl<G: CurveGroup> Shares<'_, G> {
    /// Fresh shares of each item's words. Consumes one random value a word. Liars among the holders
    /// make it search, which is slow in a large committee: prefer [`Self::recover_with`].
    pub fn recover(&mut self, items: &[Committed<G>]) -> Result<Vec<Vec<G::ScalarField>>, Error> {
        self.recover_with(items, &[])
    }

    /// The same with no search, given for each item the commitments to its sharing's `t` higher coefficients.
    pub fn recover_with(
        &mut self,
        items: &[Committed<G>],
        sharings: &[Vec<G::Affine>],
    ) -> Result<Vec<Vec<G::ScalarField>>, Error> {
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let t = self.party.threshold;
        let masks = items.iter().map(|item| self.random(item.bases.len())).collect::<Result<Vec<_>, _>>()?;
        let hidden: Vec<G> = items.iter().zip(&masks).map(|(item, r)| weighted_sum(item.bases.iter(), r)).collect();
        let hidden = self.open_group(&hidden)?;
        let message = encode_offers(items, sharings, &masks, t);
        self.party.broadcast(&message);

        let mut offers: Vec<Vec<Offer<G>>> = items.iter().map(|_| Vec::new()).collect();
        let mut fresh = Vec::new();
        for (position, (item, mask_commitment)) in items.iter().zip(hidden.secrets()).enumerate() {
            let mut search = Search { item, position, target: mask_commitment + item.commitment, polynomial: None };
            let masked = loop {
                if let Some(words) = self.open_item(&mut search, &mut offers[position], &hidden) {
                    break words;
                }
                let (from, bytes) = self.party.receive()?;
                let decoded = self.decoded(from, || decode_offers(from, &bytes, items, t)).unwrap_or_default();
                offers.iter_mut().zip(decoded).for_each(|(offers, offer)| offers.extend(offer));
            };
            fresh.push(masked.iter().zip(&masks[position]).map(|(sum, r)| *sum - r).collect());
        }
        Ok(fresh)
    }

    /// The words of value + r, if the offers so far give them.
    fn open_item(
        &mut self,
        search: &mut Search<'_, G>,
        offers: &mut Vec<Offer<G>>,
        hidden: &Confirmed<G>,
    ) -> Option<Vec<G::ScalarField>> {
        let t = self.party.threshold;
        offers.retain(|offer| !self.liars.contains(&offer.from));
        if let Some(words) = search.opened_by(offers.get(..=t)?.iter()) {
            return Some(words);
        }
        if search.polynomial.is_none() {
            search.polynomial = search.vouched_polynomial(offers, hidden, t);
        }
        let Some(polynomial) = &search.polynomial else {
            // Holders that have the commitments can be waited for. Only those that lack them need a search.
            let bare: Vec<&Offer<G>> = offers.iter().filter(|offer| offer.sharing.is_empty()).collect();
            let subsets = decode::subsets(bare.len(), t + 1, &mut self.rng);
            return subsets.iter().find_map(|subset| search.opened_by(subset.iter().map(|place| bare[*place])));
        };
        for offer in offers.iter_mut().filter(|offer| !offer.checked) {
            offer.checked = weighted_sum::<G>(search.item.bases.iter(), &offer.words)
                == shamir::evaluate_points(polynomial, offer.from);
            self.liars.extend((!offer.checked).then_some(offer.from));
        }
        offers.retain(|offer| offer.checked);
        search.opened_by(offers.get(..=t)?.iter())
    }
}

/// The opening of one item.
struct Search<'a, G: CurveGroup> {
    item: &'a Committed<G>,
    position: usize,
    /// The commitment to value + r.
    target: G,
    /// The commitments to the coefficients of its sharing, once they are needed and known.
    polynomial: Option<Vec<G>>,
}

impl<G: CurveGroup> Search<'_, G> {
    /// The words behind `t + 1` offers, if they open the target.
    fn opened_by<'o>(&self, offers: impl Iterator<Item = &'o Offer<G>>) -> Option<Vec<G::ScalarField>> {
        let (nodes, vectors): (Vec<usize>, Vec<_>) = offers.map(|offer| (offer.from, &offer.words)).unzip();
        let words = shamir::combine(&shamir::weights(&nodes, G::ScalarField::ZERO), &vectors);
        (weighted_sum::<G>(self.item.bases.iter(), &words) == self.target).then_some(words)
    }

    /// If `t + 1` holders, and so an honest one, give the same sharing: its sum with the mask's.
    fn vouched_polynomial(&self, offers: &[Offer<G>], hidden: &Confirmed<G>, t: usize) -> Option<Vec<G>> {
        let vouched = |offer: &&Offer<G>| offers.iter().filter(|other| other.sharing == offer.sharing).count() > t;
        let offer = offers.iter().filter(|offer| !offer.sharing.is_empty()).find(vouched)?;
        let own = std::iter::once(self.item.commitment).chain(wire::decode_points::<G>(&offer.sharing, t)?);
        Some(hidden.coefficients(self.position).into_iter().zip(own).map(|(mask, own)| mask + own).collect())
    }
}

fn encode_offers<G: CurveGroup>(
    items: &[Committed<G>],
    sharings: &[Vec<G::Affine>],
    masks: &[Vec<G::ScalarField>],
    t: usize,
) -> Vec<u8> {
    let mut message = Vec::new();
    for (position, (item, mask)) in items.iter().zip(masks).enumerate() {
        let Some(shares) = &item.shares else {
            message.push(NOT_HELD);
            continue;
        };
        let sharing = sharings.get(position).filter(|sharing| sharing.len() == t);
        message.push(if sharing.is_some() { HELD_WITH_SHARING } else { HELD });
        for (share, r) in shares.iter().zip(mask) {
            wire::push_scalar(&mut message, &(*share + r));
        }
        let points: Vec<G> = sharing.into_iter().flatten().map(|point| G::from(*point)).collect();
        message.extend(wire::encode_points(&points));
    }
    message
}

fn decode_offers<G: CurveGroup>(
    from: usize,
    mut bytes: &[u8],
    items: &[Committed<G>],
    t: usize,
) -> Option<Vec<Option<Offer<G>>>> {
    let mut offers = Vec::with_capacity(items.len());
    for item in items {
        let points = match *bytes.split_off_first()? {
            NOT_HELD => {
                offers.push(None);
                continue;
            }
            HELD => 0,
            _ => t,
        };
        let words = bytes.split_off(..item.bases.len() * wire::scalar_size::<G::ScalarField>())?;
        let words = wire::decode_scalars(words, item.bases.len())?;
        let sharing = bytes.split_off(..points * wire::point_size::<G>())?.to_vec();
        offers.push(Some(Offer { from, words, sharing, checked: false }));
    }
    bytes.is_empty().then_some(offers)
}
