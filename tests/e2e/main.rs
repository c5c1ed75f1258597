//! The whole product: a real anvil, node processes, and TLS sockets.

mod bad_chain;
mod cheating_clients;
mod corrupt_committee;
mod crashes;
mod demos;
mod files;
mod fuzz;
mod jobs;
mod money;
mod operators;
mod peer_port;
mod proxy;
mod relayer;
mod rig;
#[path = "../support/mod.rs"]
mod support;
mod verifiers;
