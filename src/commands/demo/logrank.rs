//! `ampc demo logrank`.

use std::path::PathBuf;

use ampc_program::compile;
use ampc_program::shipped::LOGRANK;
use anyhow::{Context, Result};
use serde_json::json;

use super::{Demo, read_or};
use crate::commands::patients::Patients;
use crate::files::Decimal;
use crate::local::Plan;
use crate::logrank::{Study, describe, statistic};
use crate::ui;

#[derive(clap::Args)]
pub struct Args {
    /// A table with a row for each patient [default: a small invented trial]
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// How many hospitals the patients are dealt to
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..=256))]
    hospitals: u16,
    /// The times at which bins start [default: the data's event times]
    #[arg(long, value_name = "T1,T2,…", value_delimiter = ',')]
    grid: Option<Vec<Decimal>>,
    #[command(flatten)]
    demo: Demo,
    #[command(flatten)]
    patients: Patients,
}

pub fn run(args: &Args) -> Result<()> {
    let example = include_str!("../../../examples/trial.csv");
    args.demo.check_export(args.data.as_deref())?;
    let mut patients = read_or(args.data.as_deref(), example, |path| args.patients.read(path))?;
    let study = Study::of_patients(&patients, args.grid.clone())?;
    let hospitals = usize::from(args.hospitals);
    study.snap(&mut patients);
    ui::note(&study.census(&patients));
    // Binning everyone together checks the limit on the groups' sizes.
    study.bin(&patients)?;
    let params = study.params(hospitals, args.demo.scheme());
    let manifest = compile(LOGRANK, &params)?.manifest;
    let table = |hospital| Ok(manifest.pack(&study.bin(patients.iter().skip(hospital).step_by(hospitals))?)?);
    let inputs = (0..hospitals).map(table).collect::<Result<_>>()?;
    let plan = Plan {
        inputs,
        min_inputs: hospitals as u32,
        roster: true,
        // Only a hospital needs the note, and a grid of long times may not fit in one.
        note: study.note().unwrap_or_default(),
        ..Plan::default()
    };

    let played = args.demo.play(LOGRANK, &params, plan)?;
    let (chi2, p) = statistic(played.outputs.last().context("the job has no result")?)?;
    args.demo.report(
        &played,
        json!({"chi2": chi2, "p": p, "patients": patients.len(), "groups": study.groups}),
        &describe(chi2, p),
    )
}
