//! The benchmark's sections.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::faults;
use crate::runs::{interleaved, ratio};

pub const SECTIONS: [&str; 10] =
    ["headline", "peer", "sizes", "statements", "committees", "circom", "faults", "jobs", "wide", "long"];

const SHA256: &str = "--r1cs bench/circom/sha256.r1cs --wtns bench/circom/sha256.wtns";

pub struct Suite {
    /// How often each case runs.
    pub runs: usize,
    pub curve: String,
    pub report: Value,
}

impl Suite {
    pub fn add(&mut self, section: &str) -> Result<()> {
        self.report[section] = match section {
            "headline" => {
                let chain = self.beside_the_peer(1, "--log 16", true)?;
                let random = self.beside_the_peer(1, "--random", true)?;
                let gas = interleaved(1, 1, &["gas"])?.remove(0);
                self.report["prove_speedup"] = chain["speedup"].clone();
                self.report["random_speedup"] = random["speedup"].clone();
                self.report["node_overhead"] = chain["node_overhead"].clone();
                self.report["verify_gas"] = gas["verify_gas"].clone();
                json!([chain, random, gas])
            }
            "peer" => json!([self.beside_the_peer(2, "--log 16", false)?, self.beside_the_peer(2, "--random", false)?]),
            "sizes" => self.each(2, (10..=20).step_by(2).map(|log| format!("prove --random --log {log}")))?,
            "statements" => {
                self.each(2, [4, 16, 64].map(|values| format!("prove --random --log 12 --statement {values}")))?
            }
            "committees" => {
                self.each(2, [4, 7, 16, 32].map(|nodes| format!("prove --random --log 12 --nodes {nodes}")))?
            }
            // The circom files are over BN254.
            "circom" if self.curve != "bn254" => json!("measured on bn254 only"),
            "circom" => {
                compile_circom()?;
                self.beside_the_peer(1, SHA256, true)?
            }
            "faults" => {
                self.report["failed_attempts"] = faults::failed_attempts();
                return Ok(());
            }
            "jobs" => {
                let jobs =
                    ["--bids 125 --wan", "--bids 1000", "--bids 1000 --down", "--bids 1000 --refereed", "--bins 257"];
                self.each(2, jobs.map(|job| format!("job {job}")))?
            }
            "wide" => self.each(1, ["job --bids 125 --wan --nodes 32".into()])?,
            _ => self.each(2, ["job --bids 10000".into()])?,
        };
        Ok(())
    }

    fn each(&self, threads: usize, cases: impl IntoIterator<Item = String>) -> Result<Value> {
        let cases: Vec<String> = cases.into_iter().map(|case| format!("{case} --curve {}", self.curve)).collect();
        Ok(interleaved(self.runs, threads, &cases)?.into())
    }

    /// Our single prover and the peer on one circuit, and perhaps one node of four.
    fn beside_the_peer(&self, threads: usize, shape: &str, with_node: bool) -> Result<Value> {
        let provers = ["prove", "peer"].into_iter().chain(with_node.then_some("prove --nodes 4"));
        let runs = self.each(threads, provers.map(|prover| format!("{prover} {shape}")))?;
        let (ours, peer, node) = (&runs[0], &runs[1], &runs[2]);
        Ok(json!({
            "speedup": ratio(peer, ours, "seconds"),
            "node_overhead": ratio(node, ours, "cpu_seconds"),
            "ours": ours,
            "runs": runs,
        }))
    }
}

fn compile_circom() -> Result<()> {
    for step in [&["ci"][..], &["run", "circuit"]] {
        let status = Command::new("npm").args(["--prefix", "bench"]).args(step).stdout(Stdio::null()).status()?;
        ensure!(status.success(), "cannot compile the circom circuit");
    }
    Ok(())
}
