//! The endpoints that people really have.

use std::io::Write;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use alloy_primitives::{Address, B256, U256};
use ampc::local::{Anvil, Family, Plan, Stack, free_port};
use ampc_board::abi::IBoard;
use ampc_board::{Call, Sender, deploy_house};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::proxy::Fault::*;
use crate::proxy::{FINALITY_LAG, Proxy, SHIFT};
use crate::rig::{
    PATIENCE, anvil, as_user, assert_finishes, auction, bid, eventually, get, job_of, log, mine, plan, stack, status,
    stop_the_clock, with_bids, words,
};
use crate::support::{Ran, ampc, run, write};

fn through(stack: &Stack<Bn254>, url: &str, user: &Sender, arguments: &str, input: &str) -> Ran {
    run(as_user(stack, user, arguments).env("AMPC_RPC", url), input)
}

fn put_nodes_behind(stack: &mut Stack<Bn254>, url: &str) {
    stack.nodes.iter_mut().for_each(|node| node.config.rpc = url.into());
}

#[test]
fn a_small_job_takes_under_a_hundred_requests_however_old_it_is() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[RangeCap]);
    let opened = stack.open(&program, &Plan { deposits: true, ..plan(&[0; 3]) }, |_| {}).unwrap();
    let job = opened.job;
    let counted = |stack: &Stack<Bn254>, user: usize, arguments: String, input: &str| {
        let before = proxy.requests();
        let answer = through(stack, &proxy.url, &opened.clients[user], &arguments, input).json();
        println!("{} requests for {arguments}", proxy.requests() - before);
        assert!(proxy.requests() - before < 100);
        answer
    };
    // A search through these blocks alone would take over a hundred.
    for (number, amount) in ["0.00000002", "0.00000009", "0.00000005"].into_iter().enumerate() {
        mine(&stack, 400);
        assert_eq!(
            counted(&stack, number, format!("auction bid --job {job} --deposit 1 --unaccepted"), amount)["number"],
            number
        );
    }
    put_nodes_behind(&mut stack, &proxy.url);
    stack.start_nodes(0..4).unwrap();
    assert_finishes(&mut stack, job, &[50, 2]);
    (0..4).for_each(|node| stack.kill_node(node).unwrap());
    assert_eq!(counted(&stack, 0, format!("auction status --job {job}"), "")["price"], "0.00000005");
    assert_eq!(counted(&stack, 0, format!("audit --job {job}"), "")["audit"], "pass");
    proxy.assert_delivered(&[RangeCap]);
}

#[test]
fn nodes_and_the_auditor_work_though_the_finalized_block_s_state_is_gone() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[SlowFinality, StateGone]);
    let job = with_bids(&stack, &program, &[5, 9, 7]).job;
    stack.anvil.skip_to(stack.anvil.rpc.head().unwrap().time + 5).unwrap();
    let opened = stack.anvil.rpc.head().unwrap().number;
    mine(&stack, FINALITY_LAG);
    let board = ampc_board::Board::connect(ampc_board::Rpc::new(&proxy.url).unwrap(), stack.board.venue.board).unwrap();
    assert!(board.status(job, Some(opened)).is_err(), "the endpoint keeps only 128 states");

    put_nodes_behind(&mut stack, &proxy.url);
    stack.nodes.iter_mut().for_each(|node| node.config.chain.confirmations = None);
    stack.start_nodes(0..4).unwrap();
    assert_finishes(&mut stack, job, &[7, 2]);
    let audit = through(&stack, &proxy.url, &stack.owner, "audit --finalized", "").json();
    let report = &audit["jobs"][0];
    assert_eq!(
        json!([report["audit"], report["phase"], report["inputs"], report["rounds"]]),
        json!(["pass", "running", 3, 0])
    );
    proxy.assert_delivered(&[SlowFinality, StateGone]);
}

