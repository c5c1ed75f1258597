//! Rounds do not wait for the last one to be final, or even mined.

use std::time::{Duration, Instant};

use alloy_primitives::{B256, Bytes};
use ampc::local::Stack;
use ampc_board::Event;
use ampc_board::abi::Phase;
use ampc_snark::{Bn254, Scheme};
use serde_json::json;

use crate::cheating_clients::Table;
use crate::rig::{
    anvil, assert_finishes, auction, eventually, log, mine, plan, proved, stack, stop_the_clock, with_bids,
};

const DEPTH: u64 = 20;
const BIDS: [u64; 10] = [5, 200, 7, 3, 150, 1, 2, 4, 6, 8];

/// Makes all inputs final, stops the chain, and starts nodes that wait for [`DEPTH`] blocks.
fn start_on_a_still_chain(stack: &mut Stack<Bn254>) {
    stop_the_clock(stack, false);
    stack.anvil.skip_to(stack.anvil.rpc.head().unwrap().time + 5).unwrap();
    mine(stack, DEPTH);
    stack.nodes.iter_mut().for_each(|node| node.config.chain.confirmations = Some(DEPTH));
    stack.start_nodes(0..4).unwrap();
}

/// The data of the transactions that wait for a block.
fn waiting(stack: &Stack<Bn254>) -> Vec<Bytes> {
    let pool = anvil(stack, "txpool_content", json!([]));
    let transactions = pool["pending"].as_object().unwrap().values().flat_map(|own| own.as_object().unwrap().values());
    transactions.map(|transaction| transaction["input"].as_str().unwrap().parse().unwrap()).collect()
}

/// Mines a block whenever a transaction waits, until `rounds` are settled. Gives how many that took.
fn mine_until(stack: &Stack<Bn254>, job: B256, rounds: u32) -> u64 {
    let start = stack.anvil.rpc.head().unwrap().number;
    let mut mined = Instant::now();
    eventually("the rounds are settled", || {
        // No real chain stands still, and anvil can hold a transaction back until the next block.
        if !waiting(stack).is_empty() || mined.elapsed() > Duration::from_secs(30) {
            mine(stack, 1);
            mined = Instant::now();
        }
        stack.board.status(job, None).unwrap().rounds >= rounds
    });
    stack.anvil.rpc.head().unwrap().number - start
}

fn all_have_proved(stack: &Stack<Bn254>, job: B256, rounds: u32) {
    eventually("the rounds are proved", || (0..4).all(|node| proved(stack, node, job) == Some(rounds)));
}

#[test]
fn six_rounds_settle_within_the_depth_of_finality_and_again_after_a_reorg() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let job = with_bids(&stack, &program, &BIDS).job;
    start_on_a_still_chain(&mut stack);
    let before = anvil(&stack, "evm_snapshot", json!([]));
    let blocks = mine_until(&stack, job, 6);
    println!("six rounds took {blocks} blocks");
    assert!(blocks <= DEPTH);

    anvil(&stack, "evm_revert", json!([before]));
    assert_eq!(stack.board.status(job, None).unwrap().rounds, 0, "the reorg undid every settlement");
    mine(&stack, blocks + 1);
    mine_until(&stack, job, 6);
    assert_finishes(&mut stack, job, &[150, 2]);
}

#[test]
fn unsettled_rounds_are_redone_after_a_kill_and_again_when_a_rival_settlement_lands() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let job = with_bids(&stack, &program, &BIDS[..6]).job;
    start_on_a_still_chain(&mut stack);
    all_have_proved(&stack, job, 4);
    eventually("the first settlement is sent", || !waiting(&stack).is_empty());
    let rival = waiting(&stack).remove(0);
    (0..4).for_each(|node| stack.kill_node(node).unwrap());
    anvil(&stack, "anvil_dropAllTransactions", json!([]));

    // The nodes prove the same rounds again, with other blinds. Then the settlement from before lands.
    stack.start_nodes(0..4).unwrap();
    all_have_proved(&stack, job, 4);
    eventually("another first settlement is sent", || !waiting(&stack).is_empty());
    assert!(!waiting(&stack).contains(&rival));
    let stranger = stack.anvil.account().unwrap().address();
    anvil(&stack, "anvil_impersonateAccount", json!([stranger]));
    let outbidding = json!({"from": stranger, "to": stack.board.venue.board, "data": rival, "gas": "0x200000", "gasPrice": "0xffffffffffff"});
    anvil(&stack, "eth_sendTransaction", json!([outbidding]));
    mine_until(&stack, job, 4);

    assert_finishes(&mut stack, job, &[150, 2]);
    let (_, logs) = stack.board.history(job, stack.anvil.rpc.head().unwrap().number).unwrap();
    let first =
        logs.iter().find_map(|logged| if let Event::RoundSettled(round) = &logged.event { Some(round) } else { None });
    assert!(rival.windows(64).any(|part| *part == first.unwrap().newState[..64]), "the rival is the one that counted");
    assert!((0..4).any(|node| log(&stack, node).matches("number=1}: the round is proved").count() == 3));
}

#[test]
fn a_job_that_its_unsettled_rejections_leave_short_of_inputs_reveals_nothing() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let opened = stack.open(&program, &plan(&[0; 3]), |terms| terms.minInputs = 3).unwrap();
    let table = Table { stack: &stack, program: &program, opened: &opened };
    table.send(0, table.honest(0, 100));
    table.send(1, table.honest(1, 90));
    table.send(2, table.crafted(2, -1, None, |_| {}));
    let control = with_bids(&stack, &program, &[1, 2, 3]).job;
    start_on_a_still_chain(&mut stack);
    // The later job gets through `finalize`, so the nodes had every chance at this one's.
    all_have_proved(&stack, control, 3);
    all_have_proved(&stack, opened.job, 2);
    assert_eq!(stack.board.status(opened.job, None).unwrap().rejected, 0, "the rejection is not mined yet");

    mine_until(&stack, opened.job, 2);
    mine(&stack, DEPTH);
    let job = format!("job{{id={}}}:round{{number=2}}", opened.job);
    for node in 0..4 {
        eventually("the job has ended", || proved(&stack, node, opened.job).is_none());
        assert!(log(&stack, node).contains(&job.replace("=2", "=1")) && !log(&stack, node).contains(&job));
    }
    let status = stack.board.status(opened.job, None).unwrap();
    assert_eq!((status.phase, status.rounds, status.rejected), (Phase::Running, 2, 1));
}
