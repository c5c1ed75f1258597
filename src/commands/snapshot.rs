//! Where a job stands.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, Phase, Terms};
use ampc_board::{Board, Event, Logged};
use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::pay::signers;
use super::result::title;
use crate::ui::{self, Lines};

const LABEL_WIDTH: usize = 8;

/// A job as the head of the chain has it.
pub struct Snapshot {
    pub board: Board,
    pub job: B256,
    pub terms: Terms,
    pub status: abi::Status,
    pub logs: Vec<Logged>,
    /// Each round's outputs.
    pub rounds: Vec<Vec<U256>>,
    pub now: u64,
    /// The members that have accepted it. A board of version 1 has no acceptance.
    signers: Option<Vec<Address>>,
}

impl Snapshot {
    pub fn take(board: Board, job: B256) -> Result<Self> {
        let terms = board.terms(job)?;
        let head = board.rpc.head()?;
        let (status, logs) = board.history(job, head.number)?;
        let outputs = |logged: &Logged| {
            if let Event::RoundSettled(round) = &logged.event { Some(round.outputs.clone()) } else { None }
        };
        let rounds: Vec<Vec<U256>> = logs.iter().filter_map(outputs).collect();
        let stored = status.phase != Phase::Finished
            || rounds.last().is_some_and(|last| abi::words_digest(last) == status.outputsDigest);
        ensure!(stored, "the endpoint's logs do not match the board's stored result; try another endpoint");
        let signers = board.has_additions()?.then(|| signers(&board, job)).transpose()?;
        Ok(Self { board, job, terms, status, logs, rounds, now: head.time, signers })
    }

    pub fn final_outputs(&self) -> Option<&[U256]> {
        self.rounds.last().filter(|_| self.status.phase == Phase::Finished).map(Vec::as_slice)
    }

    /// The number of the input with this commitment.
    pub fn number_of(&self, commitment: &[u8]) -> Option<u32> {
        self.logs.iter().find_map(|logged| match &logged.event {
            Event::InputSubmitted(input) if input.commitment[..] == *commitment => Some(input.number),
            _ => None,
        })
    }

    /// What every status report starts with, as JSON and as text.
    pub fn summary(&self) -> (Value, Lines) {
        let (status, terms, now) = (&self.status, &self.terms, self.now);
        let (phase, detail) = match status.phase {
            Phase::Finished => ("finished", String::new()),
            Phase::Running if status.expirable(terms, now) => ("expiring", "; anyone can run `ampc job expire`".into()),
            Phase::Running if !status.closed(terms, now) => {
                ("open", format!(" for {}", ui::duration(terms.closesAt - now)))
            }
            Phase::Running if !status.sealed(terms, now) => {
                ("delivering", format!(" for {}", ui::duration(terms.deliverBy - now)))
            }
            Phase::Running if status.program.is_zero() => {
                ("choosing", format!("; {} has yet to pick the program", terms.chooser))
            }
            Phase::Running => ("computing", String::new()),
            _ => ("expired", String::new()),
        };
        let (inputs, rejected, absent) =
            (status.inputs, status.rejected, status.inputs.saturating_sub(status.delivered));
        let value = json!({
            "job": self.job, "phase": phase, "inputs": inputs, "rejected": rejected, "undelivered": absent, "rounds": status.rounds,
            "program": status.program, "committee": terms.committee, "closes_at": terms.closesAt, "deadline": terms.deadline, "note": terms.note,
            "accepted": self.signers.as_ref().map(|signers| !signers.is_empty()), "signers": self.signers,
        });
        let mut lines = Lines::new(LABEL_WIDTH);
        lines.add("job", self.job);
        title(terms).iter().for_each(|title| lines.add("title", title));
        lines.add("phase", format!("{phase}{detail}"));
        lines.add("inputs", format!("{inputs} ({rejected} rejected, {absent} undelivered)"));
        lines.add("rounds", format!("{} proved", status.rounds));
        match self.signers.as_ref().map(Vec::len) {
            Some(0) => lines.add("nodes", "have not accepted it"),
            Some(count) => lines.add("nodes", format!("{count} have accepted it")),
            None => {}
        }
        (value, lines)
    }

    /// Adds the terms, but for those that are not in use.
    pub fn describe_terms(&self, value: &mut Value, lines: &mut Lines) {
        let terms = &self.terms;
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
}
