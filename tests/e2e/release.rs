//! What users of each release have stored opens, whole, in this build. `scripts/pin-release` made the archive.

use std::path::PathBuf;
use std::process::Command;

use alloy_primitives::B256;
use ampc::local::{Anvil, Family};
use serde_json::{Value, json};

use crate::proxy::Fault::Pruned;
use crate::proxy::Proxy;
use crate::rig::eventually;
use crate::support::{Ran, ampc, run};

/// The first release's chain and files. Wallet 1 sells, 2 to 4 bid, and 5 relays.
struct Stored {
    family: Family,
    anvil: Anvil,
    deployment: Value,
    jobs: Value,
}

impl Stored {
    fn unpack() -> Self {
        let family = Family::new(None).unwrap();
        let archive = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/1/stored.tar.gz");
        assert!(Command::new("tar").args(["-xzf", archive, "-C"]).arg(&family.folder).status().unwrap().success());
        let read =
            |name: &str| serde_json::from_slice::<Value>(&std::fs::read(family.folder.join(name)).unwrap()).unwrap();
        let anvil = Anvil::start(&family, &[]).unwrap();
        anvil.rpc.request::<Value>("anvil_loadState", json!([read("chain.json")])).unwrap();
        anvil.rpc.request::<Value>("evm_setIntervalMining", json!([1])).unwrap();
        Self { deployment: read("deployment.json"), jobs: read("jobs.json"), family, anvil }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.family.folder.join(name)
    }

    fn job(&self, name: &str) -> &str {
        self.jobs[name].as_str().unwrap()
    }

    fn command(&self, wallet: u8, arguments: &str) -> Command {
        let mut command = ampc(arguments);
        command
            .arg("--json")
            .current_dir(&self.family.folder)
            .env("AMPC_RPC", &self.anvil.url)
            .env("AMPC_SETUP", "pinned.setup");
        command.env("AMPC_BOARD", self.deployment["board"].as_str().unwrap());
        command.env("AMPC_PRIVATE_KEY", B256::with_last_byte(wallet).to_string());
        command
    }

    fn run(&self, wallet: u8, arguments: &str, input: &str) -> Ran {
        run(&mut self.command(wallet, arguments), input)
    }

    fn price_of(&self, name: &str) -> Value {
        let status = || self.run(1, &format!("auction status --job {}", self.job(name)), "").json();
        eventually("the auction is finished", || {
            std::thread::sleep(std::time::Duration::from_millis(500));
            status()["phase"] == "finished"
        });
        assert_eq!(self.run(1, &format!("audit --job {}", self.job(name)), "").json()["audit"], "pass");
        status()["price"].clone()
    }
}

#[test]
fn the_first_release_s_jobs_finish_and_pay_out_and_its_files_open() {
    let stored = Stored::unpack();
    assert_eq!(stored.run(1, "setup verify pinned.setup", "").json()["contributions"].as_array().unwrap().len(), 1);
    for (file, phase) in [("finished.json", "finished"), ("half.json", "running")] {
        let report = stored.run(1, &format!("audit --file {file}"), "").json();
        assert_eq!((&report["audit"], &report["phase"]), (&json!("pass"), &json!(phase)));
    }

    let mut processes = Vec::new();
    for node in 0..4 {
        let config = stored.path(&format!("node{node}/node.toml"));
        let text = std::fs::read_to_string(&config).unwrap();
        std::fs::write(&config, text.replace("http://127.0.0.1:10400", &stored.anvil.url)).unwrap();
        let mut command = ampc("node run --config");
        processes.push(stored.family.spawn(command.arg(config), format!("node{node}.log")).unwrap());
    }
    let tender = stored.deployment["programs"]["tender"].as_str().unwrap();
    let mut relayer = stored.command(5, &format!("relayer --program {tender} --listen 127.0.0.1:0"));
    processes.push(stored.family.spawn(&mut relayer, "relayer.log").unwrap());

    // The released house lets a seller lock deposits for a century, and the check of terms says so.
    let half = stored.job("half");
    stored.run(1, &format!("auction bid --job {half} --deposit 1"), "0.8").assert_fails(1, "more than 180 days off");
    let sent = stored.run(1, &format!("auction bid --job {half} --deposit 1 --unsafe-terms"), "0.8");
    assert!(sent.err.contains("the house is of version 1"), "{}", sent.err);
    assert_eq!(sent.json()["number"], 3);
    stored.run(2, "job deliver --receipt receipt.json", "").json();
    assert_eq!(["half", "two_phase", "relayed"].map(|name| stored.price_of(name)), ["0.8", "0.4", "0.6"]);
    assert!(processes[..4].iter().all(|node| !node.log().contains("has_state=false")), "the stored shares were used");

    for (wallet, amount) in [(1, "1.801"), (2, "0.201"), (3, "1.001")] {
        assert_eq!(stored.run(wallet, &format!("auction withdraw --job {half}"), "").json()["amount"], amount);
    }
    let pruned = Proxy::start(&stored.anvil.url, &[Pruned]);
    let withdraw = |extra: &str| {
        run(stored.command(4, &format!("auction withdraw --job {half} {extra}")).env("AMPC_RPC", &pruned.url), "")
    };
    withdraw("").assert_fails(1, "give --outputs");
    withdraw("--outputs 80,2").assert_fails(1, "not those that the board has stored");
    assert_eq!(withdraw("--outputs 80,1").json()["amount"], "1.001");
    assert_eq!(
        stored.run(1, &format!("auction withdraw --job {}", stored.job("finished")), "").json()["amount"],
        "0.05"
    );
}
