//! The benchmark: `scripts/bench` runs it, and docs/performance.md has its method and its figures.

mod circuits;
mod faults;
mod gas;
mod jobs;
mod link;
mod peer;
mod proving;
mod runs;
mod suite;
mod usage;

use std::process::ExitCode;

use ampc_snark::{CurveId, with_curve};
use anyhow::Result;
use clap::Parser;
use serde_json::json;

use circuits::Shape;
use runs::Run;
use suite::{SECTIONS, Suite};

#[derive(Parser)]
#[command(after_help = "Example:\n  scripts/bench --quick --json")]
struct Cli {
    /// Only the headline figures
    #[arg(long)]
    quick: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Only these sections
    #[arg(long, value_delimiter = ',', value_parser = SECTIONS)]
    only: Vec<String>,
    /// Take the median of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// bn254 or bls12-381
    #[arg(long, global = true, default_value = "bn254")]
    curve: CurveId,
    /// Measure the case once for each line of input
    #[arg(long, hide = true)]
    serve: bool,
    #[command(subcommand)]
    case: Option<Case>,
}

/// One measurement. It prints one JSON object.
#[derive(clap::Subcommand)]
enum Case {
    /// Our prover, alone or as a committee
    Prove {
        #[command(flatten)]
        shape: Shape,
        #[arg(long, default_value_t = 1)]
        nodes: usize,
        /// Keep the committee off the fast path
        #[arg(long)]
        refereed: bool,
    },
    /// ark-marlin
    Peer(Shape),
    /// The verifier's gas
    Gas,
    /// A whole job with real nodes
    Job(jobs::Job),
}

impl Case {
    fn prepare(self, curve: CurveId) -> Result<Run> {
        match self {
            Self::Prove { shape, nodes, refereed } => {
                with_curve!(curve, C => proving::prepare::<C>(&shape, nodes, refereed))
            }
            Self::Peer(shape) => peer::prepare(&shape, curve),
            Self::Gas => Ok(Box::new(gas::measure)),
            Self::Job(job) => with_curve!(curve, C => job.prepare::<C>()),
        }
    }
}

fn main() -> Result<ExitCode> {
    // A local stack starts its nodes from this binary.
    if std::env::args().nth(1).is_some_and(|command| command == "node") {
        return Ok(ampc::commands::main());
    }
    let cli = Cli::parse();
    match cli.case {
        Some(case) if cli.serve => runs::serve(case.prepare(cli.curve)?)?,
        Some(case) => println!("{}", case.prepare(cli.curve)?()?),
        None => {
            let wanted = |section: &&str| match cli.quick {
                true => *section == "headline",
                false => cli.only.is_empty() || cli.only.iter().any(|only| only == section),
            };
            let mut suite = Suite { runs: cli.runs.into(), curve: cli.curve.to_string(), report: json!({}) };
            SECTIONS.into_iter().filter(wanted).try_for_each(|section| suite.add(section))?;
            println!("{}", if cli.json { suite.report.to_string() } else { format!("{:#}", suite.report) });
        }
    }
    Ok(ExitCode::SUCCESS)
}
