//! One member's part in one batch of preprocessing. It does no I/O and draws everything from one
//! seed, so a failed batch can be replayed.
//!
//! Every member deals random sharings and sharings of zero, and a Vandermonde matrix extracts
//! `members − t` from each set (Damgård and Nielsen). Products are opened, masked, to a *king*,
//! who answers everyone. For a bit the king gets `r²` and answers `1/r` up to sign. Each product
//! `c = a·b` is also given `Δa` for one secret `Δ`, and after a coin `ρ` the members check
//! `Σ ρⁱ (Δa)ᵢ bᵢ = Δ Σ ρⁱ cᵢ`. A bit, as ±1, is checked as the product `b·b = 1`.
//!
//! An error in `Δa` enters that check times `b`, and a cheat can offset its share of the left side.
//! With only two values for `b` it could guess one, and learn the bit by passing. So the bits' `Δb`
//! are also checked on their own, at degree `t`, where nothing can be offset.

use ark_ff::{PrimeField, batch_inversion};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use super::{Hash, hash};
use crate::{Demand, Material, shamir, wire};

/// How many times a maker hears from all members before it gives its verdict.
pub(super) const STEPS: usize = 6;
pub(super) const PASSED: &[u8] = &[1];
const FAILED: &[u8] = &[0];

/// One message for each member.
type Messages = Vec<Vec<u8>>;
/// A step's messages, or the node whose message was malformed.
type Step = Result<Messages, usize>;

/// Where each kind of value sits among a batch's sharings of degree `t`.
#[derive(Clone, Copy)]
struct Layout {
    randoms: usize,
    bits: usize,
    /// One more than was asked for: the extra one masks the sums that are opened.
    triples: usize,
}

impl Layout {
    /// The products that a king unmasks: `c`, `Δa` and `Δr`. They come first, in that order.
    fn products(self) -> usize {
        2 * self.triples + self.bits
    }

    /// What goes to the kings: the products, then each `r²`.
    fn royal(self) -> usize {
        self.products() + self.bits
    }

    /// After the products come `b`, `a`, `r`, the random values, `Δ`, and the degree check's mask.
    fn sharings(self) -> usize {
        2 * self.products() + self.randoms + 2
    }

    fn zeros(self) -> usize {
        self.royal() + 1
    }
}

pub(super) struct Maker<F: PrimeField> {
    place: usize,
    members: Vec<usize>,
    t: usize,
    layout: Layout,
    rng: ChaCha20Rng,
    sharings: Zeroizing<Vec<F>>,
    /// The sharing of zero that masks this node's share of the product check.
    check_mask: F,
    /// A digest of everything that all members must have heard alike.
    common: Hash,
    /// This node's shares of `Σ ρⁱ cᵢ`, of a masked sum of the bits, and of `Δ` times that sum.
    sums: [F; 3],
    /// The opened `Σ ρⁱ (Δa)ᵢ bᵢ`.
    computed: F,
    passed: bool,
}

impl<F: PrimeField> Maker<F> {
    /// Deals this member's sharings.
    pub(super) fn start(me: usize, members: &[usize], t: usize, batch: Demand, seed: [u8; 32]) -> (Self, Messages) {
        let mut maker = Self {
            place: members.partition_point(|&node| node < me),
            members: members.to_vec(),
            t,
            layout: Layout { randoms: batch.randoms, bits: batch.bits, triples: batch.triples + 1 },
            rng: ChaCha20Rng::from_seed(seed),
            sharings: Vec::new().into(),
            check_mask: F::ZERO,
            common: Hash::default(),
            sums: [F::ZERO; 3],
            computed: F::ZERO,
            passed: true,
        };
        let (sharings, zeros) = maker.dealt();
        let points: Vec<F> = members.iter().map(|&node| shamir::point(node)).collect();
        let size = (sharings + zeros) * wire::scalar_size::<F>();
        let mut messages: Messages = members.iter().map(|_| Vec::with_capacity(size)).collect();
        for (count, length, fixed) in [(sharings, t + 1, 0), (zeros, 2 * t + 1, 1)] {
            let mut polynomial = Zeroizing::new(vec![F::ZERO; length]);
            for _ in 0..count {
                polynomial[fixed..].fill_with(|| F::rand(&mut maker.rng));
                for (message, x) in messages.iter_mut().zip(&points) {
                    wire::push_scalar(message, &shamir::evaluate(&polynomial, *x));
                }
            }
        }
        (maker, messages)
    }

