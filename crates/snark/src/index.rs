//! The indexer: lays a circuit out on the domains H, X and K, and commits to its matrices.

use alloy_primitives::B256;
use ampc_mpc::Demand;
use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, Field};

use crate::poly::{self, Domain};
use crate::prover::PROVER_ZEROS;
use crate::r1cs::Cell;
use crate::setup::SetupError;
use crate::{Commit, Curve, IndexKey, Layout, PROVER_RANDOMS, R1cs, Setup};

/// The free variables that the mask rows take.
pub(crate) const ROW_MASKS: usize = 6;

/// A circuit as the prover needs it.
#[derive(Debug, Clone)]
pub struct Index<C: Curve> {
    /// The circuit with its mask rows.
    pub(crate) r1cs: R1cs<C::Scalar>,
    /// Each variable's place in H.
    pub(crate) columns: Vec<u32>,
    pub(crate) n: usize,
    pub(crate) k: usize,
}

impl<C: Curve> Index<C> {
    /// Adds the mask rows, and places each variable.
    pub fn new(mut r1cs: R1cs<C::Scalar>) -> Self {
        let first = r1cs.variables();
        r1cs.witnesses += ROW_MASKS;
        let only = |variable| [(variable, C::Scalar::ONE)];
        for mask in [first, first + 3] {
            r1cs.constrain(&only(mask), &[], &[]);
            r1cs.constrain(&[], &only(mask + 1), &[]);
            r1cs.constrain(&only(mask + 2), &only(0), &only(mask + 2));
        }

        let layout = r1cs.layout;
        let m = layout.slots();
        let n = r1cs.rows.max(m + r1cs.witnesses).next_power_of_two();
        let mut slots: Vec<usize> = (0..layout.blinder()).map(|slot| slot * layout.stride()).collect();
        if let Some(roster) = layout.roster {
            let values = 0..roster.clients * roster.values;
            slots.extend(values.map(|i| layout.roster_slot(roster, i / roster.values, i % roster.values)));
        }
        let witnesses = (0..n).filter(|column| column % (n / m) != 0).take(r1cs.witnesses);
        let columns = slots.iter().map(|slot| slot * (n / m)).chain(witnesses).map(|c| c as u32).collect();
        Self { k: r1cs.cells.len().next_power_of_two(), r1cs, columns, n }
    }

    /// The shape of the circuit's statement.
    pub fn layout(&self) -> Layout {
        self.r1cs.layout
    }

    /// How many powers in G1 a setup needs for this circuit.
    pub fn powers(&self) -> usize {
        self.k.max(self.n + 4)
    }

    /// The sizes of H and of K. The time that a proof takes follows from them.
    pub fn domains(&self) -> [usize; 2] {
        [self.n, self.k]
    }

    /// What one proof consumes.
    pub fn demand(&self) -> Demand {
        Demand { randoms: PROVER_RANDOMS, bits: 0, triples: self.n }
    }

    /// What one proof consumes on the fast path, in a committee with this threshold.
    pub fn fast_demand(&self, threshold: usize) -> Demand {
        Demand { randoms: PROVER_RANDOMS + PROVER_ZEROS * threshold, bits: 0, triples: 0 }
    }

    /// Commits to the matrices. The same circuit and setup always give the same key.
    pub fn key(&self, setup: &Setup<C>, bases_root: B256) -> Result<IndexKey<C>, SetupError> {
        setup.require(self.powers())?;
        let (h, k) = (poly::powers(poly::root::<C::Scalar>(self.n), self.n), Domain::<C>::new(self.k));
        let scale = C::Scalar::from(self.n as u64).square().inverse().expect("n is not zero");
        let commitments = std::array::from_fn(|which| {
            let value = |cell: &Cell<C::Scalar>| {
                let (row, col) = (h[cell.row as usize], h[self.column(cell)]);
                match which {
                    0 => row,
                    1 => col,
                    2 => row * col,
                    matrix => cell.values[matrix - 3] * row * col * scale,
                }
            };
            let mut values: Vec<_> = self.r1cs.cells.iter().map(value).collect();
            values.resize(self.k, if which < 3 { C::Scalar::ONE } else { C::Scalar::ZERO });
            setup.commit(&k.interpolate(values)).into_affine()
        });
        let layout = self.layout();
        Ok(IndexKey {
            n: self.n,
            m: layout.slots(),
            k: self.k,
            omega: poly::root(self.n),
            g: poly::root(self.k),
            rho: poly::root(layout.slots() / layout.stride()),
            publics: layout.publics,
            committed: layout.committed,
            bases_root,
            commitments,
        })
    }

    pub(crate) fn column(&self, cell: &Cell<C::Scalar>) -> usize {
        self.columns[cell.variable as usize] as usize
    }
}