#[test]
fn a_node_restarts_and_money_comes_out_though_the_logs_are_pruned() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[Pruned]);
    proxy.prune(0);
    put_nodes_behind(&mut stack, &proxy.url);
    stack.start_nodes(0..4).unwrap();
    let opened = stack.open(&program, &Plan { deposits: true, ..plan(&[0; 4]) }, |_| {}).unwrap();
    for (place, amount) in [200, 10, 150].into_iter().enumerate() {
        bid(&stack, &program, &opened, place, amount);
    }
    let has_read =
        |node| status(&stack, node).is_some_and(|status| status.jobs.iter().any(|job| job.final_rounds == 1));
    eventually("all nodes have read the first round", || (0..4).all(has_read));
    (0..4).for_each(|node| stack.kill_node(node).unwrap());

    proxy.prune(stack.anvil.rpc.head().unwrap().number);
    stack.start_nodes(0..4).unwrap();
    bid(&stack, &program, &opened, 3, 20);
    assert_finishes(&mut stack, opened.job, &[150, 1]);

    proxy.prune(u64::MAX);
    let command =
        |name: &str, user| through(&stack, &proxy.url, user, &format!("auction {name} --job {}", opened.job), "");
    command("status", &stack.owner).assert_fails(1, "pruned");
    assert_eq!(command("withdraw", &stack.owner).json()["amount"], "0.00000015");
    assert_eq!(command("withdraw", &opened.clients[1]).json()["amount"], "0.001000255");
}

#[test]
fn an_idle_node_with_twenty_jobs_stays_within_a_free_tier() {
    const BLOCKS: u64 = 15;
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[RangeCap]);
    for _ in 0..20 {
        stack.open(&program, &plan(&[0]), |_| {}).unwrap();
    }
    // The default `poll_ms` and blocks of 12 seconds, all six times as fast.
    stop_the_clock(&stack, false);
    anvil(&stack, "evm_setIntervalMining", json!([2]));
    anvil(&stack, "anvil_setBlockTimestampInterval", json!([2]));
    put_nodes_behind(&mut stack, &proxy.url);
    stack.nodes[0].config.chain.poll_ms = 333;
    stack.start_node(0).unwrap();
    eventually("it serves them all", || status(&stack, 0).is_some_and(|status| status.jobs.len() == 20));
    let pass = |blocks: u64| {
        let end = stack.anvil.rpc.head().unwrap().number + blocks;
        eventually("the blocks have passed", || stack.anvil.rpc.head().unwrap().number >= end);
        proxy.requests()
    };
    let before = pass(6);
    let a_day = (pass(BLOCKS) - before) as u64 * 7200 / BLOCKS;
    println!("{a_day} requests in a day's 7,200 blocks");
    assert!((1..10_000).contains(&a_day));
}

#[test]
fn a_list_of_endpoints_is_tried_in_order() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let down = format!("http://127.0.0.1:{}", free_port().unwrap());
    let goes_quiet = Proxy::start(&stack.anvil.url, &[]);
    let last = Proxy::start(&stack.anvil.url, &[Throttle, NestedRevert]);
    let list = [&down[..], &goes_quiet.url, &last.url];
    put_nodes_behind(&mut stack, "LIST");
    for node in &mut stack.nodes {
        let text = toml::to_string(&node.config).unwrap().replace("\"LIST\"", &json!(list).to_string());
        node.config = ampc_node::Config::parse(&text, &stack.family.folder).unwrap();
    }
    stack.start_nodes(0..4).unwrap();
    eventually("the nodes are up", || (0..4).all(|node| status(&stack, node).is_some()));
    assert!(goes_quiet.requests() > 0 && last.requests() == 0);

    goes_quiet.intercept(|_| {
        std::thread::sleep(PATIENCE);
        None
    });
    let job = with_bids(&stack, &program, &[5, 9]).job;
    assert_finishes(&mut stack, job, &[5, 2]);
    let expire = through(&stack, &format!("{down},{}", last.url), &stack.owner, &format!("job expire --job {job}"), "");
    expire.assert_fails(1, "(JobNotRunning)");
    last.assert_delivered(&[Throttle, NestedRevert]);
}

