//! A job's outputs as JSON and as text. Values are decimal strings, as they may be wider than a JSON number holds.

use alloy_primitives::U256;
use ampc_client::Outputs;
use ampc_program::{Number, signed};
use ampc_snark::{CurveId, with_curve};
use serde_json::{Map, Value, json};

use crate::ui::Lines;

pub fn number(curve: CurveId, word: U256, decimals: u32) -> String {
    Number::new(with_curve!(curve, C => signed::<C>(word)), decimals).to_string()
}

fn shown(values: &[Number]) -> Vec<String> {
    values.iter().map(Number::to_string).collect()
}

/// The values under `name`, of all rounds, as they are printed.
pub fn printed(outputs: &Outputs, name: &str) -> Vec<String> {
    shown(&outputs.numbers(name))
}

/// Each name's list of values.
pub fn json(outputs: &Outputs) -> Value {
    let entry = |name: &str| (name.into(), printed(outputs, name).into());
    outputs.names().into_iter().map(entry).collect::<Map<_, _>>().into()
}

pub fn text(outputs: &Outputs) -> String {
    outputs.names().into_iter().map(|name| format!("{name} = {}\n", printed(outputs, name).join(", "))).collect()
}

/// Adds each round's outputs to a job's status.
pub fn describe_by_round(outputs: &Outputs, value: &mut Value, lines: &mut Lines) {
    let mut rounds = Vec::new();
    for output in outputs.by_round() {
        let mut values = shown(&output.numbers());
        rounds.push(json!({"round": output.round, "name": output.name, "values": values, "masked": output.masked}));
        if output.masked > 0 {
            values.push(format!("{} masked for other clients", output.masked));
        }
        lines.add("output", format!("round {}: {} = {}", output.round, output.name, values.join(", ")));
    }
    value["outputs"] = json(outputs);
    value["round_outputs"] = rounds.into();
}
