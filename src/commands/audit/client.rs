//! Follows one client's inputs through a job that passed.

use alloy_primitives::Address;
use ampc_audit::{InputHistory, Landing, Rejection};
use ampc_board::abi::Phase;
use serde::Serialize;
use serde_json::{Value, json};

use crate::commands::result::AuctionResult;
use crate::ui::{self, Lines};

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Fate {
    Won,
    Lost,
    /// It is in the result of a job that is no auction.
    Counted,
    Rejected,
    Undelivered,
    Expired,
    Pending,
}

impl Fate {
    fn words(self) -> &'static str {
        match self {
            Self::Won => "won",
            Self::Lost => "lost",
            Self::Counted => "counts in the result",
            Self::Rejected => "was rejected",
            Self::Undelivered => "did not count, since its envelope never came",
            Self::Expired => "led to nothing, since the job expired",
            Self::Pending => "awaits the result",
        }
    }
}

/// One client's view of a job.
pub struct Own<'a> {
    pub client: Address,
    pub phase: Phase,
    pub auction: Option<&'a AuctionResult>,
}

impl Own<'_> {
    pub fn describe(&self, inputs: &[InputHistory], value: &mut Value, lines: &mut Lines) {
        let own: Vec<&InputHistory> = inputs.iter().filter(|input| input.client == self.client).collect();
        lines.add("client", format!("{} sent {} input(s)", self.client, own.len()));
        let mut told = Vec::new();
        for input in own {
            let fate = self.fate(input);
            lines.add("input", format!("{} {}", input.number, fate.words()));
            lines.add("", format!("it landed {}", place(input.submitted)));
            if let Some(delivered) = input.delivered.filter(|delivered| *delivered != input.submitted) {
                lines.add("", format!("its envelope came {}", place(delivered)));
            }
            input.rejection.iter().for_each(|rejection| lines.add("", evidence(*rejection)));
            if let Some(cover) = input.cover {
                lines.add("", format!("the proof of round {} covers it, {}", cover.round, place(cover.landing)));
            }
            let mut history = json!(input);
            history["fate"] = json!(fate);
            told.push(history);
        }
        value["client"] = json!({"address": self.client, "inputs": told});
    }

    fn fate(&self, input: &InputHistory) -> Fate {
        match (self.phase, self.auction) {
            _ if input.rejection.is_some() => Fate::Rejected,
            (Phase::Running, _) => Fate::Pending,
            _ if input.delivered.is_none() => Fate::Undelivered,
            (Phase::Finished, Some(auction)) if auction.winners.iter().any(|winner| winner.number == input.number) => {
                Fate::Won
            }
            (Phase::Finished, Some(_)) => Fate::Lost,
            (Phase::Finished, None) => Fate::Counted,
            _ => Fate::Expired,
        }
    }
}

fn place(Landing { block, transaction, time }: Landing) -> String {
    format!("at {}, in block {block}, transaction {transaction}", ui::moment(time))
}

fn evidence(rejection: Rejection) -> String {
    match rejection {
        Rejection::BadShare { node, landing } => {
            format!("node {node} proved that its share does not match the input's commitments, {}", place(landing))
        }
        Rejection::OutOfBounds { landing } => {
            format!("its commitment was opened to a value above its bound, {}", place(landing))
        }
    }
}