    /// Takes every member's message of `step`, and gives this member's next ones.
    pub(super) fn hear(&mut self, step: usize, incoming: &[Vec<u8>]) -> Step {
        match step {
            0 => self.multiply(incoming),
            1 => self.reign(incoming),
            2 => self.unmask(incoming),
            3 => self.fold(incoming),
            4 => self.check_degrees(incoming),
            _ => self.check_products(incoming),
        }
    }

    /// Whether every check has passed, once all steps are heard.
    pub(super) fn passed(&self) -> bool {
        self.passed
    }

    pub(super) fn finish(self, material: &mut Material<F>) {
        let Layout { triples, bits, randoms } = self.layout;
        let (products, factors) = self.sharings.split_at(self.layout.products());
        let (signs, rest) = factors[2 * triples..].split_at(bits);
        let half = F::from(2u64).inverse().expect("the modulus is odd");
        material.triples.add((1..triples).map(|i| [factors[triples + i], factors[i], products[i]]));
        material.bits.add(signs.iter().map(|sign| (*sign + F::ONE) * half));
        material.randoms.add(rest[..randoms].iter().copied());
    }

    /// Extracts the random sharings, and sends each king its part of the masked products.
    fn multiply(&mut self, incoming: &[Vec<u8>]) -> Step {
        let (layout, (dealt, dealt_zeros)) = (self.layout, self.dealt());
        let deals = Zeroizing::new(self.decode(incoming, |_| dealt + dealt_zeros)?);
        let mut zeros = Zeroizing::new(Vec::with_capacity(dealt_zeros * self.members.len()));
        self.sharings.reserve_exact(dealt * (self.members.len() - self.t));
        for row in 0..self.members.len() - self.t {
            let weights: Vec<F> = self.members.iter().map(|&n| shamir::point::<F>(n).pow([row as u64])).collect();
            let extracted = Zeroizing::new(shamir::combine(&weights, &deals));
            self.sharings.extend(&extracted[..dealt]);
            zeros.extend(&extracted[dealt..]);
        }
        self.sharings.truncate(layout.sharings());
        self.check_mask = zeros[layout.royal()];

        let (masks, factors) = self.sharings.split_at(layout.products());
        let (b, left) = factors[..layout.products()].split_at(layout.triples);
        let delta = self.delta();
        let products = left.iter().zip(b).map(|(a, b)| *a * b).chain(left.iter().map(|x| delta * x));
        let squares = left[layout.triples..].iter().map(F::square);
        let masked = products.zip(masks).map(|(product, mask)| product + mask).chain(squares);
        // Kings take turns item by item, which spreads the square roots evenly.
        let mut messages = vec![Vec::new(); self.members.len()];
        for (i, (value, zero)) in masked.zip(zeros.iter()).enumerate() {
            wire::push_scalar(&mut messages[i % self.members.len()], &(value + zero));
        }
        Ok(messages)
    }

    /// As a king: opens its part, and answers everyone.
    fn reign(&mut self, incoming: &[Vec<u8>]) -> Step {
        let shares = self.decode(incoming, |_| self.realm(self.place, self.layout.royal()))?;
        let mut opened = self.open(&shares, 2 * self.t);
        let roots = &mut opened[self.realm(self.place, self.layout.products())..];
        roots.iter_mut().for_each(|square| *square = square.sqrt().unwrap_or(F::ZERO));
        batch_inversion(roots);
        Ok(self.to_all(wire::encode_scalars(&opened)))
    }

