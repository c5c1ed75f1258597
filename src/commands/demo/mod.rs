//! `ampc demo`: one whole job on a local stack.

mod auction;
mod logrank;

use std::path::{Path, PathBuf};
use std::time::Instant;

use ampc_board::{MAX_NODES, MIN_NODES};
use ampc_client::Outputs;
use ampc_program::{Param, Params};
use ampc_snark::{Curve, CurveId, Proof, Scheme, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::audit::Saved;
use super::connect::NewSetup;
use super::money::Currency;
use super::outputs;
use super::program::{Data, Script, index};
use crate::files::{check_distinct, check_writable};
use crate::local::{Options, Outcome, Plan, Stack, stop_on_signal};
use crate::ui::{self, Output};

const MAX_ROSTER: usize = 4096;

#[derive(clap::Subcommand)]
pub enum Command {
    /// A sealed-bid auction
    #[command(after_help = "Example:\n  ampc demo auction --bids bids.csv --rule uniform --items 3 --reserve 100")]
    Auction(auction::Args),
    /// A logrank test across hospitals
    #[command(after_help = "Example:\n  ampc demo logrank --data trial.csv --time days --event died --group arm")]
    Logrank(logrank::Args),
    /// Your own script
    #[command(after_help = "Example:\n  ampc demo run programs/salary.rhai --inputs examples/salaries.csv")]
    Run {
        #[command(flatten)]
        script: Script,
        #[command(flatten)]
        data: Data,
        #[command(flatten)]
        demo: Demo,
    },
}

#[derive(clap::Args)]
pub struct Committee {
    /// The committee's size, from 4 to 32. Fewer than a third may be faulty
    #[arg(long, value_name = "N", default_value_t = MIN_NODES, allow_negative_numbers = true)]
    nodes: usize,
}

impl Committee {
    pub fn options(&self, setup: &NewSetup) -> Result<Options> {
        let nodes = self.nodes;
        ensure!(
            (MIN_NODES..=MAX_NODES).contains(&nodes),
            "a committee of {nodes} is impossible; give --nodes from {MIN_NODES} to {MAX_NODES}"
        );
        Ok(Options { binary: std::env::current_exe()?, folder: None, setup: setup.setup.clone(), nodes })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "The local system")]
pub struct Demo {
    #[command(flatten)]
    committee: Committee,
    /// Leave this many nodes off
    #[arg(long, value_name = "K", default_value_t = 0)]
    offline: usize,
    /// How clients commit to their inputs [default: ped]
    #[arg(long, value_name = "ped|lipmaa|succ")]
    scheme: Option<Scheme>,
    /// Take only commitments until closing, and envelopes after
    #[arg(long)]
    two_phase: bool,
    #[command(flatten)]
    setup: NewSetup,
    /// Save the job, for `ampc audit --file`
    #[arg(long, value_name = "JOB.json")]
    export: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[arg(skip = Instant::now())]
    started: Instant,
}

pub fn run(command: Command) -> Result<()> {
    stop_on_signal(false)?;
    match command {
        Command::Auction(args) => auction::run(&args),
        Command::Logrank(args) => logrank::run(&args),
        Command::Run { script, data, demo } => {
            demo.check_export([script.path(), data.path()])?;
            let scheme = demo.scheme.map(|scheme| ("scheme".into(), Param::Text(scheme.to_string())));
            let (source, program) = script.compile(scheme.into_iter().collect())?;
            let [numbers, inputs] = data.read(&program.manifest)?;
            let outcome = demo.play(
                &source,
                &program.params,
                Plan { publics: data.publics.values(&program.manifest)?, inputs, ..Plan::default() },
            )?;
            let named = Outputs::new(
                outcome.export.curve,
                &program,
                &outcome.outputs,
                true,
                &numbers.into_iter().enumerate().collect(),
            );
            demo.report(&outcome, json!({"outputs": outputs::json(&named)}), &outputs::text(&named))
        }
    }
}

/// Reads the user's file, or else a built-in example.
fn read_or<T>(path: Option<&Path>, example: &str, read: impl Fn(&Path) -> Result<T>) -> Result<T> {
    if let Some(path) = path {
        return read(path);
    }
    let file = tempfile::NamedTempFile::new().context("cannot make a temporary file; check TMPDIR")?;
    std::fs::write(&file, example)?;
    read(file.path())
}

impl Demo {
    fn scheme(&self) -> Scheme {
        self.scheme.unwrap_or(Scheme::Ped)
    }

    /// Fails now if the job could not be saved, or would be saved over the setup or one of the `inputs`.
    fn check_export<'a>(&'a self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let Some(export) = &self.export else { return Ok(()) };
        check_distinct(export, inputs.into_iter().chain(self.setup.setup.as_deref()))?;
        check_writable(export)
    }

    /// Runs the job. Whatever can be refused is refused before any process starts.
    fn play(&self, source: &str, params: &Params, plan: Plan) -> Result<Outcome> {
        let options = self.committee.options(&self.setup)?;
        ensure!(self.offline <= options.nodes, "--offline is more than the committee's {} nodes", options.nodes);
        ensure!(
            self.scheme() == Scheme::Ped || plan.inputs.len() <= MAX_ROSTER,
            "a roster holds at most {MAX_ROSTER} clients; use --scheme ped"
        );
        let plan = Plan { two_phase: self.two_phase, ..plan };
        let outcome = with_curve!(self.setup.curve()?, C => self.play_on::<C>(options, source, params, &plan))?;
        if let Some(path) = &self.export {
            Saved { export: outcome.export.clone(), currency: plan.deposits.then(Currency::eth) }.write(path)?;
        }
        outcome.report.failure.clone().map_or(Ok(outcome), |failure| Err(failure.into()))
    }

    fn play_on<C: Curve>(&self, options: Options, source: &str, params: &Params, plan: &Plan) -> Result<Outcome> {
        let setups = self.setup.source::<C>()?;
        let program = index(source, params, &setups)?;
        let online = options.nodes - self.offline;
        let label = format!("Starting anvil, the board and {online} of {} nodes", options.nodes);
        let mut stack = ui::step(label, || Stack::start(options, &setups))?;
        stack.start_nodes(0..online)?;
        stack.run(&program, plan)
    }

    /// Prints a demo's own `result` and `headline`, with what all demos report.
    fn report(&self, outcome: &Outcome, mut result: Value, headline: &str) -> Result<()> {
        let report = &outcome.report;
        let seconds = (self.started.elapsed().as_secs_f64() * 10.0).round() / 10.0;
        let (summary, setup) = report.summary.as_ref().zip(report.setup).context("the audit did not finish")?;
        let mut sorted = outcome.input_gas.clone();
        sorted.sort_unstable();
        let median = sorted.get(sorted.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        let proof_bytes = compressed_size(report.curve);
        let common = json!({
            "inputs": summary.inputs, "rounds": summary.rounds, "audit": report.verdict, "proof_bytes": proof_bytes, "seconds": seconds,
            "gas": {"input": median, "first_input": outcome.input_gas.first(), "settle": outcome.settle_gas},
            "rejected": summary.rejected, "job": report.job, "curve": report.curve, "setup": setup,
        });
        common.as_object().into_iter().flatten().for_each(|(name, value)| result[name] = value.clone());
        let text = format!(
            "\n{}\n\ninputs  {}, in {} rounds with a proof of {proof_bytes} bytes each\ngas     {median} an input (median); {:?} to settle\n\
             time    {seconds} s\nsetup   {setup}\naudit   pass, up to block {}",
            headline.trim_end(),
            summary.inputs,
            summary.rounds,
            outcome.settle_gas,
            report.block.hash
        );
        self.output.print(&result, &text)
    }
}

fn compressed_size(curve: CurveId) -> usize {
    with_curve!(curve, C => Proof::<C>::COMPRESSED_SIZE)
}
