//! Finding the good shares among bad ones: Reed–Solomon decoding, and subset search.

use ark_ff::{PrimeField, Zero};
use ark_poly::univariate::{DenseOrSparsePolynomial, DensePolynomial};
use ark_poly::{DenseUVPolynomial, Polynomial};
use rand::Rng;
use rand::seq::{SliceRandom, index};

use crate::shamir;

/// How many subsets one search tries before it waits for another share.
const SUBSETS: usize = 4096;

/// The nodes whose shares miss the polynomial of degree `t` that at least `2t + 1` shares lie on.
/// `None` if there is no such polynomial yet. This is Gao's decoder.
pub(crate) fn liars<F: PrimeField>(nodes: &[usize], shares: &[F], t: usize) -> Option<Vec<usize>> {
    let divide = |a: &DensePolynomial<F>, b: &DensePolynomial<F>| {
        DenseOrSparsePolynomial::from(a).divide_with_q_and_r(&b.into())
    };
    let received = shamir::combine(shares, &shamir::basis(nodes));
    let mut remainders = (shamir::vanishing(nodes.iter().copied()), DensePolynomial::from_coefficients_vec(received));
    let mut locators = (DensePolynomial::zero(), DensePolynomial::from_coefficients_slice(&[F::ONE]));
    while !remainders.1.is_zero() && 2 * remainders.1.degree() > nodes.len() + t {
        let (quotient, remainder) = divide(&remainders.0, &remainders.1)?;
        let locator = &locators.0 - &quotient.naive_mul(&locators.1);
        remainders = (remainders.1, remainder);
        locators = (locators.1, locator);
    }
    let (message, _) = divide(&remainders.1, &locators.1)?;
    let misses = |(node, share): &(&usize, &F)| message.evaluate(&shamir::point(**node)) != **share;
    let liars: Vec<usize> = nodes.iter().zip(shares).filter(misses).map(|(node, _)| *node).collect();
    (message.degree() <= t && nodes.len() - liars.len() > 2 * t).then_some(liars)
}

/// Subsets of `0..total` with `size` members, in random order: all of them if they are few.
pub(crate) fn subsets(total: usize, size: usize, rng: &mut impl Rng) -> Vec<Vec<usize>> {
    if total < size {
        return Vec::new();
    }
    if choose(total, size) > SUBSETS as u128 {
        return (0..SUBSETS).map(|_| index::sample(rng, total, size).into_vec()).collect();
    }
    let mut all = all_subsets(total, size);
    all.shuffle(rng);
    all
}

/// How many subsets of `total` things have `size` members, which is at most `total`.
pub(crate) fn choose(total: usize, size: usize) -> u128 {
    (0..size).fold(1, |count, i| count * (total - i) as u128 / (i as u128 + 1))
}

/// Those subsets of `0..total`, in order.
pub(crate) fn all_subsets(total: usize, size: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for taken in 0..size {
        let grow = |set: Vec<usize>| {
            let from = set.last().map_or(0, |last| last + 1);
            (from..=total - size + taken).map(move |next| [&set[..], &[next]].concat())
        };
        all = all.into_iter().flat_map(grow).collect();
    }
    all
}
