//! One KZG opening for all six claims. A claimed value only shifts a polynomial's constant term,
//! which no quotient depends on, so the values do not appear here.

use ark_ff::Field;
use rayon::prelude::*;

use crate::poly::{add_scaled, divide};

pub(super) fn mix<F: Field>(terms: &[(F, &[F])]) -> Vec<F> {
    let mut sum = Vec::new();
    terms.iter().for_each(|(scale, term)| add_scaled(&mut sum, *scale, term));
    sum
}

pub(super) struct Claims<'a, F> {
    pub polynomials: [&'a [F]; 6],
    pub points: [F; 6],
    pub xi: F,
}

impl<F: Field> Claims<'_, F> {
    /// `q = Σ ξⁱ (f_i − value_i) / (X − point_i)`.
    pub fn quotient(&self) -> Vec<F> {
        let quotients: Vec<_> = self.polynomials.par_iter().zip(self.points).map(|(f, at)| divide(f, 1, at)).collect();
        let mut q = Vec::new();
        for (i, quotient) in quotients.iter().enumerate() {
            add_scaled(&mut q, self.xi.pow([i as u64]), quotient);
        }
        q
    }

    /// `(Σ ξⁱ (f_i − value_i) / (ζ − point_i) − q) / (X − ζ)`.
    pub fn opening(&self, q: &[F], zeta: F) -> Vec<F> {
        let mut rest = mix(&[(-F::ONE, q)]);
        for (i, (f, point)) in self.polynomials.iter().zip(self.points).enumerate() {
            // Should ζ hit a point, which is as likely as guessing a key, the verifier refuses.
            add_scaled(&mut rest, self.xi.pow([i as u64]) * (zeta - point).inverse().unwrap_or(F::ZERO), f);
        }
        divide(&rest, 1, zeta)
    }
}
