//! The inner sum, over K: `(u2(gX) − u2(X) + θ/|K|) · bottom − top = h2 · v_K`, where
//! `bottom = (α − row)(β − col)` and `top = v_H(α) v_H(β) Σ ηⁱ val_M`.

use ark_ff::Field;
use rayon::prelude::*;

use crate::poly::{Domain, evaluate, lagrange, times};
use crate::{Curve, Index};

pub(super) struct Sum<F> {
    pub theta: F,
    pub u2: Vec<F>,
    pub h2: Vec<F>,
    pub top: Vec<F>,
    pub bottom: Vec<F>,
}

impl<F: Field> Sum<F> {
    pub fn new<C: Curve<Scalar = F>>(
        index: &Index<C>,
        h: &Domain<C>,
        at_alpha: &[F],
        alpha: F,
        eta: F,
        beta: F,
    ) -> Self {
        let k = Domain::<C>::new(index.k);
        let at_beta = lagrange(index.n, &h.points, beta);
        // top / bottom needs no inversion: it is the entry times two Lagrange weights.
        let (terms, mut bottom): (Vec<F>, Vec<F>) = (index.r1cs.cells.par_iter())
            .map(|cell| {
                let (row, col) = (cell.row as usize, index.column(cell));
                let term = evaluate(&cell.values, eta) * at_alpha[row] * at_beta[col];
                (term, (alpha - h.points[row]) * (beta - h.points[col]))
            })
            .unzip();
        let top = k.interpolate(times(terms.clone(), &bottom));
        bottom.resize(index.k, (alpha - F::ONE) * (beta - F::ONE));
        let bottom = k.interpolate(bottom);

        let theta = terms.iter().sum();
        let (u2, steps) = k.running_sum(&terms, theta);
        let product = times(k.on_coset(&steps), &k.on_coset(&bottom));
        Self { theta, u2, h2: k.quotient(product, &top), top, bottom }
    }
}
