//! The auditor. It replays a job from chain data, with no help from any node, and does not take
//! the contract's word for anything.
//!
//! [`Export::fetch`] gathers a job from an RPC endpoint, and [`audit`] judges it offline.

mod export;
mod replay;
mod report;
mod terms;

use std::path::Path;

use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, with_curve};

pub use export::{Export, JobRecord, MAX_EXPORT_BYTES};
pub use report::{Failure, NamedOutput, Report, Summary, Verdict};

/// Judges the last job of `export`, and the jobs whose state it continues. `setup` is the file
/// of a board whose setup is not made from a seed.
pub fn audit(export: &Export, setup: Option<&Path>) -> Report {
    with_curve!(export.curve, C => audit_on::<C>(export, setup))
}

fn audit_on<C: Curve>(export: &Export, setup: Option<&Path>) -> Report {
    let mut report = Report::new(export);
    let judged = export.check_whole().and_then(|()| {
        let setups = SetupSource::<C>::of_board(&export.tau, export.seed, setup).map_err(Failure::unfinished)?;
        report.setup = Some(setups.provenance());
        replay::lineage(export, &setups)
    });
    match judged {
        Ok(summary) => (report.verdict, report.summary) = (Verdict::Pass, Some(summary)),
        Err(failure) => (report.verdict, report.failure) = (failure.verdict(), Some(failure)),
    }
    report
}
