//! The language, and the shipped programs.

mod errors;
mod forgeries;
mod gallery;
mod harness;
mod jobs;
mod operations;
mod private;
mod random;
mod second;
mod shipped;
mod traps;
