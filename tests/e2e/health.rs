//! A node says what is wrong with it.

use std::os::unix::fs::PermissionsExt;

use ampc::local::{Stack, free_port};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::rig::{anvil, auction, eventually, get, log, metric, stack, status, stop_the_clock, with_bids};
use crate::support::{Ran, ampc, run, write};

fn health(stack: &Stack<Bn254>, node: usize) -> Option<(u16, Value)> {
    let mut answer =
        stack.anvil.rpc.agent().get(format!("http://{}/health", stack.nodes[node].config.monitor?)).call().ok()?;
    Some((answer.status().as_u16(), serde_json::from_str(&answer.body_mut().read_to_string().ok()?).ok()?))
}

#[track_caller]
fn fails_for(stack: &Stack<Bn254>, node: usize, words: &str) {
    eventually(words, || {
        health(stack, node).is_some_and(|(code, body)| code == 503 && body["problems"].to_string().contains(words))
    });
    eventually("it is logged", || {
        log(stack, node).lines().any(|line| line.contains("unhealthy") && line.contains(words))
    });
}

fn node_command(stack: &Stack<Bn254>, arguments: &str, password: &str) -> Ran {
    run(ampc(&format!("node {arguments} --config")).arg(&stack.nodes[0].config_path).env("AMPC_PASSWORD", password), "")
}

#[test]
fn health_fails_with_the_reason_and_the_status_says_what_each_job_waits_for() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let job = with_bids(&stack, &program, &[5, 9]).job;
    stack.start_nodes(0..2).unwrap();
    fails_for(&stack, 0, "only 2 of the 4 nodes");
    eventually("the round's age is measured", || metric(&stack, 0, "ampc_oldest_due_round_seconds") > Some(0));
    let shown = node_command(&stack, "status", "");
    shown.assert_fails(1, "waits for the committee to compute (due for");
    assert_eq!(shown.out.matches("NOT heard").count(), 2, "{}", shown.out);
    let peer = |node: usize| {
        metric(&stack, 0, &format!("ampc_peer_heard{{peer=\"{}\"}}", stack.committee.entries[node].account))
    };
    assert_eq!([peer(1), peer(2)], [Some(1), Some(0)]);
    assert!(metric(&stack, 0, &format!("ampc_job_deadline_seconds{{id=\"{job}\"}}")) > Some(86_400));

    // Node 3 listens where nobody dials.
    stack.nodes[3].config.listen.set_port(free_port().unwrap());
    stack.start_nodes(2..4).unwrap();
    fails_for(&stack, 3, "no peer reaches this node");
    eventually("the others are well", || {
        health(&stack, 0).is_some_and(|(code, body)| code == 200 && body["status"] == "ok")
    });

    stop_the_clock(&stack, false);
    anvil(&stack, "anvil_setNextBlockBaseFeePerGas", json!(["0xba43b7401"]));
    anvil(&stack, "evm_mine", json!([]));
    fails_for(&stack, 0, "chain.fee_cap_gwei");
}

#[test]
fn a_settlement_that_cannot_be_sent_names_its_own_cause() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    with_bids(&stack, &program, &[5, 9]);
    for entry in &stack.committee.entries {
        anvil(&stack, "anvil_setBalance", json!([entry.account, "0x10000000000"]));
    }
    stack.start_nodes(0..3).unwrap();
    fails_for(&stack, 0, "fund it");
    assert!(log(&stack, 0).contains("cannot post the settlement") && !log(&stack, 0).contains("another node"));
    eventually("only that is waited for", || {
        status(&stack, 0).unwrap().jobs[0].waiting_for == "a settlement to be mined"
    });
}

#[test]
fn an_encrypted_key_file_holds_no_key_and_opens_only_with_its_password() {
    let mut stack = stack::<Bn254>();
    let path = stack.nodes[0].config.keys.clone();
    let plain: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    std::fs::write(&stack.nodes[0].config_path, toml::to_string(&stack.nodes[0].config).unwrap()).unwrap();
    node_command(&stack, "encrypt", "").assert_fails(1, "empty");
    node_command(&stack, "encrypt --json", "open sesame").json();
    node_command(&stack, "encrypt", "open sesame").assert_fails(1, "encrypted already");
    let sealed = std::fs::read_to_string(&path).unwrap();
    assert!(
        ["account", "encryption", "transport"].iter().all(|key| !sealed.contains(&plain[key].as_str().unwrap()[2..]))
    );
    assert_eq!(std::fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);

    node_command(&stack, "run", "Open sesame").assert_fails(1, "check the password");
    std::fs::write(&path, sealed.replacen("\"ciphertext\": \"0x", "\"ciphertext\": \"0x00", 1)).unwrap();
    node_command(&stack, "run", "open sesame").assert_fails(1, "damaged");
    std::fs::write(&path, sealed).unwrap();

    let password = write(&stack.family.folder, "password", "open sesame\r\n");
    let mut command = ampc("node run --config");
    command.arg(&stack.nodes[0].config_path).arg("--password-file").arg(password);
    stack.nodes[0].process = Some(stack.family.spawn(&mut command, "node0.log").unwrap());
    eventually("it runs", || get(&format!("http://{}/health", stack.nodes[0].config.monitor.unwrap())).is_some());
}
