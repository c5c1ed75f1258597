//! The auditor. It replays a job from chain data, with no help from any node, and does not take
//! the contract's word for anything.
//!
//! [`Export::fetch`] gathers a job from an RPC endpoint, and [`audit`] judges it offline.
//!
//! ```
//! use ampc_audit::{Export, Verdict, audit};
//!
//! // A job as `ampc audit --export` saves it.
//! let mut export = Export::from_json(include_str!("../../docs/vectors/export.json"))?;
//! assert_eq!(audit(&export, None).verdict, Verdict::Pass);
//!
//! // What is missing is noticed, and is never held against the job.
//! export.jobs[0].logs.pop();
//! assert_eq!(audit(&export, None).verdict, Verdict::Incomplete);
//! # Ok::<(), ampc_audit::Failure>(())
//! ```
#![warn(missing_docs)]

mod export;
mod inputs;
mod replay;
mod report;
mod terms;
mod tie;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use ampc_board::{Logged, abi};
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, with_curve};

pub use export::{Export, JobRecord, MAX_EXPORT_BYTES};
pub use inputs::{Cover, InputHistory, Landing, Rejection};
pub use report::{Failure, NamedOutput, Report, Summary, Verdict};

use replay::{Passed, Resume};

/// Where an export came from, and so what is to blame if it does not fit together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// It has just been fetched.
    Endpoint,
    /// It was read from a file.
    File,
}

impl Source {
    pub(crate) fn advice(self) -> &'static str {
        match self {
            Self::Endpoint => "fetch the job again, from another endpoint",
            Self::File => "the file is damaged or has been edited, so export the job again",
        }
    }
}

/// A report, with the details behind it.
pub struct Audit {
    /// The verdict, and what it is about.
    pub report: Report,
    /// Empty unless the job passed.
    pub inputs: Vec<InputHistory>,
    /// The round and name of each output that is for single clients.
    masked: BTreeSet<(u32, String)>,
    /// Each output's decimal places, by name.
    decimals: BTreeMap<String, u32>,
    replay: Option<Box<dyn Resume>>,
}

impl Audit {
    /// Whether each of the output's values is hidden under one client's mask.
    pub fn is_masked(&self, output: &NamedOutput) -> bool {
        self.masked.contains(&(output.round, output.name.clone()))
    }

    /// The output's decimal places: each of its values counts units of `10^−decimals`.
    pub fn decimals(&self, output: &NamedOutput) -> u32 {
        self.decimals.get(&output.name).copied().unwrap_or(0)
    }

    /// Checks the job's next `logs` too. `stored` is its status after them, or later. The report stays as it is.
    ///
    /// True if all is right and the job still runs. After a false, only a new audit says why.
    pub fn extend(&mut self, logs: &[Logged], stored: &abi::Status) -> bool {
        self.replay = self.replay.take().and_then(|mut replay| replay.resume(logs, stored).then_some(replay));
        self.replay.is_some()
    }
}

/// Judges the last job of `export`, and the jobs whose state it continues. `setup` is the file
/// of a board whose setup is not made from a seed.
pub fn audit(export: &Export, setup: Option<&Path>) -> Report {
    examine(export, setup, Source::Endpoint).report
}

/// [`audit`], with the details.
pub fn examine(export: &Export, setup: Option<&Path>, source: Source) -> Audit {
    with_curve!(export.curve, C => examine_on::<C>(export, setup, source))
}

fn examine_on<C: Curve>(export: &Export, setup: Option<&Path>, source: Source) -> Audit {
    let mut report = Report::new(export);
    let judged = export.check_whole(source).and_then(|()| {
        let setups = SetupSource::<C>::of_board(&export.tau, export.seed, setup).map_err(Failure::unfinished)?;
        report.setup = Some(setups.provenance());
        replay::lineage(export, &setups, source)
    });
    match judged {
        Ok(Passed { summary, inputs, masked, decimals, replay }) => {
            let report = Report { verdict: Verdict::Pass, summary: Some(summary), ..report };
            Audit { report, inputs, masked, decimals, replay: Some(replay) }
        }
        Err(failure) => {
            let report = Report { verdict: failure.verdict(), failure: Some(failure), ..report };
            Audit { report, inputs: Vec::new(), masked: BTreeSet::new(), decimals: BTreeMap::new(), replay: None }
        }
    }
}
