//! Rank-one constraints, and where their variables sit in the statement.

use std::collections::BTreeMap;

use ark_ff::Field;

use crate::Scheme;

/// A sum of `coefficient · variable`.
pub type Combination<F> = [(usize, F)];

/// The shape of a statement. Variables are numbered: the constant 1, the public values, the
/// Pedersen values, the roster's values client by client, and then the witness.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// How many values are public.
    pub publics: usize,
    /// How many are under Pedersen commitments.
    pub committed: usize,
    /// The values under Lipmaa or Succ commitments, if there are any.
    pub roster: Option<Roster>,
}

/// Values under Lipmaa or Succ commitments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Roster {
    /// Lipmaa or Succ.
    pub scheme: Scheme,
    /// The slots of a batch.
    pub clients: usize,
    /// The values of each client.
    pub values: usize,
}

impl Roster {
    /// `d`: the size of one client's block of slots.
    pub(crate) fn block(self) -> usize {
        self.values.next_power_of_two()
    }
}

impl Layout {
    /// The slot after the Pedersen values.
    pub(crate) fn blinder(self) -> usize {
        1 + self.publics + self.committed
    }

    /// The number of the first witness variable.
    pub fn first_witness(self) -> usize {
        self.blinder() + self.roster.map_or(0, |roster| roster.clients * roster.values)
    }

    /// `m`, the size of X. With a roster, the other slots take X's even points and the roster its
    /// odd ones; `m` is then at least 64, so that small programs share their clients' bases.
    pub fn slots(self) -> usize {
        match self.roster {
            None => (self.blinder() + 1).next_power_of_two(),
            Some(roster) => 2 * (self.blinder() + 1).max(roster.clients * roster.block()).max(32).next_power_of_two(),
        }
    }

    /// The distance in X between neighbouring public and Pedersen slots.
    pub(crate) fn stride(self) -> usize {
        1 + usize::from(self.roster.is_some())
    }

    /// Where in X a client's value sits. Its block is a coset of the subgroup of size `d`.
    pub(crate) fn roster_slot(self, roster: Roster, client: usize, value: usize) -> usize {
        1 + 2 * client + value * self.slots() / roster.block()
    }
}

/// A position at which any of A, B and C is not zero.
#[derive(Debug, Clone)]
pub(crate) struct Cell<F> {
    pub row: u32,
    pub variable: u32,
    pub values: [F; 3],
}

/// Constraints `(A z) · (B z) = C z`.
#[derive(Debug, Clone)]
pub struct R1cs<F> {
    pub(crate) layout: Layout,
    pub(crate) witnesses: usize,
    pub(crate) rows: usize,
    pub(crate) cells: Vec<Cell<F>>,
}

impl<F: Field> R1cs<F> {
    /// No constraints yet, over a statement and this many further variables.
    pub fn new(layout: Layout, witnesses: usize) -> Self {
        Self { layout, witnesses, rows: 0, cells: Vec::new() }
    }

    /// Adds `a · b = c`.
    ///
    /// # Panics
    /// If a variable is beyond those declared.
    pub fn constrain(&mut self, a: &Combination<F>, b: &Combination<F>, c: &Combination<F>) {
        let mut merged = BTreeMap::new();
        for (side, combination) in [a, b, c].into_iter().enumerate() {
            for (variable, coefficient) in combination {
                assert!(*variable < self.variables(), "variable {variable} is not declared");
                merged.entry(*variable as u32).or_insert([F::ZERO; 3])[side] += coefficient;
            }
        }
        let row = self.rows as u32;
        let used = merged.into_iter().filter(|(_, values)| *values != [F::ZERO; 3]);
        self.cells.extend(used.map(|(variable, values)| Cell { row, variable, values }));
        self.rows += 1;
    }

    /// The shape of its statement.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// How many constraints it has.
    pub fn constraints(&self) -> usize {
        self.rows
    }

    /// How many variables it has, the constant 1 among them.
    pub fn variables(&self) -> usize {
        self.layout.first_witness() + self.witnesses
    }

    /// Whether plain `values`, one a variable, meet every constraint.
    pub fn is_satisfied(&self, values: &[F]) -> bool {
        let [a, b, c] = self.products(values);
        values[0] == F::ONE && a.iter().zip(b).zip(c).all(|((a, b), c)| b * a == c)
    }

    /// `A z`, `B z` and `C z`.
    pub(crate) fn products(&self, values: &[F]) -> [Vec<F>; 3] {
        let mut products = [(); 3].map(|()| vec![F::ZERO; self.rows]);
        for cell in &self.cells {
            for (product, coefficient) in products.iter_mut().zip(cell.values).filter(|(_, c)| !c.is_zero()) {
                product[cell.row as usize] += coefficient * values[cell.variable as usize];
            }
        }
        products
    }
}
