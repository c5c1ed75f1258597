//! The circuits that the prover is measured on.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use alloy_primitives::{B256, U256};
use ampc_snark::encoding::{from_word, to_word};
use ampc_snark::{Bases, Curve, CurveId, Layout, R1cs, Statement};
use anyhow::{Result, ensure};
use ark_ec::CurveGroup;
use ark_ff::{Field, UniformRand};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

/// How far under a power of two the constraints stay, to leave room for the statement and the masks.
pub const MARGIN: usize = 160;

#[derive(clap::Args, Default)]
pub struct Shape {
    /// Just under 2^LOG constraints
    #[arg(long, default_value_t = 16, value_parser = clap::value_parser!(u32).range(8..=20))]
    pub log: u32,
    /// Multiply random earlier values, in place of a squaring chain
    #[arg(long)]
    pub random: bool,
    /// Values under Pedersen commitments
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=64))]
    pub statement: u8,
    /// A circom circuit over BN254, in place of a generated one
    #[arg(long, requires = "wtns")]
    pub r1cs: Option<PathBuf>,
    /// Its witness
    #[arg(long, requires = "r1cs")]
    pub wtns: Option<PathBuf>,
}

/// One term of a constraint's side.
pub struct Term {
    pub variable: usize,
    pub coefficient: U256,
}

/// A circuit and a value for each of its variables, in a form that both provers can take.
pub struct Solved {
    pub layout: Layout,
    /// Each constraint's A, B and C.
    pub rows: Vec<[Vec<Term>; 3]>,
    /// 1, the public values, the committed ones, and then the rest.
    pub values: Vec<U256>,
}

pub struct Instance<C: Curve> {
    pub r1cs: R1cs<C::Scalar>,
    pub statement: Statement<C>,
    pub values: Vec<C::Scalar>,
    pub blinds: Vec<C::Scalar>,
}

impl Shape {
    pub fn solve<C: Curve>(&self) -> Result<Solved> {
        match self.r1cs.as_ref().zip(self.wtns.as_ref()) {
            Some((r1cs, witness)) => circom::<C>(r1cs, witness),
            None => Ok(self.generate::<C>()),
        }
    }

    pub fn build<C: Curve>(&self) -> Result<Instance<C>> {
        let mut rng = StdRng::seed_from_u64(2);
        let solved = self.solve::<C>()?;
        let scalar = |word: U256| from_word::<C::Scalar>(word).expect("the circuit is over this field");
        let given = 1 + solved.layout.publics + solved.layout.committed;
        let mut r1cs = R1cs::new(solved.layout, solved.values.len() - given);
        for row in &solved.rows {
            let terms = |side: &Vec<Term>| side.iter().map(|term| (term.variable, scalar(term.coefficient))).collect();
            let [a, b, c]: [Vec<_>; 3] = row.each_ref().map(terms);
            r1cs.constrain(&a, &b, &c);
        }
        let values: Vec<_> = solved.values.into_iter().map(scalar).collect();
        ensure!(
            values.len() == r1cs.variables() && r1cs.is_satisfied(&values),
            "the witness does not satisfy the circuit"
        );
        let (publics, rest) = values[1..].split_at(r1cs.layout().publics);
        let blinds: Vec<_> = (0..r1cs.layout().committed).map(|_| C::Scalar::rand(&mut rng)).collect();
        let commit =
            |(value, blind): (&C::Scalar, &C::Scalar)| Bases::<C>::pedersen().commit(&[*value, *blind]).into_affine();
        let statement = Statement::new(
            B256::ZERO,
            publics.iter().copied().map(to_word).collect(),
            rest.iter().zip(&blinds).map(commit).collect(),
        );
        Ok(Instance { r1cs, statement, values, blinds })
    }

    /// Each constraint makes one new value. The last is the public one.
    fn generate<C: Curve>(&self) -> Solved {
        let mut rng = StdRng::seed_from_u64(1);
        let count = (1 << self.log) - MARGIN;
        let committed = usize::from(self.statement);
        let mut values = vec![C::Scalar::ONE];
        values.extend((0..committed + 2).map(|_| C::Scalar::rand(&mut rng)));
        let mut rows = Vec::new();
        for row in 1..=count {
            let [a, b] = [(); 2].map(|()| if self.random { rng.gen_range(2..values.len()) } else { values.len() - 1 });
            let c = if row == count { 1 } else { values.len() };
            rows.push([a, b, c].map(|variable| vec![Term { variable, coefficient: U256::ONE }]));
            values.push(values[a] * values[b]);
        }
        values.swap_remove(1);
        let layout = Layout { publics: 1, committed, roster: None };
        Solved { layout, rows, values: values.into_iter().map(to_word).collect() }
    }
}

fn circom<C: Curve>(circuit: &Path, witness: &Path) -> Result<Solved> {
    ensure!(C::ID == CurveId::Bn254, "circom files are read for BN254 only");
    let circuit = taceo_circom_types::R1CS::<ark_bn254::Bn254>::from_reader(BufReader::new(File::open(circuit)?))?;
    let witness = taceo_circom_types::Witness::<ark_bn254::Fr>::from_reader(BufReader::new(File::open(witness)?))?;
    let term = |&(variable, value): &(usize, ark_bn254::Fr)| Term { variable, coefficient: to_word(value) };
    let rows = circuit.constraints.iter().map(|(a, b, c)| [a, b, c].map(|side| side.iter().map(term).collect()));
    Ok(Solved {
        layout: Layout { publics: circuit.num_inputs - 1, committed: 0, roster: None },
        rows: rows.collect(),
        values: witness.values.into_iter().map(to_word).collect(),
    })
}
