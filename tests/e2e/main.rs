//! The whole product: a real anvil, node processes, and TLS sockets.

mod audits;
mod bad_chain;
mod cheating_clients;
mod consumers;
mod corrupt_committee;
mod crashes;
mod crowds;
mod demos;
mod devnet;
mod endpoints;
mod files;
mod fuzz;
mod gallery;
mod health;
mod jobs;
mod membership;
mod money;
mod operators;
mod overlap;
mod pay;
mod peer_port;
mod program_commands;
mod proxy;
mod relayer;
mod release;
mod rig;
mod sender;
#[path = "../support/mod.rs"]
mod support;
mod tutorial;
mod verifiers;
