//! The peer: `ark-marlin` 0.3 on the same squaring chain.

use ampc_snark::CurveId;
use anyhow::{Result, anyhow, ensure};
use ark_marlin::Marlin;
use peer_ec::PairingEngine;
use peer_ff::{Field, PrimeField};
use peer_poly::univariate::DensePolynomial;
use peer_poly_commit::marlin_pc::MarlinKZG10;
use peer_relations::lc;
use peer_relations::r1cs::{ConstraintSynthesizer, ConstraintSystemRef, SynthesisError};
use serde_json::{Value, json};

use crate::circuits::MARGIN;
use crate::usage::{peak_mib, round, timed};

const SIZE: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Chain<F>(F);

impl<F: PrimeField> ConstraintSynthesizer<F> for Chain<F> {
    fn generate_constraints(self, system: ConstraintSystemRef<F>) -> Result<(), SynthesisError> {
        let mut value = self.0;
        let mut last = system.new_witness_variable(|| Ok(value))?;
        for row in 1..=SIZE - MARGIN {
            value.square_in_place();
            let next = if row == SIZE - MARGIN {
                system.new_input_variable(|| Ok(value))?
            } else {
                system.new_witness_variable(|| Ok(value))?
            };
            system.enforce_constraint(lc!() + last, lc!() + last, lc!() + next)?;
            last = next;
        }
        Ok(())
    }
}

fn run<E: PairingEngine>() -> Result<Value> {
    type Scheme<E> =
        Marlin<<E as PairingEngine>::Fr, MarlinKZG10<E, DensePolynomial<<E as PairingEngine>::Fr>>, blake2::Blake2s>;
    let (rng, chain, failed) =
        (&mut rand::thread_rng(), Chain(E::Fr::from(3u64)), |error| anyhow!("the peer failed: {error:?}"));
    let setup = Scheme::<E>::universal_setup(SIZE, SIZE, SIZE, rng).map_err(failed)?;
    let (proving_key, verifying_key) = Scheme::<E>::index(&setup, chain).map_err(failed)?;
    drop(setup);
    let (proof, seconds, cpu) = timed(|| Scheme::<E>::prove(&proving_key, chain, rng))?;
    let (proof, output) = (proof.map_err(failed)?, (0..SIZE - MARGIN).fold(chain.0, |value, _| value.square()));
    let (verified, verifying, _) =
        timed(|| (0..20).all(|_| matches!(Scheme::<E>::verify(&verifying_key, &[output], &proof, rng), Ok(true))))?;
    ensure!(verified, "the peer's proof does not verify");
    Ok(
        json!({"seconds": round(seconds), "cpu_seconds": round(cpu), "verify_ms": round(50.0 * verifying), "process_peak_mib": peak_mib("self")?}),
    )
}

pub fn measure(curve: CurveId) -> Result<Value> {
    match curve {
        CurveId::Bn254 => run::<peer_bn254::Bn254>(),
        CurveId::Bls12381 => run::<peer_bls12_381::Bls12_381>(),
    }
}
