//! Endpoints that cap, limit, lag and lose, and chains that change their mind.

use ampc_board::Call;
use ampc_board::abi::IBoard;
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::proxy::Fault::*;
use crate::proxy::Proxy;
use crate::rig::{PATIENCE, assert_finishes, auction, eventually, log, plan, stack, words};
use crate::support::{ampc, run};

#[test]
fn nodes_and_the_auditor_finish_through_a_bad_endpoint_and_missing_history_blames_nobody() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let faults = [RangeCap, ResultCap, RateLimit, Hangup, Lag, FailedSend, Underpriced, DroppedSend];
    let proxy = Proxy::start(&stack.anvil.url, &faults);
    let bids = plan(&[5, 9, 7, 3, 8]);
    let opened = stack.open(&program, &bids, |_| {}).unwrap();
    let job = opened.job;
    stack.anvil.rpc.request::<Value>("anvil_mine", json!([25])).unwrap();
    stack.submit_all(&program, &bids, &opened).unwrap();
    stack.nodes.iter_mut().for_each(|node| node.config.rpc.clone_from(&proxy.url));
    stack.start_nodes(0..4).unwrap();
    assert_finishes(&mut stack, job, &[8, 2]);
    proxy.assert_delivered(&faults);

    let audit = |faults: &[_]| {
        let proxy = Proxy::start(&stack.anvil.url, faults);
        let ran = run(
            &mut ampc(&format!("audit --rpc {} --board {} --job {job} --json", proxy.url, stack.board.venue.board)),
            "",
        );
        proxy.assert_delivered(faults);
        ran
    };
    assert_eq!(audit(&faults[..5]).json()["audit"], "pass");
    assert_eq!(audit(&[Stall]).json()["audit"], "pass");
    audit(&[MissingLogs]).assert_fails(2, "history is incomplete");
    audit(&[Pruned]).assert_fails(2, "pruned");
}

#[test]
fn a_reorg_shallower_than_the_confirmation_depth_changes_nothing_that_nodes_acted_on() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let rpc = stack.anvil.rpc.clone();
    let anvil = |method, params| rpc.request::<Value>(method, params).unwrap();
    stack.nodes.iter_mut().for_each(|node| node.config.chain.confirmations = Some(4));
    stack.start_nodes(0..4).unwrap();
    let opened = stack.open(&program, &plan(&[0, 0]), |_| {}).unwrap();
    eventually("the nodes follow the job", || (0..4).all(|node| log(&stack, node).contains("serving the job")));
    eventually("they have accepted it", || stack.board.service(opened.job).unwrap().unwrap().is_accepted());

    // From here blocks come only with transactions, or on request.
    anvil("evm_setIntervalMining", json!([0]));
    anvil("evm_setAutomine", json!([true]));
    let fork = rpc.head().unwrap().number;
    stack.submit_all(&program, &plan(&[250, 240]), &opened).unwrap();
    stack.anvil.skip_to(rpc.head().unwrap().time + 10).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    anvil("anvil_reorg", json!([rpc.head().unwrap().number - fork, []]));
    assert_eq!(stack.board.status(opened.job, None).unwrap().inputs, 0, "the reorg undid both bids");
    assert!((0..4).all(|node| !log(&stack, node).contains("round is due")));

    for (client, (place, bid)) in opened.clients.iter().zip([(0, 20), (1, 30)]) {
        let sealer = stack.client(&program, &opened, place);
        let input = sealer.submission(&sealer.hide(&words(&[bid])).unwrap()).unwrap();
        let fresh = ampc_board::Sender::new(rpc.clone(), stack.anvil.chain_id, client.signer.clone(), client.settings);
        fresh.send(&Call::new(stack.board.venue.board, &IBoard::submitCall { input })).unwrap();
    }
    stack.anvil.skip_to(rpc.head().unwrap().time + 10).unwrap();
    anvil("anvil_mine", json!([4]));

    // A settlement is undone too, and is posted again.
    stack.wait(opened.job, PATIENCE, |status| status.rounds == 1).unwrap();
    // A reorg misses a block that anvil has not finished, and one that a node's transaction makes meanwhile.
    anvil("evm_setAutomine", json!([false]));
    anvil("evm_mine", json!([]));
    let before = rpc.head().unwrap();
    anvil("anvil_reorg", json!([3, []]));
    assert_ne!(rpc.block_at(before.number).unwrap().hash, before.hash);
    anvil("evm_setIntervalMining", json!([1]));
    assert_finishes(&mut stack, opened.job, &[20, 2]);
    let (_, logs) = stack.board.history(opened.job, rpc.head().unwrap().number).unwrap();
    assert!(logs[3].block > before.number, "the first settlement was undone");
}

#[test]
fn a_transaction_that_the_base_fee_overtakes_is_outbid() {
    let family = ampc::local::Family::new(None).unwrap();
    let anvil = ampc::local::Anvil::start(&family, &["--no-mining"]).unwrap();
    let mut sender = anvil.account().unwrap();
    sender.settings.patience = std::time::Duration::from_millis(100);
    let mut offers = Vec::new();
    let call = Call { to: Some(sender.address()), data: Default::default(), value: Default::default() };
    let results = sender.send_all(&[call], &mut |_, hash| {
        if offers.last() != Some(&hash) {
            offers.push(hash);
        }
        anvil.rpc.request::<Value>("anvil_setNextBlockBaseFeePerGas", json!(["0x2540be400"])).unwrap();
        anvil.rpc.request::<Value>("evm_mine", json!([])).unwrap();
    });
    assert!(offers[1..].contains(&results[0].as_ref().unwrap().transaction_hash));
}
