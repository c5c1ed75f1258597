//! A job's outputs by name, with those for single clients unmasked where the mask is at hand.

use std::collections::BTreeMap;

use alloy_primitives::{I256, U256};
use ampc_program::{Number, Program, Revealed};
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
    /// Its decimal places: each value counts units of `10^−decimals`.
    pub decimals: u32,
    /// How many more are masked for other clients.
    pub masked: usize,
}

impl Output {
    /// The values with their decimal points.
    pub fn numbers(&self) -> Vec<Number> {
        self.values.iter().map(|units| Number::new(*units, self.decimals)).collect()
    }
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
        let mut outputs = Vec::new();
        for (round, words) in rounds.iter().enumerate() {
            let is_final = finished && round + 1 == rounds.len();
            let revealed = with_curve!(curve, C => program.revealed::<C>(round, is_final, words, inputs));
            for Revealed { name, values, masked, .. } in revealed {
                let decimals = program.manifest.decimals(&name);
                let values = values.into_iter().map(Number::units).collect();
                outputs.push(Output { round, name, values, decimals, masked });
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

    /// The values under `name`, of all rounds, with their decimal points.
    pub fn numbers(&self, name: &str) -> Vec<Number> {
        self.0.iter().filter(|output| output.name == name).flat_map(Output::numbers).collect()
    }

    /// The same, in the whole units that the script computes in.
    pub fn values(&self, name: &str) -> Vec<I256> {
        let named = self.0.iter().filter(|output| output.name == name);
        named.flat_map(|output| output.values.iter().copied()).collect()
    }
}
