//! Nodes join, move and leave, and a job's secret state outlives its committee.

use alloy_primitives::B256;
use ampc::local::{Stack, free_port};
use ampc_board::abi::{IBoard, IBoard2};
use ampc_board::{Call, Committee};
use ampc_node::Config;
use ampc_snark::{Bn254, Scheme};
use redb::{ReadableDatabase, ReadableTable, ReadableTableMetadata, TableDefinition};
use serde_json::Value;

use crate::rig::{as_user, assert_finishes, auction, bid, eventually, job_of, log, plan, stack, status, with_bids};
use crate::support::{ampc, run, write};

type StateRow<'a> = ([u8; 32], u32, &'a [u8]);
const STATES: TableDefinition<[u8; 32], StateRow> = TableDefinition::new("states");
const RUNNING_BEST: &str = r#"
    param("batch", 2); input("x", 255); state("best", 255); state("last", 255);
    fn process(batch, state, terms) { for slot in batch { state.best = max(state.best, slot.x); } state.last = batch[0].x; state }
    fn finalize(state, terms) { reveal("result", RESULT); }"#;

fn node_command(stack: &Stack<Bn254>, node: usize, arguments: &str) -> Value {
    run(ampc(&format!("node {arguments} --json --config")).arg(&stack.nodes[node].config_path), "").json()
}

#[test]
fn a_node_drains_one_committee_while_another_takes_its_new_jobs() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.start_nodes(0..4).unwrap();
    let old_job = stack.open(&program, &plan(&[0, 0]), |_| {}).unwrap();
    eventually("the old committee accepts", || stack.board.service(old_job.job).unwrap().unwrap().is_accepted());
    (0..4).for_each(|node| stack.kill_node(node).unwrap());

    // Node 3 has left, and node 4 takes its place.
    let newcomer = stack.add_committee(4).unwrap().entries.remove(0);
    let (board, old) = (stack.board.venue, stack.committee.clone());
    let entries = [&[newcomer], &old.entries[..3]].concat();
    let registered =
        stack.owner.send(&Call::new(board.board, &IBoard::registerCommitteeCall { threshold: 1, entries })).unwrap();
    let new = Committee::<Bn254>::new(&board, &registered.event(board.board).unwrap()).unwrap();
    for node in 0..3 {
        assert_eq!(node_command(&stack, node, &format!("join --drain --committee {}", new.id))["node"], node + 1);
        let text = std::fs::read_to_string(&stack.nodes[node].config_path).unwrap();
        stack.nodes[node].config = Config::parse(&text, &stack.family.folder).unwrap();
    }
    stack.nodes[4].config.committee = Some(new.id);
    stack.start_nodes([0, 1, 2, 4]).unwrap();

    let too_late = stack.open(&program, &plan(&[0]), |_| {}).unwrap().job;
    eventually("the old committee takes no more", || log(&stack, 0).contains("policy.draining"));
    bid(&stack, &program, &old_job, 0, 5);
    bid(&stack, &program, &old_job, 1, 9);
    stack.committee = new;
    let new_job = with_bids(&stack, &program, &[8, 3]).job;
    assert_finishes(&mut stack, old_job.job, &[5, 2]);
    assert_finishes(&mut stack, new_job, &[3, 1]);
    assert_eq!(stack.board.service(too_late).unwrap().unwrap().signers, 0);
}

#[test]
fn a_node_moves_and_its_peers_follow() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.nodes[2].config.listen.set_port(free_port().unwrap());
    stack.start_nodes(0..3).unwrap();
    eventually("it cannot be reached", || log(&stack, 0).matches("cannot reach a peer").count() >= 2);
    let endpoint = stack.nodes[2].config.listen.to_string();
    node_command(&stack, 2, &format!("move --endpoint {endpoint}"));
    let job = with_bids(&stack, &program, &[5, 9]).job;
    assert_finishes(&mut stack, job, &[5, 2]);
    assert!(status(&stack, 0).unwrap().peers.iter().any(|peer| peer.endpoint == endpoint && peer.heard));
}

