//! What long-running commands share: structured logs, and a clean stop.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use tracing_subscriber::EnvFilter;

#[derive(Debug, Clone, Copy, clap::Args)]
pub struct Logs {
    /// Write logs as JSON lines. AMPC_LOG sets the level, such as `debug`
    #[arg(long)]
    json: bool,
}

impl Logs {
    /// Starts logging, and gives a flag that SIGTERM or Ctrl-C sets.
    pub fn start(self) -> anyhow::Result<Arc<AtomicBool>> {
        // Only our own crates log: an HTTP library's debug lines can hold an endpoint's API key.
        let level = std::env::var("AMPC_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(tracing::Level::INFO);
        let logs =
            tracing_subscriber::fmt().with_env_filter(EnvFilter::new(format!("ampc={level}"))).with_target(false);
        let logs = logs.with_writer(std::io::stderr).with_ansi(std::io::stderr().is_terminal());
        if self.json {
            logs.json().init()
        } else {
            logs.init()
        }
        let stop = Arc::default();
        for signal in [SIGTERM, SIGINT] {
            signal_hook::flag::register(signal, Arc::clone(&stop))?;
        }
        Ok(stop)
    }
}
