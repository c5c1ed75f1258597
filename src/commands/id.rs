//! The id of a job, a program or a committee, whole or as its first digits.

use std::str::FromStr;

use alloy_primitives::{B256, hex};
use ampc_board::{Board, Registered};
use anyhow::{Result, bail, ensure};

use crate::ui;

const FEWEST_DIGITS: usize = 4;
/// How many digits a list shows.
const SHORT_DIGITS: usize = 12;

#[derive(Debug, Clone)]
pub enum Id {
    Whole(B256),
    /// Hex digits in lower case.
    Prefix(String),
}

impl FromStr for Id {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let digits = text.strip_prefix("0x").unwrap_or(&text);
        if !(FEWEST_DIGITS..=64).contains(&digits.len()) || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err("write the id's 64 hex digits, or at least the first 4");
        }
        Ok(digits.parse().map_or_else(|_| Self::Prefix(digits.into()), Self::Whole))
    }
}

/// The start of an id, which serves in its place.
pub fn short(id: B256) -> String {
    format!("0x{}", &hex::encode(id)[..SHORT_DIGITS])
}

impl Id {
    pub fn job(&self, board: &Board) -> Result<B256> {
        self.among("job", || Ok(board.all_jobs(0)?.iter().map(|standing| standing.job).collect()))
    }

    pub fn program(&self, board: &Board) -> Result<B256> {
        self.among("program", || all(board.programs()?))
    }

    pub fn committee(&self, board: &Board) -> Result<B256> {
        self.among("committee", || all(board.committees()?))
    }

    fn among(&self, what: &str, list: impl FnOnce() -> Result<Vec<B256>>) -> Result<B256> {
        let prefix = match self {
            Self::Whole(id) => return Ok(*id),
            Self::Prefix(prefix) => prefix,
        };
        let mut found = list()?;
        found.retain(|id| hex::encode(id).starts_with(prefix));
        match found[..] {
            [] => {
                bail!("the board has no {what} whose id starts with 0x{prefix}; check the id and the board's address")
            }
            [id] => {
                ui::note(&format!("0x{prefix} is {what} {id}"));
                Ok(id)
            }
            [first, second, ..] => {
                bail!("{} {what}s start with 0x{prefix}, such as {first} and {second}; give more digits", found.len())
            }
        }
    }
}

pub fn programs(ids: &[Id], board: &Board) -> Result<Vec<B256>> {
    ids.iter().map(|id| id.program(board)).collect()
}

/// Anyone can register something whose id starts like an older one's, so a prefix is judged only against all.
fn all(registered: Registered) -> Result<Vec<B256>> {
    ensure!(
        registered.since == 0,
        "only the logs from block {} on could be searched, so a prefix may not be unique; give the whole id",
        registered.since
    );
    Ok(registered.ids)
}
