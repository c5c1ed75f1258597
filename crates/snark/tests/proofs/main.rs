//! The proof system, on both curves.

mod fixture;
mod hiding;
mod schemes;
mod setups;
