//! The relayer: an untrusted HTTP service that pays the gas for signed inputs, calls expiry when it
//! is due, hands results to consumers, and serves the bidder's page. It can delay an input, but the
//! client's signature and proof keep it from reading, changing or replaying one.
//!
//! [`run`] serves until it is stopped. A client posts an [`Order`], and hears of its [`Progress`]:
//!
//! ```
//! use ampc_relayer::{Progress, Stage};
//!
//! let id = format!("0x{}", "ab".repeat(32));
//! let answer = format!(r#"{{"id": "{id}", "status": "queued", "transaction": null, "error": null}}"#);
//! let progress: Progress = serde_json::from_str(&answer)?;
//! assert_eq!(progress.status, Stage::Queued);
//! assert!(progress.status.is_under_way());
//! # Ok::<(), serde_json::Error>(())
//! ```
#![warn(missing_docs)]

mod courier;
mod expiry;
mod http;
mod ledger;
mod results;

use std::collections::HashMap;
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use alloy_primitives::{Address, B256, U256};
use ampc_board::{Board, Sender};

pub use ampc_board::relay::{Kind, Order, Progress, Request, Stage};
pub use results::Consumer;

use ledger::Ledger;

/// Why a relayer cannot start, or has stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its store cannot be opened or written.
    #[error("cannot use the relayer's store ({0}); stop any other relayer that has it open")]
    Store(#[from] redb::Error),
    /// Its store is not one for this board and release.
    #[error(
        "the relayer's store is of a later format, or for another board; upgrade ampc, or give this board its own store"
    )]
    ForeignStore,
    /// Its server cannot start.
    #[error("cannot serve HTTP: {0}")]
    Http(#[from] std::io::Error),
    /// The chain cannot be read, or the contracts are not ours.
    #[error(transparent)]
    Board(#[from] ampc_board::Error),
}

/// What a relayer serves, and its limits.
pub struct Settings {
    /// The file for accepted requests and the day's spending.
    pub store: PathBuf,
    /// The auction house whose bids it carries.
    pub house: Option<Address>,
    /// The programs that the page trusts, and the only ones whose inputs are paid for.
    pub programs: Vec<B256>,
    /// The RPC URLs that the page is told to use, parted by commas. Everyone can read them.
    pub public_rpc: String,
    /// The most requests a minute from one address.
    pub rate: u32,
    /// The most wei to spend in one day (UTC).
    pub budget: U256,
}

/// What a relayer may do besides carrying inputs. By default, nothing.
#[derive(Debug, Default, Clone)]
#[non_exhaustive]
pub struct Extras {
    /// The programs' descriptors, for the page's config, so that it has a form for each.
    pub descriptors: Vec<serde_json::Value>,
    /// The contracts that it pays to hand their jobs' results to.
    pub consumers: Vec<Consumer>,
}

struct Relayer {
    settings: Settings,
    consumers: Vec<Consumer>,
    board: Board,
    sender: Sender,
    ledger: Ledger,
    /// Whether each job that has been looked at is one that the relayer pays for.
    served: Mutex<HashMap<B256, bool>>,
    /// Calls are under way, and charged at their worst.
    paying: AtomicBool,
}

/// Serves on `listener` until `stop` is set.
pub fn run(
    settings: Settings,
    board: Board,
    sender: Sender,
    listener: TcpListener,
    stop: &AtomicBool,
) -> Result<(), Error> {
    run_with(settings, Extras::default(), board, sender, listener, stop)
}

/// [`run`], with the programs' `descriptors` in the page's config, so that it has a form for each.
pub fn run_with_descriptors(
    settings: Settings,
    descriptors: Vec<serde_json::Value>,
    board: Board,
    sender: Sender,
    listener: TcpListener,
    stop: &AtomicBool,
) -> Result<(), Error> {
    run_with(settings, Extras { descriptors, ..Extras::default() }, board, sender, listener, stop)
}

/// [`run`], with `extras`.
pub fn run_with(
    settings: Settings,
    extras: Extras,
    board: Board,
    sender: Sender,
    listener: TcpListener,
    stop: &AtomicBool,
) -> Result<(), Error> {
    let Extras { descriptors, consumers } = extras;
    board.check_code()?;
    settings.house.map(|house| board.check_house(house)).transpose()?;
    let ledger = Ledger::open(&settings.store, board.venue)?;
    let relayer = Arc::new(Relayer {
        settings,
        consumers,
        board,
        sender,
        ledger,
        served: Mutex::default(),
        paying: false.into(),
    });
    let _server = http::serve(Arc::clone(&relayer), &descriptors, listener)?;
    relayer.carry(stop)
}
