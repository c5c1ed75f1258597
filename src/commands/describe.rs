//! What `ampc program check` and `ampc program show` say of a program.

use ampc_board::fit::Shape;
use ampc_board::{MAX_NODES, MIN_NODES};
use ampc_program::{Circuit, Field, Program, Scale};
use ampc_snark::{Bn254, CurveId, Index, Scheme};
use serde_json::{Value, json};

use crate::files::columns_of;
use crate::ui::Lines;

const LABEL_WIDTH: usize = 11;

/// The program's interface and its costs, as JSON and as text. `curve` is that of the board whose limits apply.
pub fn describe(source: &str, program: &Program, curve: CurveId) -> (Value, String) {
    let mut value = json!({"params": program.params});
    let mut lines = Lines::new(LABEL_WIDTH);
    lines.add("parameters", json!(program.params));
    interface(program, &mut value, &mut lines);
    let shape = Shape::of(source, program);
    gas(&shape, program, &mut value, &mut lines);
    jobs(&shape, program, curve, &mut value, &mut lines);
    let table = costs(program, &mut value);
    (value, format!("{lines}\n{table}"))
}

fn range(field: &Field, scale: Scale) -> String {
    let count = if field.count == 1 { String::new() } else { format!("{} numbers ", field.count) };
    format!("{count}from {} to {}", scale.least(), scale.most())
}

fn interface(program: &Program, value: &mut Value, lines: &mut Lines) {
    let mut inputs = Vec::new();
    for field in &program.manifest.inputs {
        let columns = columns_of(field);
        let range = range(field, program.manifest.input_scale(field));
        let fact = match &columns[..] {
            [] => "drawn at random by the client's tool".into(),
            [only] => format!("{range}, in the column {only}"),
            [first, .., last] => format!("{range}, in the columns {first} to {last}"),
        };
        lines.add("input", format!("{}: {fact}", field.name));
        inputs.push(json!({"name": field.name, "count": field.count, "range": range, "columns": columns}));
    }
    let mut terms = Vec::new();
    for field in &program.manifest.terms {
        let range = range(field, program.manifest.term_scale(field));
        lines.add("term", format!("{}: {range}", field.name));
        terms.push(json!({"name": field.name, "count": field.count, "range": range}));
    }
    let mut outputs = Vec::new();
    for (procedure, circuit, when) in
        [("process", &program.process, "after each batch"), ("finalize", &program.finalize, "at the end")]
    {
        for output in circuit.names() {
            let is_private = output.mask.is_some();
            let count = if output.count == 1 { "1 number".into() } else { format!("{} numbers", output.count) };
            let readers = if is_private { "each for one client" } else { "public" };
            lines.add("output", format!("{}: {count} {when}, {readers}", output.name));
            outputs.push(
                json!({"name": output.name, "count": output.count, "procedure": procedure, "private": is_private}),
            );
        }
    }
    value["inputs"] = inputs.into();
    value["terms"] = terms.into();
    value["outputs"] = outputs.into();
}

fn gas(shape: &Shape, program: &Program, value: &mut Value, lines: &mut Lines) {
    let gas = shape.usual_gas();
    let thousands = |gas: u64| format!("{}k", gas.div_ceil(10_000) * 10);
    value["gas"] = json!(gas);
    lines.add(
        "gas",
        format!(
            "about {} an input, {} a batch of {}, and {} to finalize (BN254, four nodes)",
            thousands(gas.input),
            thousands(gas.process),
            program.manifest.batch,
            thousands(gas.finalize)
        ),
    );
}

/// Which jobs a board would open with the program.
fn jobs(shape: &Shape, program: &Program, curve: CurveId, value: &mut Value, lines: &mut Lines) {
    const MAX_ROSTER: usize = 4096;
    let manifest = &program.manifest;
    let needs_roster = manifest.scheme != Scheme::Ped;
    let wanted = if needs_roster { manifest.max_inputs.min(MAX_ROSTER) } else { manifest.max_inputs };
    // The limits grow with a job's inputs only until they fill a batch.
    let mut sizes = [wanted].into_iter().chain((1..wanted.min(manifest.batch)).rev());
    let max_inputs = sizes.find(|inputs| shape.misfit(curve, MIN_NODES, *inputs).is_none());
    let fits = |inputs: usize| (MIN_NODES..=MAX_NODES).rfind(|nodes| shape.misfit(curve, *nodes, inputs).is_none());
    let max_nodes = max_inputs.and_then(fits);
    let misfit = shape.misfit(curve, MIN_NODES, max_inputs.map_or(1, |_| wanted));

    let roster = if needs_roster { " from a roster" } else { "" };
    match max_inputs.zip(max_nodes) {
        Some((inputs, nodes)) => {
            lines.add(
                "jobs",
                format!("can use it on {curve}, with up to {inputs} inputs{roster} and up to {nodes} nodes"),
            );
            if let Some(misfit) = misfit {
                lines.add("", format!("with {wanted} inputs {misfit}; use a smaller batch"));
            }
            if program.process.output_count() > 0 {
                lines.add("", "`process` reveals outputs, so a job cannot ask for more than 1 as its --min-inputs");
            }
        }
        None => {
            let cause = misfit.map(|misfit| misfit.to_string()).unwrap_or_default();
            lines.add("jobs", format!("NONE can use it on {curve}: {cause}"));
        }
    }
    value["jobs"] = json!({
        "usable": max_inputs.is_some(), "curve": curve, "max_inputs": max_inputs, "max_nodes": max_nodes,
        "needs_roster": needs_roster, "limit": misfit.map(|misfit| misfit.to_string()),
    });
}

/// A table of what each procedure takes to compute and to prove.
fn costs(program: &Program, value: &mut Value) -> String {
    let measure = |circuit: &Circuit| {
        let r1cs = circuit.r1cs();
        let cost = circuit.cost::<Bn254>();
        [r1cs.constraints(), cost.demand.triples, cost.demand.bits, cost.rounds, Index::<Bn254>::new(r1cs).powers()]
    };
    let columns = ["constraints", "multiplications", "random_bits", "network_rounds", "setup_powers"];
    let mut text = format!("{:10}", "procedure");
    text.extend(columns.map(|column| format!("{:>17}", column.replace('_', " "))));
    for (name, circuit) in [("process", &program.process), ("finalize", &program.finalize)] {
        let figures = measure(circuit);
        value[name] = columns.into_iter().zip(figures).collect();
        text += &format!("\n{name:10}{}", figures.map(|figure| format!("{figure:>17}")).concat());
    }
    text
}
