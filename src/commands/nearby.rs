//! Finds a devnet that is running in this folder, so that commands need no flags for it.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use alloy_primitives::{Address, B256};
use clap::builder::Resettable;
use serde::Deserialize;

use crate::files::read_text;

/// Marks a folder as a devnet's, whose nodes a later devnet may replace. A running one holds its lock.
pub const MARKER: &str = "devnet.lock";
pub const DESCRIPTION: &str = "devnet.json";

/// What commands take from a devnet's description.
#[derive(Deserialize)]
pub struct Devnet {
    #[serde(skip)]
    pub folder: PathBuf,
    pub rpc: String,
    pub board: Address,
    house: Address,
    committee: B256,
    setup: Option<String>,
    #[serde(default)]
    pub accounts: Vec<Account>,
}

/// A funded account. Its key is the same on every devnet, and so no secret.
#[derive(Deserialize, serde::Serialize)]
pub struct Account {
    pub address: Address,
    pub key: B256,
}

/// The running devnet in AMPC_DEVNET, else in this folder or its `devnet`, unless the user has named a chain or a board.
pub fn devnet() -> Option<&'static Devnet> {
    static FOUND: LazyLock<Option<Devnet>> = LazyLock::new(|| {
        if names_a_chain() {
            return None;
        }
        match std::env::var_os("AMPC_DEVNET") {
            Some(folder) => running_in(folder.as_ref()),
            None => running_in(Path::new(".")).or_else(|| running_in(Path::new("devnet"))),
        }
    });
    FOUND.as_ref()
}

fn names_a_chain() -> bool {
    let is_flag = |argument: &str| matches!(argument.split('=').next(), Some("--rpc" | "--board"));
    std::env::args_os().any(|argument| is_flag(&argument.to_string_lossy()))
        || ["AMPC_RPC", "AMPC_BOARD"].iter().any(|name| std::env::var_os(name).is_some())
}

fn running_in(folder: &Path) -> Option<Devnet> {
    let text = read_text(&folder.join(DESCRIPTION), 1 << 20, None).ok()?;
    let lock = File::open(folder.join(MARKER)).ok()?.try_lock_shared();
    let devnet: Devnet = serde_json::from_str(&text).ok()?;
    matches!(lock, Err(std::fs::TryLockError::WouldBlock)).then(|| Devnet { folder: folder.into(), ..devnet })
}

impl Devnet {
    /// Makes the devnet's values the defaults of `command` and of all below it.
    pub fn supply(&self, command: clap::Command) -> clap::Command {
        command.mut_subcommands(|below| self.supply(below)).mut_args(|argument| {
            let value = match argument.get_env().and_then(|name| name.to_str()) {
                Some("AMPC_RPC") => Some(self.rpc.clone()),
                Some("AMPC_BOARD") => Some(self.board.to_string()),
                Some("AMPC_HOUSE") => Some(self.house.to_string()),
                Some("AMPC_COMMITTEE") => Some(self.committee.to_string()),
                Some("AMPC_SETUP") => self.setup.clone(),
                _ => None,
            };
            let Some(value) = value else { return argument };
            argument
                .default_value(&*value.leak())
                .required(false)
                .required_unless_present(Resettable::<clap::Id>::Reset)
        })
    }
}
