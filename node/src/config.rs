//! A node's configuration. The defaults are safe on a public testnet.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use alloy_primitives::{Address, B256};
use ampc_board::{Finality, SenderSettings};
use serde::{Deserialize, Deserializer, Serialize};

use crate::Error;
use crate::attempt::Timing;
pub use crate::policy::Policy;

/// The version of the file's format.
pub const CONFIG_VERSION: u32 = 1;
/// While this variable is set, the node keeps its committees off the fast path.
pub const NO_FAST_PATH: &str = "AMPC_NO_FAST_PATH";

/// The contents of `node.toml`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    /// Must be [`CONFIG_VERSION`].
    pub version: u32,
    /// One URL, or several for the same chain, parted by spaces. The file may have a list.
    #[serde(deserialize_with = "one_or_more")]
    pub rpc: String,
    /// The chain that the endpoints must be of.
    pub chain_id: u64,
    /// The board's address.
    pub board: Address,
    /// The committee that the node is in, once it has joined one.
    pub committee: Option<B256>,
    /// Where its peers' connections are taken.
    pub listen: SocketAddr,
    /// Where `/health` and `/metrics` are served.
    pub monitor: Option<SocketAddr>,
    /// The key file.
    pub keys: PathBuf,
    /// The store's file.
    pub store: PathBuf,
    /// The setup's file, unless the board's is made from a seed.
    pub setup: Option<PathBuf>,
    /// Whether a setup made from a seed is taken on a chain that is not local.
    #[serde(default)]
    pub allow_insecure_setup: bool,
    /// How the chain is followed.
    #[serde(default)]
    pub chain: Chain,
    /// Which jobs are served.
    #[serde(default)]
    pub policy: Policy,
    /// How long peers are waited for.
    #[serde(default)]
    pub peers: Waits,
}

/// The `[chain]` of a node's configuration.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Chain {
    /// Blocks on top that make a block final. Without it, the chain's `finalized` tag decides.
    pub confirmations: Option<u64>,
    /// The most that it pays for a unit of gas.
    pub fee_cap_gwei: u64,
    /// The least time between two looks at the chain.
    pub poll_ms: u64,
    /// How long a transaction may wait before it is sent again with a higher fee.
    pub resend_ms: u64,
    /// How long each node has to post a result before the next one does.
    pub turn_ms: u64,
}

impl Default for Chain {
    fn default() -> Self {
        Self { confirmations: None, fee_cap_gwei: 50, poll_ms: 2000, resend_ms: 36_000, turn_ms: 40_000 }
    }
}

/// The `[peers]` of a node's configuration.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Waits {
    /// [`Timing::gather`].
    pub gather_ms: u64,
    /// [`Timing::step`].
    pub step_ms: u64,
}

impl Default for Waits {
    fn default() -> Self {
        Self { gather_ms: 10_000, step_ms: 20_000 }
    }
}

/// Reads one URL, or a list of them.
fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "`rpc` must be a URL in quotes, or a list of them")]
    enum Urls {
        One(String),
        More(Vec<String>),
    }
    Ok(match Urls::deserialize(deserializer)? {
        Urls::One(url) => url,
        Urls::More(urls) => urls.join(" "),
    })
}

impl Config {
    /// Reads a configuration whose relative paths start from `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self, Error> {
        // The parser's own message quotes the line, which may hold the endpoint's API key.
        let fault = |cause: toml::de::Error| {
            let line =
                cause.span().map_or(1, |span| 1 + text.bytes().take(span.start).filter(|byte| *byte == b'\n').count());
            Error::Config(format!("line {line} of the configuration: {}; see docs/operating.md", cause.message()))
        };
        let mut config: Self = toml::from_str(text).map_err(fault)?;
        if config.version != CONFIG_VERSION {
            return Err(Error::Config(format!("the configuration has version {}; upgrade ampc", config.version)));
        }
        let waits = [
            config.chain.poll_ms,
            config.chain.resend_ms,
            config.chain.turn_ms,
            config.peers.gather_ms,
            config.peers.step_ms,
        ];
        if !waits.iter().all(|ms| (10..=3_600_000).contains(ms)) {
            return Err(Error::Config("each `_ms` setting must be from 10 to 3600000".into()));
        }
        if config.policy.max_jobs == 0 {
            return Err(Error::Config(
                "`max_jobs` must be at least 1; to take no jobs, list the committee under `draining`".into(),
            ));
        }
        for path in [Some(&mut config.keys), Some(&mut config.store), config.setup.as_mut()].into_iter().flatten() {
            *path = folder.join(&*path);
        }
        Ok(config)
    }

    /// Every committee that the node is in, each once.
    pub fn committees(&self) -> Vec<B256> {
        let mut committees = Vec::new();
        for id in self.committee.iter().chain(&self.policy.also_serve).chain(&self.policy.draining) {
            if !committees.contains(id) {
                committees.push(*id);
            }
        }
        committees
    }

    pub(crate) fn finality(&self) -> Finality {
        self.chain.confirmations.map_or(Finality::Finalized, Finality::Depth)
    }

    pub(crate) fn timing(&self) -> Timing {
        Timing { gather: Duration::from_millis(self.peers.gather_ms), step: Duration::from_millis(self.peers.step_ms) }
    }

    pub(crate) fn poll(&self) -> Duration {
        Duration::from_millis(self.chain.poll_ms)
    }

    pub(crate) fn sender(&self) -> SenderSettings {
        let fee_cap = u128::from(self.chain.fee_cap_gwei) * 1_000_000_000;
        SenderSettings {
            fee_cap,
            patience: Duration::from_millis(self.chain.resend_ms),
            exclusive: true,
            ..SenderSettings::default()
        }
    }
}
