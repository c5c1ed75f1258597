//! A local stack with a small auction on it.

use std::process::Command;
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256, U256};
use ampc::auction::{Auction, Rule};
use ampc::local::{Opened, Options, Plan, Stack};
use ampc_audit::{Summary, Verdict};
use ampc_board::abi::Phase;
use ampc_board::artifacts::Artifact;
use ampc_board::{Indexed, Sender};
use ampc_node::Keys;
use ampc_node::status::Status;
use ampc_program::shipped::AUCTION;
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, Scheme};
use serde_json::{Value, json};

use crate::support::{BINARY, ampc};

/// Far longer than anything here takes. It only keeps a broken build from hanging.
pub const PATIENCE: Duration = Duration::from_secs(240);

pub fn setups<C: Curve>() -> SetupSource<C> {
    SetupSource::seeded(B256::repeat_byte(1))
}

pub fn options() -> Options {
    Options { binary: BINARY.into(), folder: None, setup: None, nodes: 4 }
}

pub fn stack<C: Curve>() -> Stack<C> {
    Stack::start(options(), &setups()).unwrap()
}

/// A second-price auction of 8-bit bids.
pub fn auction<C: Curve>(scheme: Scheme, batch: u16) -> Indexed<C> {
    let auction = Auction { rule: Rule::SecondPrice, items: 1, bits: 8, batch, scheme };
    Indexed::build(AUCTION, &auction.params().unwrap(), &setups()).unwrap()
}

pub fn words(numbers: &[u64]) -> Vec<U256> {
    numbers.iter().map(|number| U256::from(*number)).collect()
}

pub fn plan(bids: &[u64]) -> Plan {
    Plan { publics: words(&[0]), inputs: bids.iter().map(|bid| words(&[*bid])).collect(), ..Plan::default() }
}

/// Opens an auction and sends all its bids, which closes it.
pub fn with_bids<C: Curve>(stack: &Stack<C>, program: &Indexed<C>, bids: &[u64]) -> Opened {
    let opened = stack.open(program, &plan(bids), |_| {}).unwrap();
    stack.submit_all(program, &plan(bids), &opened).unwrap();
    opened
}

/// Waits for the job's end, and checks its audit and its final outputs.
#[track_caller]
pub fn assert_finishes<C: Curve>(stack: &mut Stack<C>, job: B256, outputs: &[u64]) -> Summary {
    stack.wait(job, PATIENCE, |status| status.phase != Phase::Running).unwrap();
    let outcome = stack.outcome(job).unwrap();
    assert_eq!(outcome.report.verdict, Verdict::Pass, "{:?}", outcome.report.failure);
    assert_eq!(outcome.outputs.last(), Some(&words(outputs)));
    outcome.report.summary.unwrap()
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn log<C: Curve>(stack: &Stack<C>, node: usize) -> String {
    std::fs::read_to_string(stack.family.folder.join(format!("node{node}.log"))).unwrap()
}

pub fn keys<C: Curve>(stack: &Stack<C>, node: usize) -> Keys {
    Keys::load(&stack.nodes[node].config.keys).unwrap()
}

/// The body of a page that answers 200.
pub fn get(url: &str) -> Option<String> {
    ampc_board::Rpc::new(url)
        .unwrap()
        .agent()
        .get(url)
        .call()
        .ok()
        .filter(|answer| answer.status() == 200)?
        .body_mut()
        .read_to_string()
        .ok()
}

pub fn metric<C: Curve>(stack: &Stack<C>, node: usize, name: &str) -> Option<u64> {
    let text = get(&format!("http://{}/metrics", stack.nodes[node].config.monitor?))?;
    text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
}

/// Deploys one of the contracts that exist for tests only.
pub fn deploy(sender: &Sender, name: &str, arguments: &[u8]) -> Address {
    let json = std::fs::read_to_string(format!("{}/contracts/artifacts/test/{name}.json", env!("CARGO_MANIFEST_DIR")))
        .unwrap();
    sender.create(&[&serde_json::from_str::<Artifact>(&json).unwrap().bytecode, arguments]).unwrap()
}

/// `ampc … --json` on the stack's board, with `user`'s wallet.
pub fn as_user<C: Curve>(stack: &Stack<C>, user: &Sender, arguments: &str) -> Command {
    let mut command = ampc(arguments);
    command.arg("--json").env("AMPC_RPC", &stack.anvil.url).env("AMPC_BOARD", stack.board.venue.board.to_string());
    command
        .env("AMPC_COMMITTEE", stack.committee.id.to_string())
        .env("AMPC_PRIVATE_KEY", user.signer.to_bytes().to_string());
    command
}

/// The name of the error with which a contract refused.
#[track_caller]
pub fn refusal<T>(result: Result<T, ampc_board::Error>) -> String {
    match result {
        Err(ampc_board::Error::Reverted { name, .. }) => name,
        Err(other) => panic!("not a refusal: {other}"),
        Ok(_) => panic!("it was accepted"),
    }
}

/// One of anvil's own methods.
pub fn anvil<C: Curve>(stack: &Stack<C>, method: &'static str, params: Value) -> Value {
    stack.anvil.rpc.request(method, params).unwrap()
}

/// Mines many blocks, in calls that each end soon.
pub fn mine<C: Curve>(stack: &Stack<C>, blocks: u64) {
    for done in (0..blocks).step_by(100) {
        anvil(stack, "anvil_mine", json!([100.min(blocks - done)]));
    }
}

/// From now on, a block comes only on request, or with each transaction if `automine`.
pub fn stop_the_clock<C: Curve>(stack: &Stack<C>, automine: bool) {
    anvil(stack, "evm_setIntervalMining", json!([0]));
    anvil(stack, "evm_setAutomine", json!([automine]));
}

/// Sends the bid of the client at `place`.
pub fn bid<C: Curve>(stack: &Stack<C>, program: &Indexed<C>, opened: &Opened, place: usize, amount: u64) {
    let client = stack.client(program, opened, place);
    stack.submit(opened, place, client.submission(&client.hide(&words(&[amount])).unwrap()).unwrap()).unwrap();
}

/// What a running node says of itself.
pub fn status<C: Curve>(stack: &Stack<C>, node: usize) -> Option<Status> {
    serde_json::from_str(&get(&format!("http://{}/status", stack.nodes[node].config.monitor?))?).ok()
}

/// How many of the job's rounds a node has seen proved.
pub fn proved<C: Curve>(stack: &Stack<C>, node: usize, job: B256) -> Option<u32> {
    Some(status(stack, node)?.jobs.iter().find(|known| known.job == job)?.proved_rounds)
}

pub fn job_of(created: Value) -> B256 {
    created["job"].as_str().unwrap().parse().unwrap()
}

pub fn peak_mebibytes<C: Curve>(stack: &Stack<C>, node: usize) -> u64 {
    let pid = stack.nodes[node].process.as_ref().unwrap().child.id();
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
    peak.unwrap() / 1024
}
