//! The `ampc` command: arguments and files in, text out. The protocol lives in the other crates.
//! It is a library too, so that tests and benchmarks can start a [`local::Stack`].

pub mod auction;
pub mod commands;
pub mod files;
pub mod local;
pub mod logrank;
pub mod terms;
mod ui;
