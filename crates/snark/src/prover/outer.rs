//! The outer sum, over H: `t z − σ/n = u1(ωX) − u1(X) + h1 · v_H`.

use ark_ff::Field;

use super::rowcheck::Assignment;
use crate::poly::{Domain, add_mask, add_scaled, add_shifted, evaluate, times};
use crate::{Curve, Index};

pub(super) struct Sum<F> {
    pub u1: Vec<F>,
    pub h1: Vec<F>,
}

impl<F: Field> Sum<F> {
    /// `at_alpha` has H's Lagrange polynomials at α.
    pub fn new<C: Curve<Scalar = F>>(
        index: &Index<C>,
        h: &Domain<C>,
        z: &Assignment<F>,
        at_alpha: &[F],
        eta: F,
        sigma: F,
        mask: &[F],
    ) -> Self {
        let mut t = vec![F::ZERO; index.n];
        for cell in &index.r1cs.cells {
            t[index.column(cell)] += at_alpha[cell.row as usize] * evaluate(&cell.values, eta);
        }
        let terms = times(t.clone(), &z.values);
        let (mut u1, remainder) = h.running_sum(&terms, sigma);
        let t = h.interpolate(t);
        let product = times(h.on_coset(&t), &h.on_coset(&z.unmasked));
        let mut h1 = h.quotient(product, &remainder);

        // Both masks are multiples of v_H, so they pass into the quotient whole.
        for (degree, coefficient) in z.mask.iter().enumerate() {
            add_shifted(&mut h1, degree, *coefficient, &t);
        }
        add_scaled(&mut h1, -F::ONE, &h.difference(mask));
        add_mask(&mut u1, index.n, mask);
        Self { u1, h1 }
    }
}
