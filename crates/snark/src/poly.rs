//! Polynomials as coefficient vectors, lowest first. Everything here is linear in its operand, so
//! it works on shares as it does on values.

use std::marker::PhantomData;

use ark_ff::{AdditiveGroup, FftField, Field, batch_inversion};
use rayon::prelude::*;
use taceo_ark_algebra::fft;

use crate::Curve;

pub(crate) use ampc_mpc::shamir::evaluate;
pub(crate) use fft::powers;

/// The fewest coefficients that are worth handing to another thread.
const CHUNK: usize = 1 << 12;

/// The generator of the multiplicative subgroup of this size, a power of two.
pub(crate) fn root<F: FftField>(size: usize) -> F {
    F::get_root_of_unity(size as u64).expect("sizes are checked against the field's two-adicity")
}

/// `x^size − 1`.
pub(crate) fn vanishing<F: Field>(size: usize, x: F) -> F {
    x.pow([size as u64]) - F::ONE
}

/// At `x`, the Lagrange polynomials of `points` in the subgroup of this size.
pub(crate) fn lagrange<F: Field>(size: usize, points: &[F], x: F) -> Vec<F> {
    let scale = vanishing(size, x) / F::from(size as u64);
    let mut weights: Vec<F> = points.iter().map(|point| x - point).collect();
    batch_inversion(&mut weights);
    update(&mut weights, points, |weight, point| *weight *= scale * point);
    weights
}

pub(crate) fn dot<F: Field>(left: &[F], right: &[F]) -> F {
    left.iter().zip(right).map(|(a, b)| *a * b).sum()
}

/// `sum += scale · term`, growing `sum` as needed.
pub(crate) fn add_scaled<F: Field>(sum: &mut Vec<F>, scale: F, term: &[F]) {
    add_shifted(sum, 0, scale, term);
}

/// `sum += scale · X^shift · term`.
pub(crate) fn add_shifted<F: Field>(sum: &mut Vec<F>, shift: usize, scale: F, term: &[F]) {
    sum.resize(sum.len().max(shift + term.len()), F::ZERO);
    update(&mut sum[shift..], term, |sum, c| *sum += scale * c);
}

/// The products of the values, place by place.
pub(crate) fn times<F: Field>(mut left: Vec<F>, right: &[F]) -> Vec<F> {
    update(&mut left, right, |left, right| *left *= right);
    left
}

fn update<F: Field>(values: &mut [F], others: &[F], change: impl Fn(&mut F, &F) + Sync) {
    values.par_iter_mut().zip(others).with_min_len(CHUNK).for_each(|(value, other)| change(value, other));
}

/// `f += mask · (X^size − 1)`.
pub(crate) fn add_mask<F: Field>(f: &mut Vec<F>, size: usize, mask: &[F]) {
    add_shifted(f, size, F::ONE, mask);
    add_scaled(f, -F::ONE, mask);
}

/// The quotient of `f` by `X^degree − constant`. The remainder is dropped.
pub(crate) fn divide<F: Field>(f: &[F], degree: usize, constant: F) -> Vec<F> {
    let mut quotient = f.get(degree..).unwrap_or_default().to_vec();
    for i in (0..quotient.len().saturating_sub(degree)).rev() {
        let carry = quotient[i + degree] * constant;
        quotient[i] += carry;
    }
    quotient
}

/// A multiplicative subgroup, with one coset on which products are taken.
pub(crate) struct Domain<C: Curve> {
    fft: fft::Domain<C::Scalar>,
    pub points: Vec<C::Scalar>,
    curve: PhantomData<C>,
}

impl<C: Curve> Domain<C> {
    pub fn new(size: usize) -> Self {
        let fft = fft::Domain::with_group_gen(size, root(size)).expect("the root has this order");
        Self { fft, points: powers(root(size), size), curve: PhantomData }
    }

    /// The polynomial with these values; missing ones are zero.
    pub fn interpolate(&self, mut values: Vec<C::Scalar>) -> Vec<C::Scalar> {
        values.resize(self.points.len(), C::Scalar::ZERO);
        C::ifft(&self.fft, &mut values);
        values
    }

    pub fn on_coset(&self, f: &[C::Scalar]) -> Vec<C::Scalar> {
        let mut values = f.to_vec();
        stretch(&mut values, C::Scalar::GENERATOR);
        C::fft(&self.fft, &mut values);
        values
    }

    /// `(p − remainder) / v`, from the values of a product `p` on the coset, and the polynomial
    /// that agrees with `p` on the domain.
    pub fn quotient(&self, product: Vec<C::Scalar>, remainder: &[C::Scalar]) -> Vec<C::Scalar> {
        let shift = C::Scalar::GENERATOR;
        let mut quotient = self.interpolate(product);
        stretch(&mut quotient, shift.inverse().expect("a generator is not zero"));
        let scale = vanishing(self.points.len(), shift).inverse().expect("the coset is apart");
        update(&mut quotient, remainder, |q, r| *q = (*q - r) * scale);
        quotient
    }

    /// For values that add up to `total`: the running sum `u`, and the values' own polynomial,
    /// which is `u(ωX) − u(X) + total / size`.
    pub fn running_sum(&self, values: &[C::Scalar], total: C::Scalar) -> (Vec<C::Scalar>, Vec<C::Scalar>) {
        let mean = total / C::Scalar::from(self.points.len() as u64);
        let mut sum = C::Scalar::ZERO;
        let sums = (0..self.points.len()).map(|i| {
            let before = sum;
            sum += values.get(i).copied().unwrap_or_default() - mean;
            before
        });
        let u = self.interpolate(sums.collect());
        let mut steps = self.difference(&u);
        steps[0] += mean;
        (u, steps)
    }

    /// `f(ωX) − f(X)`.
    pub fn difference(&self, f: &[C::Scalar]) -> Vec<C::Scalar> {
        let mut difference = f.to_vec();
        update(&mut difference, &self.points, |c, power| *c = *c * power - *c);
        difference
    }
}

/// Turns `f(X)` into `f(by · X)`.
fn stretch<F: Field>(f: &mut [F], by: F) {
    f.par_chunks_mut(CHUNK).enumerate().for_each(|(i, chunk)| {
        let mut power = by.pow([(i * CHUNK) as u64]);
        for c in chunk {
            *c *= power;
            power *= by;
        }
    });
}
