//! Runs a whole job in the clear, to try a program out.

use alloy_primitives::{I256, U256};
use ampc_snark::Curve;
use ampc_snark::encoding::{from_words, to_word};
use ark_ff::AdditiveGroup;

use crate::{Circuit, Givens, Program, Slot};

/// Why a job cannot be run in the clear.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ClearError {
    /// The public values are too few, too many or too large.
    #[error("the public values do not fit the program's terms")]
    Terms,
    /// The input with this number has too few values, too many, or one that is too large.
    #[error("input {0} does not fit the program's schema")]
    Input(usize),
    /// There are more inputs than this, the most that the program takes.
    #[error("the program takes at most {0} inputs")]
    TooMany(usize),
}

/// Each round's outputs, the last being `finalize`'s.
pub type ClearRun = Vec<Vec<U256>>;

/// An output as an integer: the upper half of the field holds the negative ones.
pub fn signed<C: Curve>(word: U256) -> I256 {
    let last = to_word(-<C::Scalar as ark_ff::Field>::ONE);
    if word > last >> 1 { I256::from_raw(word.wrapping_sub(last + U256::ONE)) } else { I256::from_raw(word) }
}

impl Program {
    /// Runs every round on `inputs`, each a list of committed values.
    pub fn run_clear<C: Curve>(&self, terms: &[U256], inputs: &[Vec<U256>]) -> Result<ClearRun, ClearError> {
        let (manifest, bounds) = (&self.manifest, self.manifest.bounds());
        let fits = |values: &[U256], bounds: &[U256]| {
            values.len() == bounds.len() && values.iter().zip(bounds).all(|(v, b)| v <= b)
        };
        if !fits(terms, &manifest.public_bounds()) {
            return Err(ClearError::Terms);
        }
        if inputs.len() > manifest.max_inputs {
            return Err(ClearError::TooMany(manifest.max_inputs));
        }
        if let Some(number) = inputs.iter().position(|input| !fits(input, &bounds)) {
            return Err(ClearError::Input(number));
        }

        let mut state = vec![C::Scalar::ZERO; manifest.state_size()];
        let mut round = |circuit: &Circuit, publics: Vec<U256>, inputs: Vec<U256>| {
            let [publics, inputs] =
                [publics, inputs].map(|words| from_words(&words).expect("bounds are below the modulus"));
            let assignment = circuit.evaluate_clear(&Givens { publics, state: state.clone(), inputs });
            if circuit.writes_state() {
                state = assignment.new_state;
            }
            assignment.outputs.into_iter().map(to_word).collect()
        };
        let mut run = ClearRun::new();
        for (number, batch) in inputs.chunks(manifest.batch).enumerate() {
            let slots: Vec<Slot> = (0..manifest.batch).map(|slot| batch.get(slot).map(|_| bounds[0])).collect();
            let mut values = batch.concat();
            values.resize(manifest.batch * bounds.len(), U256::ZERO);
            run.push(round(&self.process, manifest.process_publics(terms, number * manifest.batch, &slots), values));
        }
        run.push(round(&self.finalize, manifest.finalize_publics(terms, inputs.len()), Vec::new()));
        Ok(run)
    }
}
