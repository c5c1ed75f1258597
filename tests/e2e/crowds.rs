//! Many jobs at once. `AMPC_CROWD=full` runs 1,024 idle ones and 200 due ones, and `--nocapture` shows the figures.

use alloy_primitives::B256;
use ampc_board::abi::{IBoard, Phase, Terms};
use ampc_board::{Call, Client};
use ampc_snark::{Bn254, Scheme};
use serde_json::json;

use crate::rig::{PATIENCE, anvil, auction, eventually, log, metric, peak_mebibytes, plan, stack, status, words};

const CENTURY: u64 = 100 * 365 * 86_400;

#[test]
fn idle_jobs_crowd_nothing_out_and_auctions_that_fall_due_together_all_finish() {
    let full = std::env::var("AMPC_CROWD").is_ok_and(|crowd| crowd == "full");
    let (idle, due) = if full { (1024, 200) } else { (64, 20) };
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    for node in &mut stack.nodes {
        node.config.policy.max_jobs = idle;
        // Production's waits, and its turn of a few blocks, since a busy machine must not count as a fault.
        node.config.peers = Default::default();
        node.config.chain.turn_ms = 10_000;
    }
    let opened = stack.open(&program, &plan(&[0; 3]), |_| {}).unwrap();
    let board = stack.board.venue.board;
    let send = |sender: &ampc_board::Sender, calls: Vec<Call>| {
        calls.chunks(32).flat_map(|calls| sender.send_all(calls, &mut |_, _| {})).for_each(|sent| drop(sent.unwrap()));
    };
    let salted = |salt: usize, later: u64| Terms {
        salt: B256::left_padding_from(&salt.to_be_bytes()),
        closesAt: opened.terms.closesAt + later,
        deadline: opened.terms.deadline + later,
        ..opened.terms.clone()
    };
    let auctions: Vec<Terms> = (idle..idle + due).map(|salt| salted(salt, 0)).collect();
    let all = (0..idle).map(|salt| salted(salt, CENTURY)).chain(auctions.clone());
    send(&stack.owner, all.map(|terms| Call::new(board, &IBoard::openJobCall { terms })).collect());
    let jobs: Vec<B256> = auctions.iter().map(|terms| stack.board.venue.job_id(terms)).collect();
    // Each has one bid, so its batch waits for the closing time that they all share.
    let bid = |(job, terms): (&B256, &Terms)| {
        let client = Client { job: *job, terms, ..stack.client(&program, &opened, 0) };
        let input = client.submission(&client.hide(&words(&[9])).unwrap()).unwrap();
        Call::new(board, &IBoard::submitCall { input })
    };
    send(&opened.clients[0], jobs.iter().zip(&auctions).map(bid).collect());

    stack.start_nodes(0..4).unwrap();
    let serves_all = |node| status(&stack, node).is_some_and(|status| status.jobs.len() > idle + due);
    eventually("every node serves every job", || (0..4).all(serves_all));
    anvil(&stack, "evm_setAutomine", json!([false]));
    anvil(&stack, "evm_setIntervalMining", json!([2]));
    stack.anvil.skip_to(opened.terms.closesAt).unwrap();
    let start = std::time::Instant::now();
    for job in jobs {
        assert_eq!(
            stack.wait(job, 4 * PATIENCE, |status| status.phase != Phase::Running).unwrap().phase,
            Phase::Finished
        );
    }

    let total = |name: &str| (0..4).map(|node| metric(&stack, node, name).unwrap()).sum::<u64>();
    let (posted, reverted) = (total("ampc_settlements_total"), total("ampc_settlements_reverted_total"));
    let peak = (0..4).map(|node| peak_mebibytes(&stack, node)).max().unwrap();
    println!("{due} auctions took {:?}; {reverted} of {posted} settlements reverted; {peak} MiB", start.elapsed());
    assert_eq!(total("ampc_attempts_failed_total"), 0);
    assert!(peak <= 500 && reverted * 10 <= posted);
    assert_eq!(log(&stack, 0).matches("loaded a program").count(), 1);
}
