//! The benchmark. Each measurement runs in a process of its own, so that its memory is its own.

mod circuits;
mod faults;
mod gas;
mod jobs;
mod link;
mod peer;
mod proving;
mod usage;

use std::process::{Command, ExitCode, Stdio};

use ampc_snark::{CurveId, with_curve};
use anyhow::{Result, ensure};
use clap::Parser;
use serde_json::{Value, json};

use circuits::Shape;

#[derive(Parser)]
#[command(after_help = "Example:\n  scripts/bench --quick --json")]
struct Cli {
    /// Only the headline figures, on BN254
    #[arg(long)]
    quick: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Only these sections
    #[arg(long, value_delimiter = ',', value_parser = SECTIONS)]
    only: Vec<String>,
    #[command(subcommand)]
    case: Option<Case>,
}

const SECTIONS: [&str; 10] =
    ["headline", "peer", "sizes", "statements", "committees", "circom", "faults", "jobs", "wide", "long"];

/// One measurement. It prints one JSON object.
#[derive(clap::Subcommand)]
enum Case {
    /// Our prover, alone or as a committee
    Prove {
        #[command(flatten)]
        shape: Shape,
        #[arg(long, default_value_t = 1)]
        nodes: usize,
        #[arg(long, default_value = "bn254")]
        curve: CurveId,
    },
    /// ark-marlin on the squaring chain
    Peer {
        #[arg(long, default_value = "bn254")]
        curve: CurveId,
    },
    /// The verifier's gas
    Gas,
    /// A whole job with real nodes
    Job(jobs::Job),
}

fn main() -> Result<ExitCode> {
    // A local stack starts its nodes from this binary.
    if std::env::args().nth(1).is_some_and(|command| command == "node") {
        return Ok(ampc::commands::main());
    }
    let cli = Cli::parse();
    let report = match &cli.case {
        Some(Case::Prove { shape, nodes, curve }) => with_curve!(*curve, C => proving::measure::<C>(shape, *nodes)?),
        Some(Case::Peer { curve }) => peer::measure(*curve)?,
        Some(Case::Gas) => gas::measure()?,
        Some(Case::Job(job)) => job.measure()?,
        None => suite(&cli)?,
    };
    println!("{}", if cli.json || cli.case.is_some() { report.to_string() } else { format!("{report:#}") });
    Ok(ExitCode::SUCCESS)
}

fn case(threads: usize, arguments: &str) -> Result<Value> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(arguments.split(' ')).env("RAYON_NUM_THREADS", threads.to_string()).stderr(Stdio::inherit());
    // Nodes log the ends of their phases at this level.
    let output = command.env("AMPC_LOG", "debug").output()?;
    ensure!(output.status.success(), "`{arguments}` ended with {}", output.status);
    let mut result: Value = serde_json::from_slice(&output.stdout)?;
    (result["case"], result["threads"]) = (arguments.into(), threads.into());
    eprintln!("{result}");
    Ok(result)
}

fn ratio(above: &Value, below: &Value, field: &str) -> Value {
    above[field].as_f64().zip(below[field].as_f64()).map(|(above, below)| usage::round(above / below)).into()
}

/// Ours, the peer, and ours again, so that a drift in the machine's speed meets both alike.
fn beside_the_peer(curve: &str, threads: usize) -> Result<Value> {
    let ours = || case(threads, &format!("prove --curve {curve}"));
    let (before, peer, after) = (ours()?, case(threads, &format!("peer --curve {curve}"))?, ours()?);
    let mean = |field: &str| (before[field].as_f64().unwrap_or(0.0) + after[field].as_f64().unwrap_or(0.0)) / 2.0;
    let ours = json!({"seconds": mean("seconds"), "cpu_seconds": mean("cpu_seconds")});
    Ok(json!({"speedup": ratio(&peer, &ours, "seconds"), "ours": ours, "runs": [before, peer, after]}))
}

fn suite(cli: &Cli) -> Result<Value> {
    let wanted = |section: &&str| {
        if cli.quick {
            *section == "headline"
        } else {
            cli.only.is_empty() || cli.only.iter().any(|only| only == section)
        }
    };
    let each =
        |threads, cases: Vec<String>| cases.iter().map(|arguments| case(threads, arguments)).collect::<Result<Value>>();
    let mut report = json!({});
    for section in SECTIONS.into_iter().filter(wanted) {
        report[section] = match section {
            "headline" => {
                let (single, node, gas) = (beside_the_peer("bn254", 1)?, case(1, "prove --nodes 4")?, case(1, "gas")?);
                report["prove_speedup"] = single["speedup"].clone();
                report["node_overhead"] = ratio(&node, &single["ours"], "cpu_seconds");
                report["verify_gas"] = gas["verify_gas"].clone();
                json!([single, node, gas])
            }
            "peer" => json!([
                beside_the_peer("bn254", 2)?,
                beside_the_peer("bls12-381", 1)?,
                beside_the_peer("bls12-381", 2)?
            ]),
            "sizes" => each(2, (10..=20).step_by(2).map(|log| format!("prove --random --log {log}")).collect())?,
            "statements" => {
                each(2, [4, 16, 64].map(|values| format!("prove --random --log 12 --statement {values}")).into())?
            }
            "committees" => {
                each(2, [4, 7, 16, 32].map(|nodes| format!("prove --random --log 12 --nodes {nodes}")).into())?
            }
            "circom" => {
                for step in [&["ci"][..], &["run", "circuit"]] {
                    ensure!(
                        Command::new("npm")
                            .args(["--prefix", "bench"])
                            .args(step)
                            .stdout(Stdio::null())
                            .status()?
                            .success(),
                        "cannot compile the circom circuit"
                    );
                }
                case(2, "prove --nodes 4 --r1cs bench/circom/sha256.r1cs --wtns bench/circom/sha256.wtns")?
            }
            "faults" => {
                report["failed_attempts"] = faults::failed_attempts();
                continue;
            }
            "jobs" => each(
                2,
                ["job --bids 125", "job --bids 125 --wan", "job --bids 1000", "job --bins 257"]
                    .map(String::from)
                    .into(),
            )?,
            "wide" => case(1, "job --bids 125 --wan --nodes 32")?,
            _ => case(2, "job --bids 10000")?,
        };
    }
    Ok(report)
}
