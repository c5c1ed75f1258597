//! The peer: `ark-marlin` 0.3, on the same circuits.

use std::cell::Cell;
use std::time::{Duration, Instant};

use alloy_primitives::U256;
use ampc_snark::{Bls12381, Bn254, CurveId};
use anyhow::{Result, anyhow, ensure};
use ark_marlin::Marlin;
use peer_ec::PairingEngine;
use peer_ff::PrimeField;
use peer_poly::univariate::DensePolynomial;
use peer_poly_commit::marlin_pc::MarlinKZG10;
use peer_relations::r1cs::{ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, SynthesisError, Variable};
use serde_json::json;

use crate::circuits::{Shape, Solved, Term};
use crate::runs::Run;
use crate::usage::{peak_mib, round, timed};

const VERIFICATIONS: u32 = 20;

type Scheme<E> =
    Marlin<<E as PairingEngine>::Fr, MarlinKZG10<E, DensePolynomial<<E as PairingEngine>::Fr>>, blake2::Blake2s>;

/// The peer takes its circuit and witness in while it proves. Ours is handed them, so that time is noted.
#[derive(Clone, Copy)]
struct Circuit<'a> {
    solved: &'a Solved,
    synthesis: &'a Cell<Duration>,
}

fn scalar<F: PrimeField>(word: &U256) -> F {
    if *word == U256::ONE { F::one() } else { F::from_le_bytes_mod_order(&word.to_le_bytes::<32>()) }
}

impl<F: PrimeField> ConstraintSynthesizer<F> for Circuit<'_> {
    fn generate_constraints(self, system: ConstraintSystemRef<F>) -> Result<(), SynthesisError> {
        let start = Instant::now();
        let mut variables = vec![Variable::One];
        for (place, value) in self.solved.values[1..].iter().enumerate() {
            let value = || Ok(scalar(value));
            let public = place < self.solved.layout.publics;
            variables.push(if public {
                system.new_input_variable(value)?
            } else {
                system.new_witness_variable(value)?
            });
        }
        let term = |term: &Term| (scalar(&term.coefficient), variables[term.variable]);
        for row in &self.solved.rows {
            let [a, b, c] = row
                .each_ref()
                .map(|side| side.iter().map(term).fold(LinearCombination::zero(), |sum, term| sum + term));
            system.enforce_constraint(a, b, c)?;
        }
        self.synthesis.set(start.elapsed());
        Ok(())
    }
}

fn prepare_on<E: PairingEngine>(solved: Solved) -> Result<Run> {
    let failed = |error| anyhow!("the peer failed: {error:?}");
    let synthesis = Cell::default();
    let size = solved.rows.len().max(solved.values.len() + solved.layout.publics);
    let terms = |matrix: usize| solved.rows.iter().map(|row| row[matrix].len()).sum::<usize>();
    let most_terms = terms(0).max(terms(1)).max(terms(2));
    let setup = Scheme::<E>::universal_setup(size, size, most_terms, &mut rand::thread_rng()).map_err(failed)?;
    let (proving_key, verifying_key) =
        Scheme::<E>::index(&setup, Circuit { solved: &solved, synthesis: &synthesis }).map_err(failed)?;

    Ok(Box::new(move || {
        let rng = &mut rand::thread_rng();
        let circuit = Circuit { solved: &solved, synthesis: &synthesis };
        let (proof, seconds, cpu) = timed(|| Scheme::<E>::prove(&proving_key, circuit, rng))?;
        let proof = proof.map_err(failed)?;
        let publics: Vec<E::Fr> = solved.values[1..=solved.layout.publics].iter().map(scalar).collect();
        let holds = |_| matches!(Scheme::<E>::verify(&verifying_key, &publics, &proof, rng), Ok(true));
        let (verified, verifying, _) = timed(|| (0..VERIFICATIONS).all(holds))?;
        ensure!(verified, "the peer's proof does not verify");
        let synthesis = synthesis.get().as_secs_f64();
        Ok(json!({
            "seconds": round(seconds - synthesis),
            "cpu_seconds": round(cpu - synthesis),
            "synthesis_seconds": round(synthesis),
            "verify_ms": round(1000.0 * verifying / f64::from(VERIFICATIONS)),
            "process_peak_mib": peak_mib("self")?,
        }))
    }))
}

pub fn prepare(shape: &Shape, curve: CurveId) -> Result<Run> {
    match curve {
        CurveId::Bn254 => prepare_on::<peer_bn254::Bn254>(shape.solve::<Bn254>()?),
        CurveId::Bls12381 => prepare_on::<peer_bls12_381::Bls12_381>(shape.solve::<Bls12381>()?),
    }
}
