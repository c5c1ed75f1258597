//! `ampc node`.

mod earnings;
mod init;
mod join;
mod status;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use alloy_primitives::B256;
use ampc_board::abi::IBoard2;
use ampc_board::{Board, Call, Rpc, Sender, SenderSettings};
use ampc_node::{Config, Keys};
use anyhow::{Context, Result, ensure};
use serde_json::json;
use zeroize::Zeroizing;

use super::connect::read_password;
use super::service::Logs;
use crate::files::read_text;
use crate::ui::{self, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a node's keys, its configuration, and the entry to hand to whoever forms the committee
    #[command(after_help = "Example:\n  ampc node init --dir node --endpoint node.example.org:7400 --serve $HOUSE")]
    Init(init::Init),
    /// Check that the node is in a committee, and write the committee into its configuration
    #[command(after_help = "Example:\n  ampc node join --config node/node.toml --committee $COMMITTEE")]
    Join {
        /// The id that `ampc committee register` printed
        #[arg(long, value_name = "ID")]
        committee: B256,
        /// Take no new jobs for the committee that the node was in, and finish its old ones
        #[arg(long)]
        drain: bool,
        #[command(flatten)]
        home: Home,
        #[command(flatten)]
        output: Output,
    },
    /// Serve the committee's jobs until stopped
    #[command(after_help = "Example:\n  ampc node run --config node/node.toml")]
    Run {
        #[command(flatten)]
        home: Home,
        #[command(flatten)]
        logs: Logs,
    },
    /// Show a running node's health, its peers, and what each job is waiting for. Exits with 1 if it is unhealthy
    #[command(after_help = "Example:\n  ampc node status --config node/node.toml")]
    Status {
        #[command(flatten)]
        home: Home,
        #[command(flatten)]
        output: Output,
    },
    /// Show what ended jobs owe the node, and collect it
    #[command(after_help = "Example:\n  ampc node earnings --config node/node.toml --collect")]
    Earnings(earnings::Args),
    /// Announce that the node is now reached at another address
    #[command(after_help = "Example:\n  ampc node move --config node/node.toml --endpoint new.example.org:7400")]
    Move {
        /// Where the other nodes reach it from now on
        #[arg(long, value_name = "HOST:PORT")]
        endpoint: String,
        #[command(flatten)]
        home: Home,
        #[command(flatten)]
        output: Output,
    },
    /// Encrypt the node's key file under a password
    #[command(after_help = "Example:\n  ampc node encrypt --config node/node.toml")]
    Encrypt {
        #[command(flatten)]
        home: Home,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
pub struct Secret {
    /// A file with the password of an encrypted key file [default: AMPC_PASSWORD, else a prompt]
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
}

/// A node's files.
#[derive(clap::Args)]
pub struct Home {
    /// The node's configuration
    #[arg(long, value_name = "FILE", default_value = "node.toml")]
    config: PathBuf,
    #[command(flatten)]
    secret: Secret,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Init(args) => init::run(&args),
        Command::Join { committee, drain, home, output } => join::run(&home, committee, drain, output),
        Command::Run { home, logs } => {
            let config = home.config()?;
            let keys = home.keys(&config)?;
            Ok(ampc_node::run_with(config, keys, &*logs.start()?)?)
        }
        Command::Status { home, output } => status::run(&home.config()?, output),
        Command::Earnings(args) => earnings::run(&args),
        Command::Move { endpoint, home, output } => announce(&home, endpoint, output),
        Command::Encrypt { home, output } => encrypt(&home, output),
    }
}

impl Secret {
    fn password(&self) -> Result<Zeroizing<String>> {
        read_password(self.password_file.as_deref(), "key file")
    }

    fn new_password(&self) -> Result<Zeroizing<String>> {
        let password = self.password()?;
        ensure!(!password.is_empty(), "the password is empty; choose one");
        let typed = self.password_file.is_none()
            && std::env::var_os("AMPC_PASSWORD").is_none()
            && std::io::stdin().is_terminal();
        ensure!(!typed || *self.password()? == *password, "the two passwords differ; nothing was changed");
        Ok(password)
    }
}

impl Home {
    fn text(&self) -> Result<String> {
        read_text(&self.config, 1 << 20, None)
    }

    fn config(&self) -> Result<Config> {
        let folder = self.config.parent().unwrap_or(Path::new(""));
        Config::parse(&self.text()?, folder).with_context(|| self.config.display().to_string())
    }

    fn keys(&self, config: &Config) -> Result<Keys> {
        Keys::load_with(&config.keys, || self.secret.password())
    }

    /// The node's board, and a sender for its account.
    fn connect(&self, config: &Config) -> Result<(Board, Sender)> {
        let signer = self.keys(config)?.signer();
        let board = Board::connect(Rpc::new(&config.rpc)?, config.board)?;
        let fee_cap = u128::from(config.chain.fee_cap_gwei) * 1_000_000_000;
        let sender = Sender::new(
            board.rpc.clone(),
            board.venue.chain_id,
            signer,
            SenderSettings { fee_cap, ..Default::default() },
        );
        Ok((board, sender))
    }
}

/// The port of a well-formed endpoint.
fn port_of(endpoint: &str) -> Result<u16> {
    let parts =
        endpoint.rsplit_once(':').filter(|(host, _)| !host.is_empty() && !host.contains('/') && endpoint.len() <= 255);
    parts.and_then(|(_, port)| port.parse().ok()).context("--endpoint must be HOST:PORT, such as node.example.org:7400")
}

fn announce(home: &Home, endpoint: String, output: Output) -> Result<()> {
    port_of(&endpoint)?;
    let (board, sender) = home.connect(&home.config()?)?;
    ensure!(
        board.has_additions()?,
        "on a board of version 1 a node cannot move; point its old name at the new address"
    );
    let call = Call::new(board.venue.board, &IBoard2::announceEndpointCall { endpoint: endpoint.clone() });
    let receipt = ui::step("Announcing the endpoint", || sender.send(&call))?;
    let text = format!("Peers will dial {endpoint} within a few minutes. See that `listen` leads there.");
    output.print(&json!({"endpoint": endpoint, "transaction": receipt.transaction_hash}), &text)
}

fn encrypt(home: &Home, output: Output) -> Result<()> {
    let path = home.config()?.keys;
    let keys = Keys::load_with(&path, || anyhow::bail!("{} is encrypted already", path.display()))?;
    let password = home.secret.new_password()?;
    // The plain file is replaced in one step, and only by one that opens.
    let folder = tempfile::tempdir_in(std::path::absolute(&path)?.parent().context("the key file has no folder")?)?;
    let encrypted = folder.path().join("keys");
    keys.create_encrypted(&encrypted, &password)?;
    Keys::load_with(&encrypted, || anyhow::Ok(password))?;
    std::fs::rename(&encrypted, &path).with_context(|| format!("cannot replace {}", path.display()))?;
    output.print(&json!({"keys": path}), &format!("{} is encrypted. Replace its plain backups too.", path.display()))
}
