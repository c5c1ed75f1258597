//! A job's outputs by name, with those for single clients unmasked where the mask is at hand.

use std::collections::BTreeMap;

use alloy_primitives::U256;
use ampc_program::{Program, signed};
use ampc_snark::{CurveId, with_curve};
use serde_json::{Map, Value, json};

use crate::ui::Lines;

pub fn number(curve: CurveId, word: U256) -> String {
    with_curve!(curve, C => signed::<C>(word).to_string())
}

/// One output of one round.
struct Entry {
    round: usize,
    name: String,
    /// Decimal strings, as outputs may be wider than a JSON number holds.
    values: Vec<String>,
    /// How many more are masked for other clients.
    masked: usize,
}

#[derive(Default)]
pub struct Named(Vec<Entry>);

impl Named {
    /// `rounds` has each round's outputs, and ends with `finalize`'s if the job is `finished`.
    /// `inputs` has, by input number, the numbers of the inputs whose private outputs are wanted.
    pub fn new(
        curve: CurveId,
        program: &Program,
        rounds: &[Vec<U256>],
        finished: bool,
        inputs: &BTreeMap<usize, Vec<U256>>,
    ) -> Self {
        let mut named = Self::default();
        for (round, mut values) in rounds.iter().map(Vec::as_slice).enumerate() {
            let circuit = if finished && round + 1 == rounds.len() { &program.finalize } else { &program.process };
            // A later client could pick a mask near an output that it has seen, and so pose as its owner's.
            let batch = inputs.range(round * program.manifest.batch..(round + 1) * program.manifest.batch);
            for output in circuit.names() {
                let values = values.split_off(..output.count).unwrap_or_default().iter().copied();
                let shown = values.filter_map(|value| match &output.mask {
                    None => Some(number(curve, value)),
                    Some(mask) => batch
                        .clone()
                        .find_map(|(_, input)| program.manifest.unmask(mask, input, value))
                        .map(|own| own.to_string()),
                });
                let values: Vec<String> = shown.collect();
                named.0.push(Entry { round, name: output.name.clone(), masked: output.count - values.len(), values });
            }
        }
        named
    }

    /// Each name that has values, with those of all rounds.
    fn merged(&self) -> Vec<(&str, Vec<String>)> {
        let mut merged: Vec<(&str, Vec<String>)> = Vec::new();
        for Entry { name, values, .. } in self.0.iter().filter(|entry| !entry.values.is_empty()) {
            match merged.iter_mut().find(|(known, _)| known == name) {
                Some((_, known)) => known.extend_from_slice(values),
                None => merged.push((name, values.clone())),
            }
        }
        merged
    }

    /// Each name's list of values.
    pub fn json(&self) -> Value {
        self.merged().into_iter().map(|(name, values)| (name.into(), values.into())).collect::<Map<_, _>>().into()
    }

    pub fn text(&self) -> String {
        self.merged().iter().map(|(name, values)| format!("{name} = {}\n", values.join(", "))).collect()
    }

    pub fn json_by_round(&self) -> Value {
        let entry = |Entry { round, name, values, masked }: &Entry| json!({"round": round, "name": name, "values": values, "masked": masked});
        self.0.iter().map(entry).collect()
    }

    pub fn describe_by_round(&self, lines: &mut Lines) {
        for Entry { round, name, values, masked } in &self.0 {
            let hidden = (*masked > 0).then(|| format!("{masked} masked for other clients"));
            let shown: Vec<String> = values.iter().cloned().chain(hidden).collect();
            lines.add("output", format!("round {round}: {name} = {}", shown.join(", ")));
        }
    }
}