#[test]
fn an_endpoint_under_a_private_authority_is_trusted_once_the_system_trusts_that() {
    let family = Family::new(None).unwrap();
    let chain = Anvil::start(&family, &[]).unwrap();
    let mut authority = rcgen::CertificateParams::default();
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, "a private authority");
    let authority = rcgen::CertifiedIssuer::self_signed(authority, rcgen::KeyPair::generate().unwrap()).unwrap();
    let key = rcgen::KeyPair::generate().unwrap();
    let certificate = rcgen::CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &authority).unwrap();
    let tls = rustls::ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
    let tls = tls.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let tls = Arc::new(
        tls.with_single_cert(vec![certificate.der().clone()], key.serialize_der().try_into().unwrap()).unwrap(),
    );

    let (listener, proxy) = (TcpListener::bind("127.0.0.1:0").unwrap(), Proxy::start(&chain.url, &[]));
    let url = format!("https://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let mut stream = rustls::StreamOwned::new(rustls::ServerConnection::new(Arc::clone(&tls)).unwrap(), socket);
            while proxy.serve(&mut stream).is_some() && stream.flush().is_ok() {}
        }
    });
    let look = || ampc(&format!("job status --job {} --board {} --rpc {url}", B256::ZERO, Address::ZERO));
    run(&mut look(), "").assert_fails(1, "UnknownIssuer");
    let roots = write(&family.folder, "roots.pem", authority.pem());
    run(look().env("SSL_CERT_FILE", roots), "").assert_fails(1, "there is no ampc board");
}

/// Has the first request for inputs find the chain since `snapshot` replaced by one with `call`.
fn reorg_at_first_logs(
    stack: &Stack<Bn254>,
    proxy: &Proxy,
    snapshot: Value,
    call: Call,
    user: Sender,
) -> Arc<AtomicBool> {
    let (rpc, done) = (stack.anvil.rpc.clone(), Arc::new(AtomicBool::new(false)));
    let (flag, height) = (Arc::clone(&done), stack.anvil.rpc.head().unwrap().number);
    proxy.intercept(move |request| {
        let about_inputs = request["params"][0]["topics"][0].as_array().is_some_and(|kinds| kinds.len() > 2);
        if about_inputs && !flag.swap(true, Ordering::Relaxed) {
            assert!(rpc.request::<bool>("evm_revert", json!([snapshot])).unwrap());
            user.send(&call).unwrap();
            rpc.request::<Value>("anvil_mine", json!([height - rpc.head().unwrap().number, 5])).unwrap();
        }
        None
    });
    done
}

#[test]
fn a_reorg_between_a_header_and_its_logs_is_noticed() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[]);
    let opened = stack.open(&program, &plan(&[0, 0]), |_| {}).unwrap();
    stop_the_clock(&stack, true);
    bid(&stack, &program, &opened, 0, 100);
    let replace_second_bid = |stack: &Stack<Bn254>, snapshot: Value, amount: u64| {
        let client = stack.client(&program, &opened, 1);
        let input = client.submission(&client.hide(&words(&[amount])).unwrap()).unwrap();
        let user = &opened.clients[1];
        let fresh = Sender::new(user.rpc.clone(), stack.anvil.chain_id, user.signer.clone(), user.settings);
        reorg_at_first_logs(
            stack,
            &proxy,
            snapshot,
            Call::new(stack.board.venue.board, &IBoard::submitCall { input }),
            fresh,
        )
    };
    let snapshot = anvil(&stack, "evm_snapshot", json!([]));
    bid(&stack, &program, &opened, 1, 200);
    stack.anvil.skip_to(stack.anvil.rpc.head().unwrap().time + 10).unwrap();

    put_nodes_behind(&mut stack, &proxy.url);
    let reorged = replace_second_bid(&stack, snapshot, 30);
    stack.start_node(0).unwrap();
    eventually("the node has noticed", || log(&stack, 0).contains("was replaced while it was read"));
    assert!(reorged.load(Ordering::Relaxed));
    stack.start_nodes(1..3).unwrap();
    anvil(&stack, "evm_setIntervalMining", json!([1]));
    assert_finishes(&mut stack, opened.job, &[30, 1]);
}

