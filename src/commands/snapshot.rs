//! Where a job stands, as JSON and as text.

use ampc_board::abi::Terms;
use ampc_client::{Snapshot, Stage};
use serde_json::{Value, json};

use super::result::title;
use crate::ui::{self, Lines};

const LABEL_WIDTH: usize = 8;

/// What every status report starts with.
pub fn summary(snapshot: &Snapshot) -> (Value, Lines) {
    let Snapshot { status, terms, now, .. } = snapshot;
    let phase = snapshot.stage().name();
    let detail = match snapshot.stage() {
        Stage::Expiring => "; anyone can run `ampc job expire`".into(),
        Stage::Open => format!(" for {}", ui::duration(terms.closesAt - now)),
        Stage::Delivering => format!(" for {}", ui::duration(terms.deliverBy - now)),
        Stage::Choosing => format!("; {} has yet to pick the program", terms.chooser),
        _ => String::new(),
    };
    let inputs = status.inputs;
    let rejected = status.rejected;
    let absent = status.inputs.saturating_sub(status.delivered);
    let value = json!({
        "job": snapshot.job, "phase": phase, "inputs": inputs, "rejected": rejected, "undelivered": absent, "rounds": status.rounds,
        "program": status.program, "committee": terms.committee, "closes_at": terms.closesAt, "deadline": terms.deadline, "note": terms.note,
        "accepted": snapshot.signers.as_ref().map(|signers| !signers.is_empty()), "signers": snapshot.signers,
    });
    let mut lines = Lines::new(LABEL_WIDTH);
    lines.add("job", snapshot.job);
    title(terms).iter().for_each(|title| lines.add("title", title));
    lines.add("phase", format!("{phase}{detail}"));
    lines.add("inputs", format!("{inputs} ({rejected} rejected, {absent} undelivered)"));
    lines.add("rounds", format!("{} proved", status.rounds));
    match snapshot.signers.as_ref().map(Vec::len) {
        Some(0) => lines.add("nodes", "have not accepted it"),
        Some(count) => lines.add("nodes", format!("{count} have accepted it")),
        None => {}
    }
    (value, lines)
}

/// Adds the terms, but for those that are not in use.
pub fn describe_terms(terms: &Terms, value: &mut Value, lines: &mut Lines) {
    value["terms"] = json!(terms);
    lines.add("creator", terms.creator);
    lines.add("nodes", format!("committee {}", terms.committee));
    terms.programs.iter().for_each(|program| lines.add("program", program));
    if !terms.publics.is_empty() {
        lines.add("public", format!("{:?}", terms.publics));
    }
    let who = if terms.roster.is_empty() { "" } else { ", from a roster" };
    lines.add("takes", format!("{} to {} inputs{who}", terms.minInputs, terms.maxInputs));
    if !terms.gate.is_zero() {
        lines.add("gate", terms.gate);
    }
    lines.add("closes", ui::moment(terms.closesAt));
    if terms.deliverBy != 0 {
        lines.add("deliver", format!("by {}", ui::moment(terms.deliverBy)));
    }
    lines.add("window", format!("{} for complaints about each input", ui::duration(terms.window.into())));
    lines.add("expires", format!("after {}, unless it has finished", ui::moment(terms.deadline)));
    if !terms.predecessor.is_zero() {
        lines.add("follows", terms.predecessor);
    }
    for program in &terms.successors {
        lines.add("later", format!("{} may continue it under {program}", terms.continuer));
    }
}
