//! `ampc program test`: runs a script's cases in the clear.

use std::path::{Path, PathBuf};

use alloy_primitives::U256;
use ampc_client::Outputs;
use ampc_program::{Circuit, Kind, Manifest, Number, Param, Params, Program};
use ampc_snark::{Bn254, CurveId};
use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use serde_json::json;

use super::program::{Publics, Script};
use crate::files::{Case, Reading, Values, numbers_in, read_cases, read_input_table};
use crate::ui::Output;

pub const EXAMPLE: &str = r#"Example:
  ampc program test pledges.rhai

with this in pledges.test.toml:
  [[case]]
  name = "the goal is met"
  terms = { goal = 600 }
  inputs = [{ pledge = 400 }, { pledge = 250 }]
  expect = { funded = 1, total = 650 }"#;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    script: Script,
    /// The cases [default: beside the script, as NAME.test.toml]
    #[arg(long, value_name = "TOML")]
    cases: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

/// How one case went.
#[derive(Serialize)]
struct Verdict {
    name: String,
    passed: bool,
    /// Each output that is not as expected, or why the case could not run.
    faults: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let path = args.cases.clone().unwrap_or_else(|| args.script.path().with_extension("test.toml"));
    let (_, as_given) = args.script.compile(Params::new())?;
    ensure!(
        args.cases.is_some() || path.exists(),
        "{} is missing; write the cases there, or give --cases. `ampc program test --help` shows one",
        path.display()
    );
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut verdicts = Vec::new();
    for case in read_cases(&path)? {
        let try_case = || match case.params.is_empty() {
            true => faults(&as_given, &case, folder),
            false => faults(&args.script.compile(params(&case.params)?)?.1, &case, folder),
        };
        let faults = try_case().unwrap_or_else(|error| vec![format!("{error:#}")]);
        verdicts.push(Verdict { name: case.name, passed: faults.is_empty(), faults });
    }
    report(&verdicts, args.output)
}

fn report(verdicts: &[Verdict], output: Output) -> Result<()> {
    let mut text = String::new();
    for Verdict { name, passed, faults } in verdicts {
        text += &format!("{:6}{name}\n", if *passed { "ok" } else { "FAIL" });
        text.extend(faults.iter().map(|fault| format!("        {fault}\n")));
    }
    let failed = verdicts.iter().filter(|verdict| !verdict.passed).count();
    let passed = verdicts.len() - failed;
    text += &format!("{passed} passed, {failed} failed");
    let mut value = json!({"cases": verdicts, "passed": passed, "failed": failed});
    let error = format!("{failed} of {} cases failed", verdicts.len());
    if failed > 0 {
        value["error"] = json!(error);
    }
    output.print(&value, &text)?;
    ensure!(failed == 0, error);
    Ok(())
}

fn params(values: &Values) -> Result<Params> {
    let mut params = Params::new();
    for (name, value) in values {
        let param = match value {
            toml::Value::Integer(number) => Param::Number(*number),
            toml::Value::Boolean(flag) => Param::Flag(*flag),
            toml::Value::String(text) => Param::Text(text.clone()),
            _ => bail!("the parameter `{name}` must be a whole number, a flag or a text"),
        };
        params.insert(name.clone(), param);
    }
    Ok(params)
}

/// Runs the case, and names each output that is not as it expects.
fn faults(program: &Program, case: &Case, folder: &Path) -> Result<Vec<String>> {
    let outputs = evaluate(program, case, folder)?;
    let mut known: Vec<&str> = [&program.process, &program.finalize]
        .into_iter()
        .flat_map(Circuit::names)
        .map(|output| &output.name[..])
        .collect();
    known.dedup();
    let mut faults = Vec::new();
    for (name, expected) in &case.expect {
        ensure!(known.contains(&name.as_str()), "the script has no output {name:?}; its outputs are {known:?}");
        let expected = numbers_in(expected).with_context(|| format!("the expected `{name}`"))?;
        let found = outputs.numbers(name);
        if expected != found {
            faults.push(format!("{name}: expected {}, found {}", listed(&expected), listed(&found)));
        }
    }
    Ok(faults)
}

fn evaluate(program: &Program, case: &Case, folder: &Path) -> Result<Outputs> {
    let manifest = &program.manifest;
    let mut terms = Vec::new();
    for (name, value) in &case.terms {
        let numbers = numbers_in(value).with_context(|| format!("the term `{name}`"))?;
        terms.push((name.clone(), joined(&numbers, ",")));
    }
    // A case need not set a term that it does not test, so that is no cause for a warning.
    for field in manifest.terms.iter().filter(|field| !case.terms.contains_key(&field.name)) {
        terms.push((field.name.clone(), vec!["0"; field.count].join(",")));
    }
    let mut numbers = match &case.table {
        Some(table) => read_input_table(&folder.join(table), manifest, Reading::default())?,
        None => Vec::new(),
    };
    for (place, values) in case.inputs.iter().flatten().enumerate() {
        numbers.push(input(manifest, values).with_context(|| format!("input {place}"))?);
    }
    let packed = numbers.iter().map(|numbers| manifest.pack(numbers)).collect::<Result<Vec<_>, _>>()?;
    let rounds = program.run_clear::<Bn254>(&Publics::new(terms).values(manifest)?, &packed)?;
    Ok(Outputs::new(CurveId::Bn254, program, &rounds, true, &numbers.into_iter().enumerate().collect()))
}

/// One client's numbers, field after field, with its masks and seeds drawn.
fn input(manifest: &Manifest, values: &Values) -> Result<Vec<U256>> {
    let fields = || manifest.inputs.iter().filter(|field| field.kind != Kind::Mask);
    let known: Vec<&str> = fields().map(|field| &field.name[..]).collect();
    if let Some(name) = values.keys().find(|name| !known.contains(&name.as_str())) {
        bail!("the script takes no input {name:?}; its inputs are {known:?}");
    }
    let mut typed = Vec::new();
    for field in fields() {
        let name = &field.name;
        let given = values.get(name).with_context(|| format!("`{name}` is missing"))?;
        let given = numbers_in(given).with_context(|| format!("`{name}`"))?;
        ensure!(given.len() == field.count, "`{name}` takes {} number(s), not {}", field.count, given.len());
        typed.extend(given);
    }
    Ok(manifest.prepare(&typed, &mut rand::rngs::OsRng)?.numbers)
}

fn joined(numbers: &[Number], separator: &str) -> String {
    numbers.iter().map(Number::to_string).collect::<Vec<_>>().join(separator)
}

fn listed(numbers: &[Number]) -> String {
    match numbers {
        [only] => only.to_string(),
        _ => format!("[{}]", joined(numbers, ", ")),
    }
}
