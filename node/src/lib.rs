//! A committee node. It learns of everything from the chain, computes each round with its peers,
//! keeps its shares of the state, and posts proofs.
//!
//! ```
//! use std::path::Path;
//!
//! let text = r#"
//!     version = 1
//!     rpc = "http://127.0.0.1:8545"
//!     chain_id = 31337
//!     board = "0x0000000000000000000000000000000000000001"
//!     listen = "0.0.0.0:7000"
//!     keys = "node.keys"
//!     store = "node.store"
//! "#;
//! // `ampc_node::run` takes such a configuration, and serves until it is told to stop.
//! let config = ampc_node::Config::parse(text, Path::new("/var/lib/ampc"))?;
//! assert_eq!(config.store, Path::new("/var/lib/ampc/node.store"));
//! # Ok::<(), ampc_node::Error>(())
//! ```

#![warn(missing_docs)]

pub mod attempt;
pub mod config;
mod keys;
mod metrics;
mod monitor;
mod net;
mod policy;
mod service;
pub mod status;
mod store;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use config::Config;
pub use keys::Keys;
pub use net::{Identity, MAX_FRAME, read_frame};
pub use service::{run, run_with};

/// Why a node cannot start, or go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Something that its operator must change.
    #[error("{0}")]
    Config(String),
    /// A file cannot be read or written.
    #[error("cannot use {}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The store cannot be used.
    #[error("cannot use the store ({0}); stop any other node that has it open, or delete it to rejoin from the keys")]
    Store(#[from] redb::Error),
    /// The system refuses a thread.
    #[error("cannot run the node's threads: {0}")]
    Threads(std::io::Error),
    /// The chain or the board cannot be used.
    #[error(transparent)]
    Board(#[from] ampc_board::Error),
}

impl Error {
    fn file(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::File { path: path.into(), cause }
    }
}

/// No lock here guards an invariant that a panic could leave half made.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sleeps for `time`, or until `stop` is set.
fn pause(time: Duration, stop: &AtomicBool) {
    let start = Instant::now();
    while !stop.load(Ordering::Relaxed) && start.elapsed() < time {
        std::thread::sleep(time.saturating_sub(start.elapsed()).min(Duration::from_millis(100)));
    }
}

/// Ends one thread's wait early.
#[derive(Default)]
struct Bell {
    rung: Mutex<bool>,
    sound: Condvar,
}

impl Bell {
    fn ring(&self) {
        *lock(&self.rung) = true;
        self.sound.notify_one();
    }

    /// Waits for `time`, unless the bell has rung since the last wait, or does.
    fn wait(&self, time: Duration) {
        let waited = self.sound.wait_timeout_while(lock(&self.rung), time, |rung| !*rung);
        *waited.unwrap_or_else(PoisonError::into_inner).0 = false;
    }
}
