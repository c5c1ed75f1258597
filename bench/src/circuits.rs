//! The circuits that the prover is measured on.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use alloy_primitives::B256;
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

/// A circuit, and a value for each of its variables.
type Solved<F> = (R1cs<F>, Vec<F>);

pub struct Instance<C: Curve> {
    pub r1cs: R1cs<C::Scalar>,
    pub statement: Statement<C>,
    pub values: Vec<C::Scalar>,
    pub blinds: Vec<C::Scalar>,
}

impl Shape {
    pub fn build<C: Curve>(&self) -> Result<Instance<C>> {
        let mut rng = StdRng::seed_from_u64(1);
        let (r1cs, values) = match self.r1cs.as_ref().zip(self.wtns.as_ref()) {
            Some((r1cs, witness)) => circom::<C>(r1cs, witness)?,
            None => self.generate::<C>(&mut rng),
        };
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
    fn generate<C: Curve>(&self, rng: &mut StdRng) -> Solved<C::Scalar> {
        let (count, committed, one) = ((1 << self.log) - MARGIN, usize::from(self.statement), C::Scalar::ONE);
        let mut r1cs = R1cs::new(Layout { publics: 1, committed, roster: None }, count);
        let mut values: Vec<_> = [one].into_iter().chain((0..committed + 2).map(|_| C::Scalar::rand(rng))).collect();
        for row in 1..=count {
            let [a, b] = [(); 2].map(|()| if self.random { rng.gen_range(2..values.len()) } else { values.len() - 1 });
            r1cs.constrain(&[(a, one)], &[(b, one)], &[(if row == count { 1 } else { values.len() }, one)]);
            values.push(values[a] * values[b]);
        }
        values.swap_remove(1);
        (r1cs, values)
    }
}

fn circom<C: Curve>(circuit: &Path, witness: &Path) -> Result<Solved<C::Scalar>> {
    ensure!(C::ID == CurveId::Bn254, "circom files are read for BN254 only");
    let circuit = taceo_circom_types::R1CS::<ark_bn254::Bn254>::from_reader(BufReader::new(File::open(circuit)?))?;
    let witness = taceo_circom_types::Witness::<ark_bn254::Fr>::from_reader(BufReader::new(File::open(witness)?))?;
    let convert = |value: ark_bn254::Fr| from_word::<C::Scalar>(to_word(value)).expect("the fields are the same");
    let mut r1cs = R1cs::new(Layout { publics: circuit.num_inputs - 1, committed: 0, roster: None }, circuit.num_aux);
    for (a, b, c) in &circuit.constraints {
        let [a, b, c] =
            [a, b, c].map(|side| side.iter().map(|(variable, value)| (*variable, convert(*value))).collect::<Vec<_>>());
        r1cs.constrain(&a, &b, &c);
    }
    Ok((r1cs, witness.values.into_iter().map(convert).collect()))
}
