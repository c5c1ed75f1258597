//! Programs that running nodes have never seen, through the commands that users have.

use alloy_primitives::B256;
use ampc::local::{Opened, Stack};
use ampc_board::abi::{IBoard, Phase};
use ampc_board::{Call, Sender};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::rig::{PATIENCE, as_user, assert_finishes, auction, eventually, log, plan, stack, with_bids};
use crate::support::{Ran, run, write};

/// Keeps the best value, and tells each client alone whether it led after its batch.
const KEEPER: &str = r#"
    param("batch", 2); input("x", 255); input_mask("mask", 1); state("best", 255);
    fn process(batch, state, terms) {
        for slot in batch { state.best = max(state.best, slot.x); }
        for slot in batch { reveal_to("leads", slot.x == state.best, slot.mask); }
        state
    }
    fn finalize(state, terms) { reveal("result", RESULT); }"#;

struct Desk(Stack<Bn254>);

impl Desk {
    fn new() -> Self {
        let mut stack = stack();
        stack.start_nodes(0..4).unwrap();
        Self(stack)
    }

    fn run(&self, user: &Sender, arguments: &str) -> Ran {
        run(as_user(&self.0, user, arguments).current_dir(&self.0.family.folder), "")
    }

    fn ask(&self, arguments: &str) -> Value {
        self.run(&self.0.owner, arguments).json()
    }

    fn id(&self, arguments: &str, field: &str) -> B256 {
        self.ask(arguments)[field].as_str().unwrap().parse().unwrap()
    }

    fn register(&self, result: &str) -> B256 {
        write(&self.0.family.folder, "script.rhai", KEEPER.replace("RESULT", result));
        self.id("program register script.rhai", "program")
    }

    fn submit(&self, job: B256, x: u32) -> Sender {
        let client = self.0.anvil.account().unwrap();
        write(&self.0.family.folder, "input.csv", format!("x\n{x}\n"));
        self.run(&client, &format!("job submit --job {job} --inputs input.csv --receipt {x}.json")).json();
        client
    }
}

#[test]
fn a_program_is_chosen_late_tells_clients_apart_and_hands_its_state_to_one_successor() {
    let mut desk = Desk::new();
    let [parity, large, whole] =
        ["state.best % 2", "state.best > 100", "state.best"].map(|result| desk.register(result));
    let first = desk.id(
        &format!("job open --program {parity} --program {large} --successor {whole} --max-inputs 2 --window 2s"),
        "job",
    );
    let stranger = [desk.submit(first, 177), desk.submit(first, 40)].into_iter().next().unwrap();
    assert_eq!(desk.ask(&format!("job status --job {first}"))["phase"], "choosing");
    desk.run(&stranger, &format!("job choose --job {first} --program {large}")).assert_fails(1, "refused");
    desk.run(&desk.0.owner, &format!("job choose --job {first} --program {whole}")).assert_fails(1, "refused");
    desk.ask(&format!("job choose --job {first} --program {large}"));
    assert_finishes(&mut desk.0, first, &[1]);
    for (receipt, outputs) in [
        ("", json!({"result": ["1"]})),
        ("--receipt 177.json", json!({"leads": ["1"], "result": ["1"]})),
        ("--receipt 40.json", json!({"leads": ["0"], "result": ["1"]})),
    ] {
        assert_eq!(desk.ask(&format!("job status --job {first} {receipt}"))["outputs"], outputs);
    }

    let by_round = desk.ask(&format!("job status --job {first} --receipt 40.json"))["round_outputs"].clone();
    assert_eq!(by_round[0], json!({"round": 0, "name": "leads", "values": ["0"], "masked": 1}));
    let audited = desk.ask(&format!("audit --job {first}"))["outputs"].clone();
    assert_eq!(json!([audited[0]["masked"], audited[1]["masked"]]), json!([true, false]));

    let next =
        |program| format!("job open --program {program} --continues {first} --max-inputs 1 --window 2s --two-phase");
    desk.run(&stranger, &next(whole)).assert_fails(1, "refused");
    desk.run(&desk.0.owner, &next(parity)).assert_fails(1, "refused");
    let second = desk.id(&next(whole), "job");
    desk.run(&desk.0.owner, &next(whole)).assert_fails(1, "refused");
    let client = desk.submit(second, 60);
    desk.run(&client, "job deliver --receipt 60.json").json();
    assert_eq!(assert_finishes(&mut desk.0, second, &[177]).predecessors, [first]);
}

