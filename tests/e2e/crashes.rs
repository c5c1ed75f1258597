//! `kill -9` and lost disks.

use ampc::local::Stack;
use ampc_snark::{Bn254, Scheme};

use crate::rig::{PATIENCE, assert_finishes, auction, eventually, log, stack, with_bids};

const BIDS: [u64; 8] = [200, 150, 5, 6, 7, 8, 9, 10];

/// Waits until `node` is inside `round`, and has not finished it.
fn mid_round(stack: &Stack<Bn254>, node: usize, round: u32) {
    eventually("the round has begun", || log(stack, node).contains(&format!("number={round}}}: the round is due")));
}

fn assert_unfinished(stack: &Stack<Bn254>, node: usize, round: u32) {
    assert!(!log(stack, node).contains(&format!("number={round}}}: the round is proved")), "the kill came too late");
}

#[test]
fn the_job_outlives_a_node_killed_mid_round() {
    // A wide batch makes the round last long enough to hit.
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 32));
    let job = with_bids(&stack, &program, &BIDS).job;
    stack.start_nodes(0..4).unwrap();
    mid_round(&stack, 1, 0);
    eventually("preprocessing is under way", || crate::rig::metric(&stack, 1, "ampc_bytes_sent_total") > Some(10_000));
    stack.kill_node(1).unwrap();
    assert_unfinished(&stack, 1, 0);
    stack.start_node(1).unwrap();
    assert_finishes(&mut stack, job, &[150, 1]);
}

#[test]
fn the_job_outlives_all_nodes_killed_between_rounds_and_mid_round() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 24));
    let bids = [&BIDS[..], &[1; 42]].concat();
    let opened = stack.open(&program, &crate::rig::plan(&bids), |_| {}).unwrap();
    let send = |stack: &Stack<Bn254>, places: std::ops::Range<usize>| {
        for place in places {
            let client = stack.client(&program, &opened, place);
            stack
                .submit(
                    &opened,
                    place,
                    client.submission(&client.hide(&crate::rig::words(&[bids[place]])).unwrap()).unwrap(),
                )
                .unwrap();
        }
    };
    stack.start_nodes(0..4).unwrap();
    send(&stack, 0..24);
    stack.wait(opened.job, PATIENCE, |status| status.rounds == 1).unwrap();
    (0..4).for_each(|node| stack.kill_node(node).unwrap());

    send(&stack, 24..50);
    stack.start_nodes(0..4).unwrap();
    (0..4).for_each(|node| mid_round(&stack, node, 1));
    (0..4).for_each(|node| stack.kill_node(node).unwrap());
    assert_unfinished(&stack, 0, 1);
    stack.start_nodes(0..4).unwrap();
    assert_finishes(&mut stack, opened.job, &[150, 1]);
}

#[test]
fn a_node_rejoins_from_its_keys_alone_and_carries_the_job_while_another_is_stopped() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 4));
    stack.nodes.iter_mut().for_each(|node| node.config.peers.gather_ms = 4000);
    stack.start_nodes(0..4).unwrap();
    let opened = stack.open(&program, &crate::rig::plan(&BIDS), |_| {}).unwrap();
    stack.submit_all(&program, &crate::rig::plan(&BIDS[..6]), &opened).unwrap();
    stack.wait(opened.job, PATIENCE, |status| status.rounds == 1).unwrap();

    stack.kill_node(0).unwrap();
    stack.kill_node(2).unwrap();
    std::fs::remove_file(&stack.nodes[2].config.store).unwrap();
    stack.start_node(2).unwrap();
    stack.close(&opened).unwrap();
    assert_finishes(&mut stack, opened.job, &[150, 1]);
    assert!(log(&stack, 2).contains("has_state=false"));
}
