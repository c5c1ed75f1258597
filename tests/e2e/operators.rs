//! Deploying, and running a node.

use std::os::unix::fs::PermissionsExt;

use alloy_primitives::{Address, B256, U256, hex};
use alloy_signer_local::PrivateKeySigner;
use ampc::local::{Anvil, Family};
use ampc_board::{Board, Error, deploy_house};
use ampc_node::Config;
use ampc_snark::{Bn254, Scheme};
use clap::CommandFactory;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::rig::{auction, eventually, get, keys, log, stack, with_bids};
use crate::support::{ampc, run, write};

#[test]
fn a_node_says_at_start_what_is_wrong() {
    let (stack, other) = (stack::<Bn254>(), stack::<Bn254>());
    let (folder, good) = (&stack.family.folder, &stack.nodes[0].config);
    assert_eq!(std::fs::metadata(&good.keys).unwrap().permissions().mode() & 0o777, 0o600);
    let start = |config: Config| {
        run(ampc("node run --config").arg(write(folder, "changed.toml", toml::to_string(&config).unwrap())), "")
    };
    start(Config { chain_id: 5, ..good.clone() }).assert_fails(1, "is for chain 31337");
    start(Config { board: Address::repeat_byte(9), ..good.clone() }).assert_fails(1, "no ampc board");
    start(Config { allow_insecure_setup: false, ..good.clone() }).assert_fails(1, "insecure");
    start(Config { setup: Some(good.keys.clone()), ..good.clone() }).assert_fails(1, "not an ampc setup");
    start(Config { committee: None, ..good.clone() }).assert_fails(1, "no committee");
    start(Config { keys: other.nodes[0].config.keys.clone(), ..good.clone() }).assert_fails(1, "not a member");
    start(Config { keys: write(folder, "loose.json", "{}"), ..good.clone() }).assert_fails(1, "chmod 600");
    stack
        .anvil
        .rpc
        .request::<Value>("anvil_setBalance", json!([keys(&stack, 0).signer().address(), U256::ZERO]))
        .unwrap();
    start(good.clone()).assert_fails(1, "no balance");
    let code = [&stack.anvil.rpc.code(good.board).unwrap()[..], &[0]].concat();
    stack
        .anvil
        .rpc
        .request::<Value>("anvil_setCode", json!([good.board, alloy_primitives::Bytes::from(code)]))
        .unwrap();
    start(good.clone()).assert_fails(1, "not the one that this ampc ships");
}

#[test]
fn the_right_code_over_planted_storage_is_refused() {
    let stack = stack::<Bn254>();
    let (board, programs) = (&stack.board, [B256::repeat_byte(7), B256::ZERO]);
    let house = deploy_house(&stack.owner, board.venue.board, &programs).unwrap();
    assert_eq!(deploy_house(&stack.anvil.account().unwrap(), board.venue.board, &programs).unwrap(), house);
    board.check_code().and_then(|()| board.check_house(house)).unwrap();
    let twin = |original| {
        // sstore(99, 1), then return the code that follows these 18 bytes.
        let constructor = hex!("6001 6063 55 6012 38 03 80 6012 5f 39 5f f3 0000");
        let code = board.rpc.code(original).unwrap();
        let twin = stack.owner.create(&[&constructor, &code]).unwrap();
        assert_eq!(board.rpc.code(twin).unwrap(), code);
        twin
    };
    let planted = Board::connect(board.rpc.clone(), twin(board.venue.board)).unwrap();
    for checked in [planted.check_code(), board.check_house(twin(house)), planted.check_house(house)] {
        assert!(matches!(checked, Err(Error::ForeignCode(_))), "{checked:?}");
    }
}

#[test]
fn a_node_keeps_to_its_policy_reports_its_health_and_stops_cleanly() {
    let mut stack = stack::<Bn254>();
    stack.nodes[0].config.policy.everything = false;
    stack.start_node(0).unwrap();
    with_bids(&stack, &auction(Scheme::Ped, 2), &[1]);
    eventually("the job is turned down", || log(&stack, 0).contains("not serving a job"));
    assert!(get(&format!("http://{}/health", stack.nodes[0].config.monitor.unwrap())).unwrap().contains("\"ok\""));

    let process = stack.nodes[0].process.take().unwrap();
    kill_process(Pid::from_child(&process.child), Signal::TERM).unwrap();
    process.finish("the node").unwrap();
    let secrets: Value = serde_json::from_slice(&std::fs::read(&stack.nodes[0].config.keys).unwrap()).unwrap();
    assert!(
        log(&stack, 0).contains("stopped")
            && ["account", "encryption", "transport"]
                .iter()
                .all(|key| !log(&stack, 0).contains(&secrets[key].as_str().unwrap()[2..]))
    );
}

#[test]
fn deployment_refuses_a_chain_without_the_precompiles_and_an_insecure_setup_off_local_chains() {
    for (chain, curve, words) in [
        (["--hardfork", "cancun"], "bls12-381", "precompile"),
        (["--chain-id", "11155111"], "bn254", "needs a real setup"),
        (["--disable-default-create2-deployer", "--no-cors"], "bn254", "lacks the standard CREATE2 factory"),
    ] {
        let family = Family::new(None).unwrap();
        let anvil = Anvil::start(&family, &chain).unwrap();
        let mut deploy = ampc(&format!("deploy --board-only --curve {curve} --rpc {}", anvil.url));
        run(deploy.env("AMPC_PRIVATE_KEY", anvil.account().unwrap().signer.to_bytes().to_string()), "")
            .assert_fails(1, words);
    }
}

#[test]
fn a_keystore_opens_however_it_was_saved() {
    let family = Family::new(None).unwrap();
    let (anvil, folder) = (Anvil::start(&family, &[]).unwrap(), &family.folder);
    let (signer, name) = PrivateKeySigner::new_keystore(folder, &mut rand::rngs::OsRng, "open sesame", None).unwrap();
    anvil.fund(signer.address()).unwrap();
    let text = std::fs::read_to_string(folder.join(name)).unwrap().replace("crypto", "Crypto");
    let saved: Vec<u8> = format!("\u{feff}{text}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let deploy = |keystore: &[u8], password| {
        let mut deploy = ampc(&format!("deploy --board-only --json --rpc {} --keystore", anvil.url));
        run(deploy.arg(write(folder, "keystore", keystore)).env("AMPC_PASSWORD", password), "")
    };
    assert!(deploy(&saved, "open sesame").json()["board"].is_string());
    deploy(&saved, "Open sesame").assert_fails(1, "check the password");
    deploy(b"{}", "open sesame").assert_fails(1, "not a keystore");
}

#[test]
fn every_command_has_help_with_an_example() {
    fn check(command: &clap::Command) {
        assert!(
            command.get_after_help().is_some_and(|help| help.to_string().contains("ampc ")),
            "{}",
            command.get_name()
        );
        command.get_subcommands().for_each(check);
    }
    ampc::commands::Cli::command().debug_assert();
    check(&ampc::commands::Cli::command());
    assert!(run(&mut ampc("completions bash"), "").out.contains("logrank"));
}
