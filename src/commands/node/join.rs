//! `ampc node join`.

use alloy_primitives::B256;
use anyhow::{Context, Result};
use serde_json::json;
use toml_edit::{Array, DocumentMut, table, value};

use super::Home;
use crate::files::write_whole;
use crate::ui::Output;

/// The line that `ampc node init` leaves for the committee.
const PLACEHOLDER: &str = "# committee = \"0x…\"";

pub fn run(home: &Home, id: B256, drain: bool, output: Output) -> Result<()> {
    let config = home.config()?;
    let (board, sender) = home.connect(&config)?;
    let account = sender.address();
    let entries = board.registered_committee(id)?.entries;
    let number = entries.iter().position(|entry| entry.account == account);
    let number = number.with_context(|| format!("this node ({account}) is not in that committee; check the id"))?;

    if config.committee != Some(id) {
        let mut policy = config.policy;
        if drain { &mut policy.draining } else { &mut policy.also_serve }.extend(config.committee);
        let text =
            home.text()?.replacen(PLACEHOLDER, if config.committee.is_none() { "committee = \"\"" } else { "" }, 1);
        let mut document: DocumentMut =
            text.parse().ok().context("cannot edit the configuration; set `committee` by hand")?;
        document["committee"] = value(id.to_string());
        for (name, list) in [("also_serve", policy.also_serve), ("draining", policy.draining)] {
            if !list.is_empty() {
                let others: Array = list.iter().filter(|other| **other != id).map(B256::to_string).collect();
                document.entry("policy").or_insert_with(table)[name] = value(others);
            }
        }
        write_whole(&home.config, 0o600, |file| file.write_all(document.to_string().as_bytes()))?;
    }

    let mut text = format!("This is node {number} of:\n");
    for (number, entry) in entries.iter().enumerate() {
        text += &format!("  node {number}: {} at {:?}\n", entry.account, entry.endpoint);
    }
    if let Some(old) = config.committee.filter(|old| *old != id) {
        let role = if drain { "finishes the jobs of" } else { "also serves" };
        text += &format!("It {role} committee {old}. Restart it for the change to take effect.");
    }
    output.print(&json!({"committee": id, "node": number}), &text)
}
