//! The proof system, on both curves.

mod fast;
mod fixture;
mod forgeries;
mod hiding;
mod msm;
mod schemes;
mod setups;
mod specified;
mod vectors;
