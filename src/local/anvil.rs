//! A local chain, under mainnet's limits on gas and code size.

use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

use alloy_primitives::{Address, U256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::{Rpc, Sender, SenderSettings};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Family;

const PACKAGE: &str = "@foundry-rs/anvil@1.7.1";
/// Long enough for `npx` to download the package.
const START_TIMEOUT: Duration = Duration::from_secs(300);

/// A free loopback port, below the range that the system hands to outgoing connections.
pub fn free_port() -> Result<u16> {
    static NEXT: LazyLock<AtomicU16> = LazyLock::new(|| AtomicU16::new(rand::random()));
    let mut candidates = (0..1000).map(|_| 11_000 + NEXT.fetch_add(1, Ordering::Relaxed) % 20_000);
    candidates.find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).context("no loopback port is free")
}

/// The anvil on PATH, else the project's, else the pinned package through `npx`.
fn command() -> Result<Command> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let on_path = |name: &str| std::env::split_paths(&path).map(|folder| folder.join(name)).find(|file| file.is_file());
    // Only a binary that still sits in its checkout has a project.
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let inside = std::env::current_exe().is_ok_and(|binary| binary.starts_with(project));
    let own = Some(project.join("node_modules/.bin/anvil")).filter(|file| inside && file.is_file());
    if let Some(anvil) = on_path("anvil").or(own) {
        return Ok(Command::new(anvil));
    }
    let mut npx = Command::new(
        on_path("npx").context("a local chain needs anvil; install Foundry, or Node.js so that npx can fetch it")?,
    );
    npx.args(["--yes", "--prefer-offline", PACKAGE]);
    Ok(npx)
}

/// A running anvil.
pub struct Anvil {
    /// Its JSON-RPC endpoint.
    pub url: String,
    /// A connection to that.
    pub rpc: Rpc,
    /// Its chain's id.
    pub chain_id: u64,
}

impl Anvil {
    /// A block for each transaction, and one every second so that time passes.
    pub const QUICK: &[&str] = &["--block-time", "1", "--mixed-mining"];

    /// Starts one on a free port, with these further `arguments`, and waits until it answers.
    pub fn start(family: &Family, arguments: &[&str]) -> Result<Self> {
        let port = free_port()?.to_string();
        let mut command = command()?;
        command.args([
            "--host",
            "127.0.0.1",
            "--port",
            &port,
            "--silent",
            "--enable-tx-gas-limit",
            "--prune-history",
            "128",
        ]);
        let mut process = family.spawn(command.args(arguments).current_dir(&family.folder), "anvil.log")?;
        let url = format!("http://127.0.0.1:{port}");
        let start = Instant::now();
        let rpc = Rpc::new(&url)?;
        loop {
            if let Ok(chain_id) = rpc.clone().with_patience(Duration::ZERO).chain_id() {
                return Ok(Self { url, rpc, chain_id });
            }
            process.check_running("anvil")?;
            ensure!(start.elapsed() < START_TIMEOUT, "anvil did not start; check that `npx {PACKAGE} --version` works");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Gives an account plenty of ETH.
    pub fn fund(&self, account: Address) -> Result<()> {
        Ok(self.rpc.request::<Value>("anvil_setBalance", json!([account, U256::ONE << 120])).map(drop)?)
    }

    /// A fresh account with plenty of ETH.
    pub fn account(&self) -> Result<Sender> {
        let sender =
            Sender::new(self.rpc.clone(), self.chain_id, PrivateKeySigner::random(), SenderSettings::default());
        self.fund(sender.address()).map(|()| sender)
    }

    /// Moves the chain's clock to at least `time`.
    pub fn skip_to(&self, time: u64) -> Result<()> {
        while let Some(gap @ 1..) = time.checked_sub(self.rpc.head()?.time) {
            self.rpc.request::<Value>("evm_increaseTime", json!([gap]))?;
            self.rpc.request::<Value>("evm_mine", json!([]))?;
        }
        Ok(())
    }
}