#[test]
fn an_audit_never_mixes_two_chains() {
    let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[]);
    let opened = stack.open(&program, &plan(&[0, 0]), |_| {}).unwrap();
    stop_the_clock(&stack, true);
    let snapshot = anvil(&stack, "evm_snapshot", json!([]));
    bid(&stack, &program, &opened, 0, 200);
    mine(&stack, 2);
    let client = stack.client(&program, &opened, 1);
    let input = client.submission(&client.hide(&words(&[9])).unwrap()).unwrap();
    let (job, call) = (opened.job, Call::new(stack.board.venue.board, &IBoard::submitCall { input }));
    let reorged = reorg_at_first_logs(&stack, &proxy, snapshot, call, opened.clients.into_iter().nth(1).unwrap());
    let audit = through(&stack, &proxy.url, &stack.owner, &format!("audit --job {job}"), "").json();
    assert!(reorged.load(Ordering::Relaxed));
    assert_eq!(
        (&audit["audit"], &audit["block"]["hash"]),
        (&json!("pass"), &json!(stack.anvil.rpc.head().unwrap().hash))
    );
}

#[test]
fn an_auction_runs_where_the_chain_s_block_numbers_are_not_the_evm_s() {
    let (mut stack, program) = (stack::<Bn254>(), auction::<Bn254>(Scheme::Ped, 2));
    let proxy = Proxy::start(&stack.anvil.url, &[Shifted]);
    // The board asks at its deployment whether the chain has ArbSys, so this one is deployed after it is planted.
    let stand_in: Value = serde_json::from_str(include_str!("../../contracts/artifacts/test/TestArbSys.json")).unwrap();
    let arb_sys = Address::with_last_byte(0x64);
    anvil(&stack, "anvil_setCode", json!([arb_sys, stand_in["runtime"]]));
    anvil(&stack, "anvil_setStorageAt", json!([arb_sys, B256::ZERO, B256::from(U256::from(SHIFT))]));
    // So is its annex, which it would otherwise share with the first board.
    let annex = stack.board.view(ampc_board::abi::IBoard2::annexCall {}, None).unwrap();
    anvil(&stack, "anvil_setCode", json!([annex, "0x"]));
    anvil(&stack, "anvil_setNonce", json!([annex, "0x0"]));
    let setups = ampc_snark::setup::SetupSource::<Bn254>::seeded(B256::repeat_byte(2));
    let program = ampc_board::Indexed::build(&program.registration.source, &program.program.params, &setups).unwrap();
    stack.anvil.url.clone_from(&proxy.url);
    stack.anvil.rpc = ampc_board::Rpc::new(&proxy.url).unwrap();
    stack.board =
        ampc_board::Board::connect(stack.anvil.rpc.clone(), ampc_board::deploy_board(&stack.owner, &setups).unwrap())
            .unwrap();
    stack.committee = stack.add_committee(4).unwrap();
    stack.start_nodes(4..8).unwrap();
    stack.register(&program).unwrap();
    let house = deploy_house(&stack.owner, stack.board.venue.board, &[program.id]).unwrap();

    let create = format!("auction create --house {house} --program {} --tick 1 --max-inputs 1 --window 2s", program.id);
    let job = job_of(run(&mut as_user(&stack, &stack.owner, &create), "").json());
    run(&mut as_user(&stack, &stack.anvil.account().unwrap(), &format!("auction bid --job {job} --deposit 9")), "7")
        .json();
    assert_finishes(&mut stack, job, &[0, 1]);
    assert!(stack.board.status(job, None).unwrap().openedBlock > SHIFT);
    assert!(get(&format!("http://{}/health", stack.nodes[4].config.monitor.unwrap())).is_some());
}
