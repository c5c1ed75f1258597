//! The `ampc` command: arguments and files in, text out. The protocol lives in the other crates.
//! It is a library too, so that tests and benchmarks can start a [`local::Stack`].
//!
//! Applications want the crate `ampc-client`. What is here reads people's files, and knows the shipped programs:
//!
//! ```
//! use ampc::files::{Format, read_bids};
//!
//! let file = tempfile::NamedTempFile::new()?;
//! std::fs::write(&file, "Bidder;Bid\nAda;1.700,50 €\n")?;
//! let bids = read_bids(file.path(), Format::default())?;
//! assert_eq!(bids[0].amount.to_string(), "1700.50");
//! # Ok::<(), anyhow::Error>(())
//! ```
#![warn(missing_docs)]

pub mod auction;
pub mod commands;
pub mod files;
pub mod local;
pub mod logrank;
pub mod terms;
mod ui;