    /// Turns the kings' answers into shares. Only now that all is fixed does it add to the coin.
    fn unmask(&mut self, incoming: &[Vec<u8>]) -> Step {
        let layout = self.layout;
        let answers = self.decode(incoming, |king| self.realm(king, layout.royal()))?;
        let answer = |i: usize| answers[i % answers.len()][i / answers.len()];
        for (i, mask) in self.sharings[..layout.products()].iter_mut().enumerate() {
            *mask = answer(i) - *mask;
        }
        for bit in 0..layout.bits {
            let scale = answer(layout.products() + bit);
            self.sharings[2 * layout.triples + bit] *= scale;
            self.sharings[layout.products() + 2 * layout.triples + bit] *= scale;
        }
        // A king who gave members different roots could fix a bit's sign, so they compare.
        self.common = hash(incoming);
        let coin: [u8; 32] = self.rng.r#gen();
        Ok(self.to_all(coin.to_vec()))
    }

    /// Folds all sharings into one for the degree check, and all products into one.
    fn fold(&mut self, incoming: &[Vec<u8>]) -> Step {
        self.common = hash([self.common, hash(incoming)]);
        let rho = F::rand(&mut ChaCha20Rng::from_seed(self.common));
        let Layout { triples, bits, .. } = self.layout;
        let (products, factors) = self.sharings.split_at(self.layout.products());
        let (mut claimed, mut computed) = (F::ZERO, F::ZERO);
        for i in 0..triples + bits {
            let (c, b) = if i < triples { (products[i], factors[i]) } else { (F::ONE, factors[triples + i]) };
            claimed = claimed * rho + c;
            computed = computed * rho + products[triples + i] * b;
        }
        let over_bits = |list: &[F]| list[triples] + rho * shamir::evaluate(&list[2 * triples..][..bits], rho);
        self.sums = [claimed, over_bits(factors), over_bits(products)];
        let shares = [shamir::evaluate(&self.sharings, rho), computed + self.check_mask, self.common_scalar()];
        Ok(self.to_all(wire::encode_scalars(&shares)))
    }

    /// `Δ` is opened only after this node's view of the computed sum is fixed.
    fn check_degrees(&mut self, incoming: &[Vec<u8>]) -> Step {
        let shares = self.decode(incoming, |_| 3)?;
        let folded: Vec<Vec<F>> = shares.iter().map(|share| vec![share[0]]).collect();
        self.passed &= shamir::first_mismatch(&self.members, &folded, self.t).is_none();
        self.passed &= shares.iter().all(|share| share[2] == self.common_scalar());
        self.computed = self.open(&shares, 2 * self.t)[1];
        Ok(self.to_all(wire::encode_scalars(&[&[self.delta()], &self.sums[..]].concat())))
    }

    fn check_products(&mut self, incoming: &[Vec<u8>]) -> Step {
        let shares = self.decode(incoming, |_| 4)?;
        let opened = self.open(&shares, self.t);
        self.passed &= shamir::first_mismatch(&self.members, &shares, self.t).is_none();
        self.passed &= opened[0] * opened[1] == self.computed && opened[0] * opened[2] == opened[3];
        Ok(self.to_all(if self.passed { PASSED } else { FAILED }.to_vec()))
    }

    /// How many random sharings, and how many of zero, each member deals.
    fn dealt(&self) -> (usize, usize) {
        let extracted = self.members.len() - self.t;
        (self.layout.sharings().div_ceil(extracted), self.layout.zeros().div_ceil(extracted))
    }

    /// How many of the first `items` go to the king at `place`.
    fn realm(&self, place: usize, items: usize) -> usize {
        items.saturating_sub(place).div_ceil(self.members.len())
    }

    fn delta(&self) -> F {
        self.sharings[self.layout.sharings() - 2]
    }

    fn common_scalar(&self) -> F {
        F::from_le_bytes_mod_order(&self.common)
    }

    fn open(&self, shares: &[Vec<F>], degree: usize) -> Vec<F> {
        shamir::combine(&shamir::weights(&self.members[..=degree], F::ZERO), shares)
    }

    fn decode(&self, incoming: &[Vec<u8>], count: impl Fn(usize) -> usize) -> Result<Vec<Vec<F>>, usize> {
        let one =
            |(place, bytes): (usize, &Vec<u8>)| wire::decode_scalars(bytes, count(place)).ok_or(self.members[place]);
        incoming.iter().enumerate().map(one).collect()
    }

    fn to_all(&self, message: Vec<u8>) -> Messages {
        vec![message; self.members.len()]
    }
}
