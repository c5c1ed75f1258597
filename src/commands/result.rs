//! What a shipped program's outputs mean. `status` and `audit` both say it through this.

use alloy_primitives::{Address, U256};
use ampc_board::abi::Terms;
use ampc_board::{Event, Logged};
use serde_json::{Value, json};

use super::money::Currency;
use crate::auction::{Rule, outcome};
use crate::ui::Lines;

/// The title in a job's note, if it has one.
pub fn title(terms: &Terms) -> Option<String> {
    let note: Value = serde_json::from_str(&terms.note).ok()?;
    note["title"].as_str().filter(|title| !title.is_empty()).map(Into::into)
}

pub struct Winner {
    /// The number of its bid.
    pub number: u32,
    pub address: Address,
}

pub struct AuctionResult {
    rule: Rule,
    currency: Currency,
    tick: U256,
    is_finished: bool,
    pub winners: Vec<Winner>,
    /// In the currency's smallest unit.
    price: Option<U256>,
}

impl AuctionResult {
    /// `outputs` are the final ones, once there are any.
    pub fn new(rule: Rule, terms: &Terms, currency: Currency, logs: &[Logged], outputs: Option<&[U256]>) -> Self {
        let tick = terms.tick.max(U256::ONE);
        let (numbers, price) = outcome(outputs.unwrap_or_default());
        let winner = |number: u32| {
            logs.iter().find_map(|logged| match &logged.event {
                Event::InputSubmitted(input) if input.number == number => {
                    Some(Winner { number, address: input.client })
                }
                _ => None,
            })
        };
        let winners = numbers.into_iter().filter_map(winner).collect();
        let price = price.map(|price| price.saturating_mul(tick));
        Self { rule, currency, tick, is_finished: outputs.is_some(), winners, price }
    }

    pub fn describe(&self, value: &mut Value, lines: &mut Lines) {
        value["rule"] = json!(self.rule.name());
        value["winners"] = self.winners.iter().map(|winner| json!(winner.address)).collect();
        value["price"] = json!(self.price.map(|price| self.currency.amount(price)));
        value["unit"] = json!(self.currency.symbol());
        lines.add("rule", format!("{}, in ticks of {}", self.rule.name(), self.currency.show(self.tick)));
        for Winner { number, address } in &self.winners {
            lines.add("winner", format!("{address} (bid {number})"));
        }
        match self.price {
            Some(price) => lines.add("price", self.currency.show(price)),
            None if self.is_finished => lines.add("winner", "none"),
            None => {}
        }
    }
}
