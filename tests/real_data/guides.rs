//! The testnet guides, word for word, on chains with Sepolia's id and behind a free provider's limits.

use std::process::Command;
use std::time::Duration;

use ampc::local::{Anvil, Family, free_port};
use ampc_board::Rpc;
use serde_json::{Value, json};

use crate::data;
use crate::proxy::Fault::{NestedRevert, RangeCap, Throttle};
use crate::proxy::Proxy;
use crate::support::{BINARY, run};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Gives all that the guide printed.
fn follow(guide: &str, ceremony: &str, chain: &str) -> String {
    let provider = Proxy::start(chain, &[RangeCap, Throttle, NestedRevert]);
    let mut script = Command::new(format!("{PROJECT}/scripts/test-guide"));
    let ran = run(script.args([BINARY, &format!("{PROJECT}/{guide}"), &data(ceremony), &provider.url, chain]), "");
    assert_eq!(ran.code, Some(0), "{}{}", ran.out, ran.err);
    provider.assert_delivered(&[RangeCap, Throttle]);
    ran.out
}

fn follow_todays(chain: &str) {
    let out = follow("docs/testnet.md", "setups/trusted_setup.txt", chain);
    assert!(out.contains("Ethereum KZG ceremony") && out.contains("Collected") && !out.contains("BN254"), "{out}");
}

fn on_anvil(test: impl FnOnce(&str)) {
    let family = Family::new(None).unwrap();
    let arguments = ["--chain-id", "11155111", "--block-time", "1", "--slots-in-an-epoch", "1"];
    test(&Anvil::start(&family, &arguments).unwrap().url);
}

#[test]
fn the_guide_runs_under_osaka_s_rules() {
    on_anvil(follow_todays);
}

#[test]
fn the_guide_runs_under_amsterdam_s_rules() {
    let (family, port) = (Family::new(None).unwrap(), free_port().unwrap());
    let mut command = Command::new(format!("{PROJECT}/scripts/amsterdam"));
    let mut chain = family.spawn(command.arg(port.to_string()), "chain.log").unwrap();
    while !chain.log().lines().any(|line| line == "ready") {
        chain.check_running("Hardhat").unwrap();
        std::thread::sleep(Duration::from_millis(200));
    }
    let url = format!("http://127.0.0.1:{port}");
    let rpc = Rpc::new(&url).unwrap();
    rpc.request::<Value>("evm_setAutomine", json!([false])).unwrap();
    rpc.request::<Value>("evm_setIntervalMining", json!([1000])).unwrap();
    follow_todays(&url);
}

#[test]
fn the_first_release_s_guide_still_runs() {
    on_anvil(|chain| {
        let out = follow("tests/release/1/testnet.md", "setups/powersOfTau28_hez_final_11.ptau", chain);
        assert!(out.contains("Hermez powers of tau") && out.contains("note: BN254"), "{out}");
    });
}
