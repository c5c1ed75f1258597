//! `ampc committee`.

use std::path::{Path, PathBuf};

use ampc_board::abi::{Entry, IBoard, Venue};
use ampc_board::{Call, Committee, MAX_NODES};
use ampc_snark::with_curve;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::connect::{Chain, Wallet};
use crate::files::read_text;
use crate::ui::{self, Output};

/// What an operator hands to whoever forms the committee. It holds no secret.
#[derive(Serialize, Deserialize)]
pub struct EntryFile {
    version: u32,
    /// The board that the entry is signed for.
    pub venue: Venue,
    /// The node's keys and endpoint.
    pub entry: Entry,
}

impl EntryFile {
    const VERSION: u32 = 1;

    /// A file of this release's format.
    pub fn new(venue: Venue, entry: Entry) -> Self {
        Self { version: Self::VERSION, venue, entry }
    }

    /// Reads a node's `entry.json`.
    pub fn read(path: &Path) -> Result<Self> {
        // The parser's message is left out: given the key file by mistake, it could quote a key.
        let file = serde_json::from_str::<Self>(&read_text(path, 1 << 16, None)?)
            .ok()
            .filter(|file| file.version == Self::VERSION);
        file.with_context(|| {
            format!("{} is not a node's entry; use the entry.json that `ampc node init` wrote", path.display())
        })
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Register a committee from its nodes' entries
    #[command(after_help = "Example:\n  ampc committee register a/entry.json b/entry.json c/entry.json d/entry.json")]
    Register {
        /// Each node's entry.json, in the committee's order
        #[arg(required = true)]
        entries: Vec<PathBuf>,
        /// How many faulty nodes to withstand [default: the most that the size allows]
        #[arg(long, value_name = "T")]
        threshold: Option<u8>,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        chain: Chain,
        #[command(flatten)]
        wallet: Wallet,
    },
}

pub fn run(Command::Register { entries: paths, threshold, output, chain, wallet }: Command) -> Result<()> {
    let board = chain.connect()?;
    let mut entries = Vec::new();
    for path in &paths {
        let file = EntryFile::read(path)?;
        ensure!(
            file.venue == board.venue,
            "{} is for the board {} on chain {}; ask for a new entry",
            path.display(),
            file.venue.board,
            file.venue.chain_id
        );
        entries.push(file.entry);
    }
    let threshold = threshold.unwrap_or(((entries.len().min(MAX_NODES) - 1) / 3) as u8);
    let proposed = IBoard::CommitteeRegistered { committee: Default::default(), threshold, entries: entries.clone() };
    let id = with_curve!(board.curve, C => Committee::<C>::new(&board.venue, &proposed)?.id);
    if board.view(IBoard::committeeBlockCall { id }, None)? == 0 {
        let sender = wallet.sender(&board)?;
        let call = Call::new(board.venue.board, &IBoard::registerCommitteeCall { threshold, entries });
        ui::step("Registering the committee", || sender.send(&call))?;
    }
    let text = format!(
        "committee {id}\n{} nodes, of which {threshold} may be faulty. Each operator now runs `ampc node join`.",
        paths.len()
    );
    output.print(&json!({"committee": id, "nodes": paths.len(), "threshold": threshold}), &text)
}
