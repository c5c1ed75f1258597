//! A whole system on this machine: a real anvil, the contracts, and a process for each node.

mod anvil;
mod family;
mod job;
mod stack;

pub use anvil::{Anvil, free_port};
pub use family::{Family, Process, stop_on_signal};
pub use job::{Opened, Outcome, Plan};
pub use stack::{LocalNode, Options, Stack};
