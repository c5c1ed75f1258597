//! An audit, told so that a bidder can read it.

use alloy_primitives::{Address, B256};
use ampc_audit::{Audit, Failure, JobRecord, Summary, Verdict};
use ampc_board::Event;
use ampc_board::abi::{Phase, Terms};
use serde_json::{Value, json};

use super::{Basis, Saved, client};
use crate::auction::rule_of_job;
use crate::commands::money::Currency;
use crate::commands::outputs::number;
use crate::commands::result::{AuctionResult, title};
use crate::logrank::{Study, describe, statistic};
use crate::ui::Lines;

const LABEL_WIDTH: usize = 9;

/// One job's audit, as JSON and as text.
pub struct Account {
    pub verdict: Verdict,
    pub value: Value,
    pub lines: Lines,
}

impl Account {
    /// With a `client`, it also follows that client's inputs.
    pub(super) fn new(audit: &Audit, saved: &Saved, basis: Basis, client: Option<Address>) -> Self {
        let report = &audit.report;
        let mut account = Self { verdict: report.verdict, value: json!(report), lines: Lines::new(LABEL_WIDTH) };
        account.value["source"] = json!(basis);
        let job = saved.export.jobs.last().and_then(|job| Some((job, job.terms()?)));
        let lines = &mut account.lines;
        lines.add("job", report.job);
        if let Some(title) = job.and_then(|(_, terms)| title(terms)) {
            lines.add("title", &title);
            account.value["title"] = title.into();
        }
        lines.add("board", format!("{} on chain {}, {}", report.venue.board, report.venue.chain_id, report.curve));
        lines.add("block", format!("{} {}", report.block.number, report.block.hash));
        report.setup.iter().for_each(|setup| lines.add("setup", setup));
        if !report.known_code {
            lines.add("warning", "the board's code is not this release's, so who sent each input is taken on its word");
        }
        if let Some((summary, (job, terms))) = report.summary.as_ref().zip(job) {
            account.add_inputs(summary);
            let auction = account.add_result(audit, summary, saved, job, terms);
            if let Some(client) = client {
                let own = client::Own { client, phase: job.status.phase, auction: auction.as_ref() };
                own.describe(&audit.inputs, &mut account.value, &mut account.lines);
            }
            account.add_list("checked", checked(summary, basis));
            account.add_list("trusted", trusted(basis, saved));
            let phase = summary.phase;
            let rounds = summary.rounds;
            account.lines.add("audit", format!("pass: the job is {phase}, and its {rounds} round(s) are right"));
        }
        if let Some(failure) = &report.failure {
            let verdict = if report.verdict == Verdict::Fail { "FAIL" } else { "incomplete" };
            account.lines.add("audit", format!("{verdict}: {failure}"));
        }
        account
    }

    /// That of a job which could not be fetched.
    pub fn unread(job: B256, failure: &Failure) -> Self {
        let verdict = Verdict::Incomplete;
        let mut lines = Lines::new(LABEL_WIDTH);
        lines.add("job", job);
        lines.add("audit", format!("incomplete: {failure}"));
        Self { verdict, value: json!({"audit": verdict, "job": job, "failure": failure}), lines }
    }

    fn add_inputs(&mut self, summary: &Summary) {
        summary.predecessors.iter().for_each(|job| self.lines.add("follows", format!("{job}, which passes too")));
        let listed = |what: &str, numbers: &[u32]| match numbers {
            [] => format!("none {what}"),
            _ => format!("{} {what} (numbers {numbers:?})", numbers.len()),
        };
        let rejected = listed("rejected", &summary.rejected);
        let absent = listed("undelivered", &summary.absent);
        self.lines.add("inputs", format!("{}; {rejected}; {absent}", summary.inputs));
    }

    /// Says what the outputs mean, if the program is a shipped one, and else lists them.
    fn add_result(
        &mut self,
        audit: &Audit,
        summary: &Summary,
        saved: &Saved,
        job: &JobRecord,
        terms: &Terms,
    ) -> Option<AuctionResult> {
        for (place, output) in summary.outputs.iter().enumerate() {
            self.value["outputs"][place]["masked"] = audit.is_masked(output).into();
            if audit.decimals(output) > 0 {
                self.value["outputs"][place]["decimals"] = audit.decimals(output).into();
            }
        }
        let outputs = job.logs.last().and_then(|logged| match &logged.event {
            Event::RoundSettled(round) if job.status.phase == Phase::Finished => Some(&round.outputs[..]),
            _ => None,
        });
        let program = saved.export.programs.iter().find(|program| program.id() == summary.program)?;
        if let Ok(rule) = rule_of_job(terms, program) {
            let currency = match terms.gate.is_zero() {
                true => Currency::of_note(terms),
                false => saved.currency.clone().unwrap_or_else(Currency::unknown),
            };
            let result = AuctionResult::new(rule, terms, currency, &job.logs, outputs);
            result.describe(&mut self.value, &mut self.lines);
            return Some(result);
        }
        if Study::is_run_by(terms, program) {
            let result = outputs.map(statistic)?;
            self.value["chi2"] = result.as_ref().ok().map(|(chi2, _)| *chi2).into();
            self.value["p"] = result.as_ref().ok().map(|(_, p)| *p).into();
            self.lines.add("result", result.map_or_else(|error| error.to_string(), |(chi2, p)| describe(chi2, p)));
            return None;
        }
        for output in &summary.outputs {
            let values: Vec<String> =
                output.values.iter().map(|value| number(audit.report.curve, *value, audit.decimals(output))).collect();
            let shown = match audit.is_masked(output) {
                true => {
                    format!("is masked: {} value(s), each for one client, who reads it with its receipt", values.len())
                }
                false => format!("= {}", values.join(", ")),
            };
            self.lines.add("output", format!("round {}: {} {shown}", output.round, output.name));
        }
        None
    }

    fn add_list(&mut self, name: &str, items: Vec<String>) {
        items.iter().for_each(|item| self.lines.add(name, item));
        self.value[name] = items.into();
    }
}

fn checked(summary: &Summary, basis: Basis) -> Vec<String> {
    let mut checked = vec![
        "the program's keys, made anew from its source".into(),
        format!("each of {} inputs' proof of knowledge, and that none was dropped", summary.inputs),
        format!("the evidence for each of {} rejections", summary.rejected.len()),
        format!("each of {} rounds' proof, state and signatures", summary.rounds),
    ];
    checked.extend((basis != Basis::File).then(|| "the logs, against the board's stored counts and digests".into()));
    checked
}

fn trusted(basis: Basis, saved: &Saved) -> Vec<String> {
    let source = match basis {
        Basis::File => {
            "the file: that the board holds this job, that no input or round was cut from it, how it ended, its \
             currency, and its word on the board's code (`known_code`). Add --rpc to check these"
        }
        Basis::TiedFile => "the endpoint, for what the board holds, and the file for each log's block and transaction",
        Basis::Chain => "the endpoint, for what the chain holds. A second one can confirm it",
    };
    let setup = match saved.export.seed.is_zero() {
        true => "the setup: that one of its contributors forgot their secret",
        false => "that nobody forged a proof, as anyone can under a setup from a seed",
    };
    let secrecy = "the nodes, for secrecy: no audit shows whether more than a third of them read the inputs";
    [source, setup, secrecy].map(String::from).into()
}
