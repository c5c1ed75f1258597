//! The proof system, on both curves.

mod fixture;
mod hiding;
mod msm;
mod schemes;
mod setups;
