//! `ampc node`.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use alloy_primitives::{Address, B256};
use ampc_board::{Board, Rpc};
use ampc_node::config::{self, Policy, Waits};
use ampc_node::{Config, Keys};
use ampc_snark::with_curve;
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::EntryFile;
use super::connect::Chain;
use super::service::Logs;
use crate::files::{read_text, write_whole};
use crate::ui::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a node's keys, its configuration, and the entry to hand to whoever forms the committee
    #[command(after_help = "Example:\n  ampc node init --dir node --endpoint node.example.org:7400 --serve $HOUSE")]
    Init(Init),
    /// Check that the node is in a committee, and write the committee into its configuration
    #[command(after_help = "Example:\n  ampc node join --config node/node.toml --committee $COMMITTEE")]
    Join {
        /// The node's configuration
        #[arg(long, value_name = "FILE", default_value = "node.toml")]
        config: PathBuf,
        /// The id that `ampc committee register` printed
        #[arg(long, value_name = "ID")]
        committee: B256,
        #[command(flatten)]
        output: Output,
    },
    /// Serve the committee's jobs until stopped
    #[command(after_help = "Example:\n  ampc node run --config node/node.toml")]
    Run {
        /// The node's configuration
        #[arg(long, value_name = "FILE", default_value = "node.toml")]
        config: PathBuf,
        #[command(flatten)]
        logs: Logs,
    },
}

#[derive(clap::Args)]
pub struct Init {
    /// The folder for the node's files
    #[arg(long, value_name = "DIR", default_value = ".")]
    dir: PathBuf,
    /// Where the other nodes reach this one
    #[arg(long, value_name = "HOST:PORT")]
    endpoint: String,
    /// Where to listen for them [default: 0.0.0.0, on the endpoint's port]
    #[arg(long, value_name = "IP:PORT")]
    listen: Option<SocketAddr>,
    /// Where to serve /health and /metrics
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:9400")]
    monitor: SocketAddr,
    /// Serve the jobs that this address opens, such as an auction house. May be repeated
    #[arg(long, value_name = "ADDRESS")]
    serve: Vec<Address>,
    /// Settings for a local chain: no wait for finality, every job served, an insecure setup allowed
    #[arg(long)]
    local: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    chain: Chain,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Init(args) => init(&args),
        Command::Join { config, committee, output } => join(&config, committee, output),
        Command::Run { config, logs } => Ok(ampc_node::run(load(&config)?.1, &*logs.start()?)?),
    }
}

fn load(path: &Path) -> Result<(String, Config)> {
    let text = read_text(path, 1 << 20, None)?;
    let config =
        Config::parse(&text, path.parent().unwrap_or(Path::new(""))).with_context(|| path.display().to_string())?;
    Ok((text, config))
}

fn init(args: &Init) -> Result<()> {
    let port = args
        .endpoint
        .rsplit_once(':')
        .filter(|(host, _)| !host.is_empty() && !host.contains('/'))
        .and_then(|(_, port)| port.parse().ok());
    let port: u16 = port
        .filter(|_| args.endpoint.len() <= 255)
        .context("--endpoint must be HOST:PORT, such as node.example.org:7400")?;
    let [keys_path, config_path, entry_path] = ["keys.json", "node.toml", "entry.json"].map(|name| args.dir.join(name));
    ensure!(
        !keys_path.exists() && !config_path.exists(),
        "{} holds a node already; choose another --dir",
        args.dir.display()
    );
    let board = args.chain.connect()?;
    ensure!(
        !args.local || board.venue.is_local(),
        "--local is for local chains, and chain {} is not one",
        board.venue.chain_id
    );

    let keys = Keys::generate();
    let entry = with_curve!(board.curve, C => args.chain.setups::<C>(&board).map(|_| keys.entry::<C>(&board.venue, &args.endpoint))?);
    let (account, text) =
        (entry.account, configuration(args, &board, args.listen.unwrap_or(([0, 0, 0, 0], port).into()))?);
    std::fs::create_dir_all(&args.dir).with_context(|| format!("cannot make the folder {}", args.dir.display()))?;
    keys.create(&keys_path)?;
    write_whole(&config_path, 0o600, |file| file.write_all(text.as_bytes()))?;
    write_whole(&entry_path, 0o644, |file| {
        Ok(serde_json::to_writer_pretty(file, &EntryFile::new(board.venue, entry))?)
    })?;
    let text = format!(
        "account {account}\nFund that account, back {} up, and hand {} to whoever forms the committee.",
        keys_path.display(),
        entry_path.display()
    );
    args.output
        .print(&json!({"account": account, "keys": keys_path, "config": config_path, "entry": entry_path}), &text)
}

