//! The fast path: a backend that stops at the first wrong or missing message, and names nobody.
//!
//! With at least `3t + 1` members, the `2t + 1` honest shares fix a polynomial of degree `2t`. So an opening
//! at that degree, checked against every member's share, is right or is refused, whatever the secrets.
//! `docs/protocol.md` has the whole argument.

mod accord;
mod bits;
mod keys;
mod open;

use std::ops::Range;

use ark_ec::CurveGroup;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use crate::{
    Backend, Demand, Error, Exchange, Exchanged, Material, Member, Pairs, Party, Path, Shares, Sliced, shamir,
};
use accord::Accord;
use keys::Keys;
pub(crate) use keys::keys_are_few;

/// Computes on one node's shares, for as long as every member of the attempt does as it should.
/// After any error it must be dropped.
pub struct Fast<'a, G: CurveGroup> {
    shares: Shares<'a, G>,
    keys: Option<Keys<G::ScalarField>>,
    accord: Accord,
}

impl<'a, G: CurveGroup> Fast<'a, G> {
    /// Starts from checked material. Only the last products and the public sums take the fast path.
    ///
    /// # Panics
    /// If there are fewer than `3t + 1` members.
    pub fn dealt(party: Party<'a>, material: Material<G::ScalarField>, seed: [u8; 32]) -> Self {
        assert_ne!(Path::fastest(party.members.len(), party.threshold), Path::Refereed, "too few members");
        let accord = Accord::new(party.members.len());
        Self { shares: Shares::new(party, material, seed), keys: None, accord }
    }

    /// Agrees on fresh keys, and makes the `demand`'s bits and random values from them. Products need no triples.
    /// It returns only once all honest members are known to hold shares of the same polynomials.
    ///
    /// `seed` must be secret, and serve once.
    ///
    /// # Panics
    /// Unless [`Path::fastest`] is [`Path::Keyed`].
    pub fn keyed(mut party: Party<'a>, demand: Demand, seed: [u8; 32]) -> Result<Self, Error> {
        assert_eq!(Path::fastest(party.members.len(), party.threshold), Path::Keyed, "too few members, or too many");
        let mut rng = ChaCha20Rng::from_seed(seed);
        let mut accord = Accord::new(party.members.len());
        let mut keys = Keys::agree(&mut party, &mut accord, &mut rng)?;
        let mut material = Material::with_capacity(Demand { triples: 0, ..demand });
        material.bits.add(bits::make(&mut party, &mut accord, &mut keys, demand.bits)?.iter().copied());
        material.randoms.add(keys.random(demand.randoms).iter().copied());
        Ok(Self { shares: Shares::new(party, material, rng.r#gen()), keys: Some(keys), accord })
    }
}

impl<'a, G: CurveGroup> Member<'a, G> for Fast<'a, G> {
    fn shares(&mut self) -> &mut Shares<'a, G> {
        &mut self.shares
    }
}

impl<G: CurveGroup> Backend<G> for Fast<'_, G> {
    fn random(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.shares.random(count)
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        self.shares.random_bits(count)
    }

    fn multiply(&mut self, left: &[G::ScalarField], right: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        let multiply = Pairs { left: left.to_vec(), right: right.to_vec() };
        Ok(self.exchange(&Exchange { multiply, ..Exchange::default() })?.products)
    }

    fn open(&mut self, values: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        Ok(self.exchange(&Exchange { open: values.to_vec(), ..Exchange::default() })?.opened)
    }

    fn open_points(&mut self, points: &[G]) -> Result<Vec<G>, Error> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        Ok(open::points(&mut self.shares, &mut self.accord, points, &[])?.opened)
    }

    fn random_integer(&mut self, bits: usize) -> Result<G::ScalarField, Error> {
        match &mut self.keys {
            Some(keys) => Ok(keys.integer(bits)),
            None => self.shares.random_integer(bits),
        }
    }

    /// A product is opened at degree `2t` under a zero. One that is to stay secret is under a random `r` too.
    fn exchange(&mut self, asked: &Exchange<G::ScalarField>) -> Result<Exchanged<G::ScalarField>, Error> {
        let Some(keys) = &mut self.keys else { return self.shares.exchange(asked) };
        let secret = asked.multiply.len();
        let public = asked.open_products.len();
        let masks = keys.random(secret);
        let zeros = keys.zeros(secret + public);

        let mut sent = Vec::with_capacity(secret + public + asked.open.len());
        for pairs in [&asked.multiply, &asked.open_products] {
            sent.extend(pairs.left.iter().zip(&pairs.right).map(|(x, y)| *x * y));
        }
        sent.iter_mut().zip(zeros.iter()).for_each(|(product, zero)| *product += zero);
        sent.iter_mut().zip(masks.iter()).for_each(|(product, mask)| *product += mask);
        sent.extend(&asked.open);

        let mut products = open::scalars(&mut self.shares.party, &mut self.accord, &sent)?;
        let opened = products.split_off(secret + public);
        let opened_products = products.split_off(secret);
        products.iter_mut().zip(masks.iter()).for_each(|(product, mask)| *product -= mask);
        Ok(Exchanged { products, opened, opened_products })
    }

    fn multiply_last(
        &mut self,
        left: &[G::ScalarField],
        right: &[G::ScalarField],
    ) -> Result<Vec<G::ScalarField>, Error> {
        Ok(left.iter().zip(right).map(|(x, y)| *x * y).collect())
    }

    /// Each is `Σ xʲ rⱼ` for `j` from 1 to `t`, and so consumes `t` random values.
    fn zeros(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        let x: G::ScalarField = shamir::point(self.shares.party.me);
        let t = self.shares.party.threshold;
        (0..count).map(|_| Ok(x * shamir::evaluate(&self.shares.random(t)?, x))).collect()
    }

    fn slice(&self, terms: usize) -> Option<Range<usize>> {
        let party = &self.shares.party;
        let edge = |place: usize| terms * place / party.members.len();
        Some(edge(party.place())..edge(party.place() + 1))
    }

    fn open_sliced(&mut self, points: &[Sliced<G>]) -> Result<Vec<G>, Error> {
        let shared: Vec<G> = points.iter().map(|point| point.shared.unwrap_or(G::ZERO)).collect();
        let slices: Vec<G> = points.iter().map(|point| point.slice).collect();
        let open::Points { opened, totals } = open::points(&mut self.shares, &mut self.accord, &shared, &slices)?;
        Ok(opened.into_iter().zip(totals).map(|(opened, total)| opened + total).collect())
    }

    fn agree(&mut self) -> Result<(), Error> {
        self.accord.settle(&mut self.shares.party)
    }
}
