//! A committee node. It learns of everything from the chain, computes each round with its peers,
//! keeps its shares of the state, and posts proofs.

pub mod attempt;
mod backlog;
pub mod config;
mod keys;
mod metrics;
mod net;
mod service;
mod store;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use config::Config;
pub use keys::Keys;
pub use net::{Identity, MAX_FRAME, read_frame};
pub use service::run;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Config(String),
    #[error("cannot use {}: {cause}", path.display())]
    File { path: PathBuf, cause: std::io::Error },
    #[error("cannot use the store ({0}); stop any other node that has it open, or delete it to rejoin from the keys")]
    Store(#[from] redb::Error),
    #[error("cannot start a thread: {0}")]
    Threads(std::io::Error),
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