fn configuration(args: &Init, board: &Board, listen: SocketAddr) -> Result<String> {
    let (mut chain, mut policy, mut peers) = <(config::Chain, Policy, Waits)>::default();
    if args.local {
        chain = config::Chain { poll_ms: 100, resend_ms: 2000, turn_ms: 1500, ..chain };
        (policy.min_window_secs, peers) = (1, Waits { gather_ms: 1500, step_ms: 10_000 });
    }
    let quoted = |text: &dyn ToString| toml::Value::from(text.to_string()).to_string();
    let setup = args.chain.setup.as_deref().map(std::path::absolute).transpose()?;
    let values = [
        ("chain_id", board.venue.chain_id.to_string()),
        ("board", quoted(&board.venue.board)),
        ("listen", quoted(&listen)),
        ("monitor", quoted(&args.monitor)),
        ("local", args.local.to_string()),
        ("confirmations", if args.local { "confirmations = 0" } else { "# confirmations = 64" }.into()),
        ("fee_cap_gwei", chain.fee_cap_gwei.to_string()),
        ("poll_ms", chain.poll_ms.to_string()),
        ("resend_ms", chain.resend_ms.to_string()),
        ("turn_ms", chain.turn_ms.to_string()),
        ("creators", toml::Value::from(args.serve.iter().map(Address::to_string).collect::<Vec<_>>()).to_string()),
        ("min_window_secs", policy.min_window_secs.to_string()),
        ("max_jobs", policy.max_jobs.to_string()),
        ("gather_ms", peers.gather_ms.to_string()),
        ("step_ms", peers.step_ms.to_string()),
        ("rpc", quoted(&args.chain.rpc)),
        (
            "setup",
            setup.map_or("# setup = \"hermez.setup\"".into(), |path| format!("setup = {}", quoted(&path.display()))),
        ),
    ];
    // One pass, so that a path or URL with braces in it stays as it is.
    let fill = |line: &str| {
        values.iter().find_map(|(name, value)| Some(format!("{}{value}\n", line.strip_suffix(&format!("{{{name}}}"))?)))
    };
    Ok(include_str!("node.toml").lines().map(|line| fill(line).unwrap_or_else(|| format!("{line}\n"))).collect())
}

fn join(path: &Path, id: B256, output: Output) -> Result<()> {
    let (text, config) = load(path)?;
    let (board, account) =
        (Board::connect(Rpc::new(&config.rpc)?, config.board)?, Keys::load(&config.keys)?.signer().address());
    let entries = board.registered_committee(id)?.entries;
    let number = entries.iter().position(|entry| entry.account == account);
    let number = number.with_context(|| format!("this node ({account}) is not in that committee; check the id"))?;
    ensure!(
        config.committee.is_none_or(|own| own == id),
        "the node is in another committee already; a node serves one, so make a new one"
    );
    if config.committee.is_none() {
        let line = format!("committee = \"{id}\"");
        let text = text
            .split_once("# committee = \"0x…\"")
            .map_or_else(|| format!("{line}\n{text}"), |(above, below)| format!("{above}{line}{below}"));
        write_whole(path, 0o600, |file| file.write_all(text.as_bytes()))?;
    }
    let peers: String = entries
        .iter()
        .enumerate()
        .map(|(i, entry)| format!("  node {i}: {} at {:?}\n", entry.account, entry.endpoint))
        .collect();
    output.print(&json!({"committee": id, "node": number}), &format!("This is node {number} of:\n{peers}"))
}
