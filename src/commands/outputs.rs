//! A job's outputs by name, with those for single clients unmasked where the mask is at hand.

use alloy_primitives::U256;
use ampc_program::{Program, signed};
use ampc_snark::{CurveId, with_curve};
use serde_json::{Map, Value};

pub fn number(curve: CurveId, word: U256) -> String {
    with_curve!(curve, C => signed::<C>(word).to_string())
}

/// Decimal strings, as outputs may be wider than a JSON number holds.
#[derive(Default)]
pub struct Named(Vec<(String, Vec<String>)>);

impl Named {
    /// `rounds` has each round's outputs, and ends with `finalize`'s if the job is `finished`.
    /// `inputs` are the numbers of the inputs whose private outputs are wanted.
    pub fn new(curve: CurveId, program: &Program, rounds: &[Vec<U256>], finished: bool, inputs: &[Vec<U256>]) -> Self {
        let mut named = Self::default();
        for (round, mut values) in rounds.iter().map(Vec::as_slice).enumerate() {
            let circuit = if finished && round + 1 == rounds.len() { &program.finalize } else { &program.process };
            for output in circuit.names() {
                let values = values.split_off(..output.count).unwrap_or_default().iter().copied();
                let shown = values.filter_map(|value| match &output.mask {
                    None => Some(number(curve, value)),
                    Some(mask) => inputs
                        .iter()
                        .find_map(|input| program.manifest.unmask(mask, input, value))
                        .map(|own| own.to_string()),
                });
                named.add(&output.name, shown.collect());
            }
        }
        named
    }

    fn add(&mut self, name: &str, values: Vec<String>) {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some((_, known)) => known.extend(values),
            None if values.is_empty() => {}
            None => self.0.push((name.into(), values)),
        }
    }

    /// Each name's list of values.
    pub fn json(&self) -> Value {
        self.0.iter().map(|(name, values)| (name.clone(), values.clone().into())).collect::<Map<_, _>>().into()
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(name, values)| format!("{name} = {}\n", values.join(", "))).collect()
    }
}
