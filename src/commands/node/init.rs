//! `ampc node init`.

use std::net::SocketAddr;
use std::path::PathBuf;

use alloy_primitives::Address;
use ampc_board::{Board, Rpc};
use ampc_node::Keys;
use ampc_node::config::{self, Policy, Waits};
use ampc_snark::with_curve;
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::{Secret, port_of};
use crate::commands::EntryFile;
use crate::commands::connect::Chain;
use crate::files::write_whole;
use crate::ui::Output;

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
    /// Encrypt the key file under a password
    #[arg(long)]
    encrypt: bool,
    #[command(flatten)]
    secret: Secret,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    chain: Chain,
}

pub fn run(args: &Init) -> Result<()> {
    let port = port_of(&args.endpoint)?;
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
    let account = entry.account;
    let text = configuration(args, &board, args.listen.unwrap_or(([0, 0, 0, 0], port).into()))?;
    let password = args.encrypt.then(|| args.secret.new_password()).transpose()?;
    std::fs::create_dir_all(&args.dir).with_context(|| format!("cannot make the folder {}", args.dir.display()))?;
    password.map_or_else(|| keys.create(&keys_path), |password| keys.create_encrypted(&keys_path, &password))?;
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
    let urls = Rpc::split(&args.chain.rpc);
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
        ("rpc", if let [only] = &urls[..] { quoted(only) } else { toml::Value::from(urls).to_string() }),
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
