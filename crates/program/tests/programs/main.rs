//! The language, and the shipped programs.

mod errors;
mod forgeries;
mod harness;
mod operations;
mod shipped;