/// Makes a stopped node's shares of every state wrong, so that it lies in all that it does with them.
fn spoil_shares(stack: &Stack<Bn254>, node: usize) {
    let database = redb::Database::open(&stack.nodes[node].config.store).unwrap();
    let transaction = database.begin_write().unwrap();
    let mut states = transaction.open_table(STATES).unwrap();
    let rows = states
        .iter()
        .unwrap()
        .map(Result::unwrap)
        .map(|(key, row)| (key.value(), row.value().0, row.value().1, row.value().2.to_vec()));
    let rows: Vec<_> = rows.collect();
    assert!(!rows.is_empty());
    for (key, job, round, mut shares) in rows {
        shares[0] ^= 1;
        states.insert(key, (job, round, &shares[..])).unwrap();
    }
    drop(states);
    transaction.commit().unwrap();
}

#[test]
fn a_secret_state_passes_from_four_nodes_to_seven_others_with_t_faulty_on_each_side() {
    let mut stack = stack::<Bn254>();
    let (old, new) = (stack.committee.id, stack.add_committee(7).unwrap());
    stack.nodes[4..].iter_mut().for_each(|node| node.config.policy.take_from = vec![old]);
    let ask = |stack: &Stack<Bn254>, arguments: &str| {
        run(as_user(stack, &stack.owner, arguments).current_dir(&stack.family.folder), "")
    };
    let [first_program, second_program] = ["state.best % 2", "state.best"].map(|result| {
        write(&stack.family.folder, "script.rhai", RUNNING_BEST.replace("RESULT", result));
        ask(&stack, "program register script.rhai").json()["program"].as_str().unwrap().to_string()
    });
    let submit = |stack: &Stack<Bn254>, job: B256, x: u32| {
        write(&stack.family.folder, "input.csv", format!("x\n{x}\n"));
        ask(stack, &format!("job submit --job {job} --inputs input.csv")).json();
    };
    stack.start_nodes(0..4).unwrap();
    let terms = "--max-inputs 1 --window 2s";
    let first =
        job_of(ask(&stack, &format!("job open --program {first_program} --successor {second_program} {terms}")).json());
    submit(&stack, first, 177);
    assert_finishes(&mut stack, first, &[1]);
    let next =
        format!("job open --program {second_program} --continues {first} --committee {} {terms} --wait 4m", new.id);
    ask(&stack, &next).assert_fails(1, "has not approved a handover");

    // One old node's shares are wrong. Two new nodes are down, and the other five must all get theirs.
    (0..4).for_each(|node| stack.kill_node(node).unwrap());
    spoil_shares(&stack, 1);
    stack.nodes[..4].iter_mut().for_each(|node| node.config.policy.hand_to = vec![new.id]);
    stack.start_nodes(0..9).unwrap();
    let approved = IBoard2::handoverApprovedCall { job: first, committee: new.id };
    eventually("the old committee approves", || stack.board.view(approved.clone(), None).unwrap());
    let opened = ask(&stack, &next).json();
    assert_eq!(opened["signers"].as_array().unwrap().len(), 5);
    let second = job_of(opened);

    // The old nodes are gone. Of the new, one that has shares is faulty now, and two that were down catch up.
    (0..6).for_each(|node| stack.kill_node(node).unwrap());
    spoil_shares(&stack, 4);
    stack.start_nodes([4, 9, 10]).unwrap();
    submit(&stack, second, 60);
    assert_eq!(assert_finishes(&mut stack, second, &[177]).predecessors, [first]);
    assert!(log(&stack, 9).contains("has_state=false"));

    stack.start_node(0).unwrap();
    eventually("an old node erases its shares", || log(&stack, 0).contains("no longer needed"));
    stack.kill_node(0).unwrap();
    let store = redb::Database::open(&stack.nodes[0].config.store).unwrap();
    assert!(store.begin_read().unwrap().open_table(STATES).unwrap().is_empty().unwrap());
}
