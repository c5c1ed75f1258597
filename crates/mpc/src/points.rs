//! Opens shared points. Points cannot be decoded, so the liars among them are found by search.
//!
//! Any `t + 2` points of a polynomial of degree `t` sum to zero under small integer weights, so a try
//! is cheap. With all 32 shares in and 10 of them wrong, one random set in 349 is clean.

use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, UniformRand};
use rand::seq::index;

use crate::open::weighted_sum;
use crate::{Error, Shares, shamir, wire};

/// The tries between two looks for more shares.
const BURST: u64 = 32;
/// The search among some shares ends after this many times the tries that a clean set takes on
/// average. It overlooks one with odds below 2^-34.
const EFFORT: u64 = 24;

/// The shares of one opening that have arrived.
struct Arrived<G: CurveGroup> {
    nodes: Vec<usize>,
    vectors: Vec<Vec<G::Affine>>,
    /// Each vector under one secret random combination.
    mixed: Vec<G::Affine>,
}

/// The vectors of `t + 1` nodes that `t` more confirm. They fix a polynomial for each position.
pub(crate) struct Confirmed<G: CurveGroup> {
    nodes: Vec<usize>,
    vectors: Vec<Vec<G::Affine>>,
}

impl<G: CurveGroup> Confirmed<G> {
    /// Each polynomial's value at zero.
    pub fn secrets(&self) -> Vec<G> {
        let weights = shamir::weights(&self.nodes, G::ScalarField::ZERO);
        (0..self.vectors[0].len()).map(|position| self.combine(position, &weights)).collect()
    }

    /// One polynomial's coefficients, lowest first.
    pub fn coefficients(&self, position: usize) -> Vec<G> {
        let basis = shamir::basis::<G::ScalarField>(&self.nodes);
        let coefficient = |power: usize| self.combine(position, &basis.iter().map(|of| of[power]).collect::<Vec<_>>());
        (0..self.nodes.len()).map(coefficient).collect()
    }

    fn combine(&self, position: usize, weights: &[G::ScalarField]) -> G {
        weighted_sum(self.vectors.iter().map(|vector| &vector[position]), weights)
    }
}

impl<G: CurveGroup> Shares<'_, G> {
    /// Opens each point's whole sharing: its `t + 1` coefficients, of which the first is the point.
    pub fn open_sharings(&mut self, points: &[G]) -> Result<Vec<Vec<G>>, Error> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let confirmed = self.open_group(points)?;
        Ok((0..points.len()).map(|position| confirmed.coefficients(position)).collect())
    }

    pub(crate) fn open_group(&mut self, shares: &[G]) -> Result<Confirmed<G>, Error> {
        self.party.broadcast(&wire::encode_points(shares));
        let mix: Vec<G::ScalarField> = shares.iter().map(|_| u128::rand(&mut self.rng).into()).collect();
        let mut arrived = Arrived::<G> { nodes: Vec::new(), vectors: Vec::new(), mixed: Vec::new() };
        let mut tries = 0;
        loop {
            let burst = tries.min(BURST);
            if let Some(confirmed) = (0..burst).find_map(|_| self.try_subset(&arrived)) {
                return Ok(confirmed);
            }
            tries -= burst;
            // Every share that waits is taken in first, since each makes a clean set likelier.
            let mut next = if tries == 0 { Some(self.party.receive()?) } else { self.party.poll()? };
            while let Some((from, bytes)) = next {
                if let Some(points) = self.decoded(from, || wire::decode_points::<G>(&bytes, shares.len())) {
                    arrived.nodes.push(from);
                    arrived.mixed.push(weighted_sum::<G>(points.iter(), &mix).into_affine());
                    arrived.vectors.push(points);
                    tries = effort(arrived.nodes.len(), self.party.threshold);
                }
                // Without liars, the first 2t + 1 shares do.
                next = if tries > 1 { self.party.poll()? } else { None };
            }
        }
    }

    /// Tries one random set of `t + 2` shares. If `2t + 1` lie on its polynomial, the others are lies.
    fn try_subset(&mut self, arrived: &Arrived<G>) -> Option<Confirmed<G>> {
        let t = self.party.threshold;
        let mut base = index::sample(&mut self.rng, arrived.nodes.len(), t + 2).into_vec();
        let witness = base.pop()?;
        let fits = |place: usize| arrived.on_one_polynomial(&[&base[..], &[place]].concat());
        if !fits(witness) {
            return None;
        }
        let others = (0..arrived.nodes.len()).filter(|place| *place != witness && !base.contains(place));
        let liars: Vec<usize> = others.filter(|place| !fits(*place)).map(|place| arrived.nodes[place]).collect();
        if arrived.nodes.len() - liars.len() <= 2 * t {
            return None;
        }
        self.liars.extend(liars);
        Some(Confirmed {
            nodes: base.iter().map(|place| arrived.nodes[*place]).collect(),
            vectors: base.iter().map(|place| arrived.vectors[*place].clone()).collect(),
        })
    }
}

impl<G: CurveGroup> Arrived<G> {
    /// Whether the shares at `places` lie on a polynomial of degree `places.len() − 2`.
    fn on_one_polynomial(&self, places: &[usize]) -> bool {
        let nodes: Vec<usize> = places.iter().map(|place| self.nodes[*place]).collect();
        let points = places.iter().map(|place| &self.mixed[*place]);
        let Some(weights) = integer_weights(&nodes) else {
            let mut weights = shamir::weights::<G::ScalarField>(&nodes[1..], shamir::point(nodes[0]));
            weights.insert(0, -<G::ScalarField as ark_ff::Field>::ONE);
            return weighted_sum::<G>(points, &weights).is_zero();
        };
        let signed: Vec<G::Affine> =
            points.zip(&weights).map(|(point, weight)| if *weight < 0 { -*point } else { *point }).collect();
        let bits = weights.iter().map(|weight| weight.unsigned_abs().ilog2() + 1).max().unwrap_or(0);
        let mut sum = G::ZERO;
        for bit in (0..bits).rev() {
            sum.double_in_place();
            for (point, weight) in signed.iter().zip(&weights) {
                if weight.unsigned_abs() >> bit & 1 == 1 {
                    sum += point;
                }
            }
        }
        sum.is_zero()
    }
}

/// Weights in proportion to `1 / Π (x_i − x_j)`. They fit for node numbers below 32, since each product divides 31!.
fn integer_weights(nodes: &[usize]) -> Option<Vec<i128>> {
    let gaps = |own: &usize| {
        let mut others = nodes.iter().filter(|node| *node != own);
        others.try_fold(1i128, |product, node| product.checked_mul(*own as i128 - *node as i128))
    };
    let products = nodes.iter().map(gaps).collect::<Option<Vec<i128>>>()?;
    let multiple = products.iter().try_fold(1i128, |all, one| (all / gcd(all, one.abs())).checked_mul(one.abs()))?;
    Some(products.iter().map(|product| multiple / product).collect())
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// How many sets to try among `arrived` shares, if `2t + 1` of them are good.
fn effort(arrived: usize, t: usize) -> u64 {
    match arrived.cmp(&(2 * t + 1)) {
        std::cmp::Ordering::Less => 0,
        std::cmp::Ordering::Equal => 1,
        std::cmp::Ordering::Greater => {
            let average: f64 = (0..t + 2).map(|drawn| (arrived - drawn) as f64 / (2 * t + 1 - drawn) as f64).product();
            EFFORT.saturating_mul(average.ceil() as u64)
        }
    }
}