#[test]
fn hospitals_bin_and_submit_their_own_files_and_too_few_reveal_nothing() {
    let mut desk = Desk::new();
    let (hospitals, folder) = ([(); 2].map(|()| desk.0.anvil.account().unwrap()), desk.0.family.folder.clone());
    write(
        &folder,
        "roster.csv",
        format!("name,Address\nNorth,{}\nSouth,{}\n", hospitals[0].address(), hospitals[1].address()),
    );
    write(&folder, "0.csv", "time,event,group\n1,1,A\n2,1,A\n");
    write(&folder, "1.csv", "Time;Event;Group\n3;yes;b\n4;no;b\n");
    let [full, short] =
        [(); 2].map(|()| desk.id("logrank open --roster roster.csv --groups a,B --grid 1,2,3 --window 2s", "job"));
    desk.run(&desk.0.owner, &format!("logrank submit --job {full} --data 0.csv"))
        .assert_fails(1, "not on the job's roster");
    for (job, hospital) in [(full, 0), (full, 1), (short, 0)] {
        desk.run(&hospitals[hospital], &format!("logrank submit --job {job} --data {hospital}.csv")).json();
    }
    desk.0.wait(full, PATIENCE, |status| status.phase == Phase::Finished).unwrap();
    // Observed 2, expected 1/2 + 1/3, variance 1/4 + 2/9.
    assert!((desk.ask(&format!("logrank status --job {full}"))["chi2"].as_f64().unwrap() - 49.0 / 17.0).abs() < 1e-9);

    desk.0.anvil.skip_to(desk.0.board.terms(short).unwrap().closesAt).unwrap();
    desk.ask(&format!("job expire --job {short}"));
    let audited = desk.ask(&format!("audit --job {short}"));
    assert_eq!((&audited["phase"], &audited["outputs"]), (&json!("expired"), &json!([])));
}

#[test]
fn nodes_make_a_stock_while_a_batch_fills_but_only_once_they_are_off_the_fast_path() {
    let (Desk(mut stack), program) = (Desk::new(), auction::<Bn254>(Scheme::Ped, 4));
    let half_full = |stack: &Stack<Bn254>| {
        let opened = stack.open(&program, &plan(&[0; 4]), |_| {}).unwrap();
        stack.submit_all(&program, &plan(&[5, 9]), &opened).unwrap();
        opened
    };
    let finish = |stack: &mut Stack<Bn254>, opened: Opened| {
        stack.close(&opened).unwrap();
        assert_finishes(stack, opened.job, &[5, 2]);
    };
    let opened = half_full(&stack);
    finish(&mut stack, opened);
    assert!(log(&stack, 0).contains("fast=true") && !log(&stack, 0).contains("material is in stock"));

    stack.kill_node(3).unwrap();
    stack.start_node_with(3, &[(ampc_node::config::NO_FAST_PATH, "1")]).unwrap();
    let opened = half_full(&stack);
    finish(&mut stack, opened);
    let stocks = |stack: &Stack<Bn254>, node| log(stack, node).matches("material is in stock").count();
    let opened = half_full(&stack);
    eventually("all hold a stock", || (0..4).all(|node| stocks(&stack, node) > 0));
    finish(&mut stack, opened);
    assert!((0..4).any(|node| log(&stack, node).contains("fast=false stocked=true")));
}

#[test]
fn hostile_scripts_and_unreadable_terms_do_not_keep_nodes_from_later_jobs() {
    let mut desk = Desk::new();
    let mut endless = auction::<Bn254>(Scheme::Ped, 2);
    endless.registration.source = "loop { }".into();
    endless.id = endless.registration.id();
    let mut terms = with_bids(&desk.0, &endless, &[1]).terms;

    terms.note = "unreadable".into();
    let mut call = Call::new(desk.0.board.venue.board, &IBoard::openJobCall { terms });
    let mut data = call.data.to_vec();
    let note = data.len() - 32;
    data[note] = 0xff;
    call.data = data.into();
    desk.0.owner.send(&call).unwrap();

    let job = with_bids(&desk.0, &auction(Scheme::Ped, 2), &[3, 4]).job;
    assert_finishes(&mut desk.0, job, &[3, 2]);
    eventually("both are refused", || {
        ["too many steps", "not UTF-8"].iter().all(|words| log(&desk.0, 0).contains(words))
    });
    let audit: Value = serde_json::from_str(&desk.run(&desk.0.owner, "audit").out).unwrap();
    let verdicts: Vec<_> = audit["jobs"].as_array().unwrap().iter().map(|job| &job["audit"]).collect();
    assert_eq!(verdicts, ["fail", "pass", "incomplete"], "nor do they hide a job from the auditor");
}
