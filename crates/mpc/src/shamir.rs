//! Shamir sharing. Node `i` holds the polynomial's value at `i + 1`.

use ark_ec::CurveGroup;
use ark_ff::{Field, batch_inversion};
use ark_poly::{DenseUVPolynomial, univariate::DensePolynomial};
use rand::{CryptoRng, Rng};

/// Where node `node` evaluates a sharing polynomial.
pub fn point<F: Field>(node: usize) -> F {
    F::from(node as u64 + 1)
}

/// The polynomial with these coefficients, lowest first, at `x`.
pub fn evaluate<F: Field>(coefficients: &[F], x: F) -> F {
    coefficients.iter().rev().copied().reduce(|sum, c| sum * x + c).unwrap_or(F::ZERO)
}

/// The polynomial with these points as its coefficients, lowest first, at a node's point.
pub fn evaluate_points<G: CurveGroup>(coefficients: &[G], node: usize) -> G {
    let x = [node as u64 + 1];
    coefficients.iter().rev().fold(G::ZERO, |sum, coefficient| sum.mul_bigint(x) + coefficient)
}

/// The shares of `secret` for nodes `0..nodes`.
pub fn share<F: Field>(secret: F, degree: usize, nodes: usize, rng: &mut (impl Rng + CryptoRng)) -> Vec<F> {
    let mut coefficients = vec![secret];
    coefficients.extend((0..degree).map(|_| F::rand(rng)));
    (0..nodes).map(|node| evaluate(&coefficients, point(node))).collect()
}

/// The weights that take the shares of distinct `nodes` to their polynomial's value at `x`.
pub fn weights<F: Field>(nodes: &[usize], x: F) -> Vec<F> {
    let points: Vec<F> = nodes.iter().map(|&node| point(node)).collect();
    let gaps = |own: usize, from: F| -> F {
        points.iter().enumerate().filter(|(i, _)| *i != own).map(|(_, p)| from - p).product()
    };
    let mut scales: Vec<F> = points.iter().enumerate().map(|(i, p)| gaps(i, *p)).collect();
    batch_inversion(&mut scales);
    scales.iter().enumerate().map(|(i, scale)| gaps(i, x) * scale).collect()
}

/// The monic polynomial that is zero at the points of `nodes`.
pub(crate) fn vanishing<F: Field>(nodes: impl Iterator<Item = usize>) -> DensePolynomial<F> {
    nodes.fold(DensePolynomial::from_coefficients_slice(&[F::ONE]), |product, node| {
        product.naive_mul(&DensePolynomial::from_coefficients_slice(&[-point::<F>(node), F::ONE]))
    })
}

/// For each of `nodes`, the coefficients of the polynomial that is 1 there and 0 at the others.
pub fn basis<F: Field>(nodes: &[usize]) -> Vec<Vec<F>> {
    let one = |&own: &usize| {
        let others = vanishing::<F>(nodes.iter().copied().filter(|&node| node != own));
        let scale = evaluate(&others, point(own)).inverse().expect("nodes are distinct");
        others.iter().map(|c| *c * scale).collect()
    };
    nodes.iter().map(one).collect()
}

/// The weighted sum of equally long vectors.
pub(crate) fn combine<F: Field>(weights: &[F], vectors: &[impl AsRef<[F]>]) -> Vec<F> {
    let mut sum = vec![F::ZERO; vectors.first().map_or(0, |v| v.as_ref().len())];
    for (weight, vector) in weights.iter().zip(vectors) {
        let terms = sum.iter_mut().zip(vector.as_ref());
        if weight.is_one() {
            terms.for_each(|(sum, x)| *sum += x);
        } else {
            terms.for_each(|(sum, x)| *sum += *weight * x);
        }
    }
    sum
}

/// The first position at which the vectors of `nodes` do not lie on one polynomial of `degree`.
pub(crate) fn first_mismatch<F: Field>(nodes: &[usize], vectors: &[Vec<F>], degree: usize) -> Option<usize> {
    let (base, others) = nodes.split_at(degree + 1);
    others.iter().zip(&vectors[degree + 1..]).find_map(|(&node, sent)| {
        let expected = combine(&weights(base, point(node)), vectors);
        expected.iter().zip(sent).position(|(expected, sent)| expected != sent)
    })
}
