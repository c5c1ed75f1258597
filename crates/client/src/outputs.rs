//! A job's outputs by name, with those for single clients unmasked where the mask is at hand.

use std::collections::BTreeMap;

use alloy_primitives::{I256, U256};
use ampc_program::{Program, signed};
use ampc_snark::{CurveId, with_curve};

/// One output of one round.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The round that revealed it, from 0.
    pub round: usize,
    /// Its name in the script.
    pub name: String,
    /// Its public values, or those for the client whose receipt was given.
    pub values: Vec<I256>,
    /// How many more are masked for other clients.
    pub masked: usize,
}

/// Everything that a job has revealed so far.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Outputs(Vec<Output>);

impl Outputs {
    /// `rounds` has each round's outputs, and ends with `finalize`'s if the job is `finished`.
    /// `inputs` has, by input number, the numbers of the inputs whose private outputs are wanted.
    pub fn new(
        curve: CurveId,
        program: &Program,
        rounds: &[Vec<U256>],
        finished: bool,
        inputs: &BTreeMap<usize, Vec<U256>>,
    ) -> Self {
        let manifest = &program.manifest;
        let mut outputs = Vec::new();
        for (round, mut rest) in rounds.iter().map(Vec::as_slice).enumerate() {
            let is_final = finished && round + 1 == rounds.len();
            let circuit = if is_final { &program.finalize } else { &program.process };
            // A later client could pick a mask near an output that it has seen, and so pose as its owner's.
            let batch = inputs.range(round * manifest.batch..(round + 1) * manifest.batch);
            for output in circuit.names() {
                let read = |word: &U256| match &output.mask {
                    None => Some(with_curve!(curve, C => signed::<C>(*word))),
                    Some(mask) => {
                        batch.clone().find_map(|(_, input)| manifest.unmask(mask, input, *word)).map(I256::from_raw)
                    }
                };
                let words = rest.split_off(..output.count).unwrap_or_default();
                let values: Vec<I256> = words.iter().filter_map(read).collect();
                outputs.push(Output { round, name: output.name.clone(), masked: output.count - values.len(), values });
            }
        }
        Self(outputs)
    }

    /// Each round's outputs, in order.
    pub fn by_round(&self) -> &[Output] {
        &self.0
    }

    /// Each name that has a value, in the order in which they were first revealed.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for output in self.0.iter().filter(|output| !output.values.is_empty()) {
            if !names.contains(&output.name.as_str()) {
                names.push(output.name.as_str());
            }
        }
        names
    }

    /// The values under `name`, of all rounds.
    pub fn values(&self, name: &str) -> Vec<I256> {
        let named = self.0.iter().filter(|output| output.name == name);
        named.flat_map(|output| output.values.iter().copied()).collect()
    }
}
