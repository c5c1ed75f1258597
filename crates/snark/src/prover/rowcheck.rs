//! The first round: `z = x̂ + v_X · w`, and `z_A z_B − z_C = h0 · v_H`.

use ampc_mpc::{Backend, Error};
use ark_ff::Field;

use crate::poly::{Domain, add_mask, divide};
use crate::{Curve, G1, Index, Witness};

pub(super) struct Assignment<F> {
    /// The values on H.
    pub values: Vec<F>,
    /// Their polynomial, before `mask · v_H` is added.
    pub unmasked: Vec<F>,
    pub mask: Vec<F>,
    pub w: Vec<F>,
    /// The polynomial that the sum of the roster's commitments commits to.
    pub roster: Vec<F>,
}

impl<F: Field> Assignment<F> {
    pub fn new<C: Curve<Scalar = F>>(
        index: &Index<C>,
        h: &Domain<C>,
        witness: &Witness<C>,
        blinder: F,
        mask: &[F],
    ) -> Self {
        let layout = index.layout();
        let (m, gap) = (layout.slots(), index.n / layout.slots());
        let mut values = vec![F::ZERO; index.n];
        for (column, value) in index.columns.iter().zip(&witness.values) {
            values[*column as usize] = *value;
        }
        values[layout.blinder() * layout.stride() * gap] = blinder;
        let unmasked = h.interpolate(values.clone());

        // x̂ is z's remainder by v_X, plus the roster's blind times v_X.
        let mut z = unmasked.clone();
        add_mask(&mut z, index.n, mask);
        let mut w = divide(&z, m, F::ONE);
        w[0] -= witness.roster_blind;

        let mut roster = Vec::new();
        if layout.roster.is_some() {
            let odd = (0..m).map(|slot| if slot % 2 == 1 { values[slot * gap] } else { F::ZERO });
            roster = Domain::<C>::new(m).interpolate(odd.collect());
            add_mask(&mut roster, m, &[witness.roster_blind]);
        }
        Self { values, unmasked, mask: mask.to_vec(), w, roster }
    }
}

pub(super) struct Rows<F> {
    /// `A z`, `B z` and `C z`.
    pub products: [Vec<F>; 3],
    pub h0: Vec<F>,
}

impl<F: Field> Rows<F> {
    pub fn new<C: Curve<Scalar = F>>(
        backend: &mut dyn Backend<G1<C>>,
        index: &Index<C>,
        h: &Domain<C>,
        values: &[F],
    ) -> Result<Self, Error> {
        let products = index.r1cs.products(values);
        let [z_a, z_b, z_c] = products.clone().map(|product| h.interpolate(product));
        let product = backend.multiply_last(&h.on_coset(&z_a), &h.on_coset(&z_b))?;
        Ok(Self { products, h0: h.quotient(product, &z_c) })
    }
}
